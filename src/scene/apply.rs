//! Applying transactions, and noticing which displays they touch.

use super::{Change, Content, Display, Layer, Scene, Transaction};
use crate::id::LayerId;

impl Scene {
    pub fn apply(&mut self, transaction: Transaction) {
        let mut changes = Vec::from_iter(transaction);

        // A snapshot is of what was there before, which the same transaction usually hides or removes.
        for (_, change) in &mut changes {
            if let Change::Snapshot { source, area, time } = *change {
                *change = Change::Content(
                    Content::Still(self.items_of(source, Default::default(), area, time).into()),
                    Vec::new(),
                );
            }
        }

        for (id, change) in changes {
            self.change(id, change);
        }
    }

    fn change(&mut self, id: LayerId, change: Change) {
        let layer = self.tree.get(id);

        match change {
            Change::Create => self.tree.create(id),
            Change::Release => {
                self.displays.retain(|_, display| display.root != id);
                self.tree.release(id);
            }
            Change::Parent(parent) if layer.is_some_and(|layer| layer.parent != parent) => {
                self.wake_if_shown(id);
                self.tree.reparent(id, parent);
                self.wake_if_shown(id);
            }
            Change::RelativeTo(anchor) if layer.is_some_and(|layer| layer.relative_to != anchor) => {
                self.tree.set_anchor(id, anchor);
                self.wake_if_shown(id);
            }
            Change::Content(content, damage)
                if !damage.is_empty() || layer.is_none_or(|layer| layer.content != content) =>
            {
                self.tree.set_content(id, content, damage);
                self.wake_if_shown(id);
            }
            Change::Parent(_) | Change::RelativeTo(_) | Change::Content(..) | Change::Snapshot { .. } => {}
            Change::Display { id: display, projection, mirror_of } => {
                let state = self.displays.entry(display).or_insert_with(|| Display::new(id));
                state.root = id;
                state.projection = projection;
                state.mirror_of = mirror_of;
                self.wake_if_shown(id);
            }
            Change::Spin(spin) => {
                for display in self.displays.values_mut().filter(|display| display.root == id) {
                    display.spin = Some(spin);
                }
                self.wake_if_shown(id);
            }
            Change::RequestFrame => self.wake_if_shown(id),
            Change::Hidden(hidden) => {
                if layer.is_some_and(|layer| layer.hidden != hidden) {
                    self.wake_if_shown(id);
                    self.set(id, |layer| update(&mut layer.hidden, hidden));
                }
            }
            Change::Z(z) => self.set(id, |layer| update(&mut layer.z, z)),
            Change::Placement(placement) => self.set(id, |layer| update(&mut layer.placement, placement)),
            Change::Crop(crop) => self.set(id, |layer| update(&mut layer.crop, crop)),
            Change::Alpha(alpha) => self.set(id, |layer| update(&mut layer.alpha, alpha)),
            Change::CornerRadius(radius) => self.set(id, |layer| update(&mut layer.corner_radius, radius)),
            Change::Shadow(length) => self.set(id, |layer| update(&mut layer.shadow, length)),
            Change::Blur(radius) => self.set(id, |layer| update(&mut layer.blur, radius)),
            Change::Leash(leash) => self.set(id, |layer| update(&mut layer.leash, leash)),
            Change::Opaque(opaque) => self.set(id, |layer| update(&mut layer.opaque, opaque)),
            Change::Secure(secure) => self.set(id, |layer| update(&mut layer.secure, secure)),
            Change::Cursor => self.set(id, |layer| update(&mut layer.cursor, true)),
            Change::Confine => self.set(id, |layer| update(&mut layer.is_confined, true)),
            Change::Input(input) => self.set(id, |layer| update(&mut layer.input, input)),
        }
    }

    fn set(&mut self, id: LayerId, change: impl FnOnce(&mut Layer) -> bool) {
        if self.tree.get_mut(id).is_some_and(change) {
            self.wake_if_shown(id);
        }
    }

    /// Asks for a frame wherever the layer shows. Changes under a hidden layer cost none.
    fn wake_if_shown(&mut self, id: LayerId) {
        self.generation += 1;
        let top = self.tree.lineage(id).take_while(|(_, layer)| !layer.hidden).last().map(|(id, _)| id);
        let own = self.displays.iter().find(|(_, display)| Some(display.root) == top).map(|(id, _)| *id);
        let is_mirrored = self.tree.is_mirrored(id);

        for (id, display) in &mut self.displays {
            display.needs_frame |= is_mirrored || (own.is_some() && [Some(*id), display.mirror_of].contains(&own));
        }
    }
}

/// Sets a value, and says whether that changed it.
fn update<T: PartialEq>(slot: &mut T, value: T) -> bool {
    let changed = *slot != value;
    *slot = value;
    changed
}

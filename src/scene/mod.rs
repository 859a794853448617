//! The layer tree, in SurfaceFlinger's role.
//!
//! Transactions change the tree whole, as they arrive. When a display's [`FrameClock`] says so,
//! [`Scene::latch`] flattens the tree into a picture for the renderer and a window list for the
//! input dispatcher, so the two always agree and never see half a transaction.

mod clock;
mod damage;
mod flatten;
mod layer;
mod picture;
mod transaction;

use std::collections::BTreeMap;

pub use clock::{FrameClock, Pacing, Step};
pub use layer::{Buffer, Content, Fade, Input, Layer};
pub use picture::{Item, Picture, Source};
use rustc_hash::FxHashMap;
pub use transaction::{Change, Transaction};

use self::damage::DamageTracker;
use self::flatten::Flattened;
use crate::geometry::{Rect, Region, Size};
use crate::id::{BufferId, DisplayId, LayerId};
use crate::input::InputWindow;
use crate::time::Time;

/// One display's state at one instant.
#[derive(Debug)]
pub struct Frame {
    pub picture: Picture,
    /// Where it differs from the display's previous frame.
    pub damage: Region,
    /// The layers with buffers that are on the display, covered or not.
    pub shown: Vec<LayerId>,
}

#[derive(Debug)]
struct Display {
    root: LayerId,
    size: Size,
    needs_frame: bool,
    tracker: DamageTracker,
}

#[derive(Debug, Default)]
pub struct Scene {
    layers: FxHashMap<LayerId, Layer>,
    displays: BTreeMap<DisplayId, Display>,
    dropped_buffers: Vec<BufferId>,
}

impl Scene {
    pub fn apply(&mut self, transaction: Transaction) {
        for (id, change) in transaction {
            self.change(id, change);
        }
    }

    pub fn needs_frame(&self, display: DisplayId) -> bool {
        self.displays.get(&display).is_some_and(|display| display.needs_frame)
    }

    /// Makes the display's next frame a whole one, for a screen that has lost its contents.
    pub fn invalidate(&mut self, display: DisplayId) {
        if let Some(display) = self.displays.get_mut(&display) {
            display.needs_frame = true;
            display.tracker = DamageTracker::default();
        }
    }

    /// Takes the display's next frame, as it should look at `present_time`, and its windows.
    pub fn latch(&mut self, id: DisplayId, present_time: Time) -> Option<(Frame, Vec<InputWindow>)> {
        let flat = self.flatten(id, present_time)?;
        let display = self.displays.get_mut(&id)?;
        display.needs_frame = flat.animating;

        let shown = flat.shown;
        let picture = Picture::new(display.size, flat.items);
        let damage = display.tracker.advance(&picture, &self.layers);
        Some((Frame { picture, damage, shown }, flat.windows))
    }

    /// The windows that the display's next frame will have, front to back.
    pub fn input_windows(&self, display: DisplayId, now: Time) -> Vec<InputWindow> {
        self.flatten(display, now).map(|flat| flat.windows).unwrap_or_default()
    }

    /// The display as a capture may see it, and whether that differs from what the user sees.
    pub fn capture(&self, id: DisplayId, with_cursor: bool, now: Time) -> Option<(Picture, bool)> {
        let mut items = self.flatten(id, now)?.items;
        let differs = items.iter().any(|item| item.secure || (item.cursor && !with_cursor));

        items.retain(|item| with_cursor || !item.cursor);
        items.iter_mut().filter(|item| item.secure).for_each(Item::black_out);
        Some((Picture::new(self.displays.get(&id)?.size, items), differs))
    }

    /// What these windows' surfaces, listed from the bottom up, look like by themselves. Secure ones are black.
    pub fn picture_of(&self, surfaces: &[LayerId], area: Rect, now: Time) -> Picture {
        let mut items: Vec<Item> =
            surfaces.iter().flat_map(|layer| flatten::flatten_alone(&self.layers, *layer, area, now)).collect();
        items.iter_mut().filter(|item| item.secure).for_each(Item::black_out);
        Picture::new(area.size(), items)
    }

    /// The buffers that no layer has shown since the last call.
    pub fn take_dropped_buffers(&mut self) -> Vec<BufferId> {
        std::mem::take(&mut self.dropped_buffers)
    }

    pub fn layer(&self, id: LayerId) -> Option<&Layer> {
        self.layers.get(&id)
    }

    pub fn layer_count(&self) -> usize {
        self.layers.len()
    }

    fn flatten(&self, display: DisplayId, time: Time) -> Option<Flattened> {
        let display = self.displays.get(&display)?;
        Some(flatten::flatten(&self.layers, display.root, display.size.into(), time))
    }

    fn change(&mut self, id: LayerId, change: Change) {
        match change {
            Change::Create => _ = self.layers.insert(id, Layer::default()),
            Change::Release => self.release(id),
            Change::Parent(parent) => self.reparent(id, parent),
            Change::RelativeTo(anchor) => self.set_anchor(id, anchor),
            Change::Display(display, size) => self.show_on(id, display, size),
            Change::Content(content, damage) => {
                let Some(layer) = self.layers.get_mut(&id) else { return };
                if layer.content != content || !damage.is_empty() {
                    self.dropped_buffers.extend(layer.set_content(content, damage));
                    self.wake_if_shown(id);
                }
            }
            Change::RequestFrame => self.wake_if_shown(id),
            Change::Hidden(hidden) => {
                if self.layers.get_mut(&id).is_some_and(|layer| update(&mut layer.hidden, hidden)) {
                    self.wake_parent(id);
                }
            }
            Change::Z(z) => self.set(id, |layer| update(&mut layer.z, z)),
            Change::Placement(placement) => self.set(id, |layer| update(&mut layer.placement, placement)),
            Change::Crop(crop) => self.set(id, |layer| update(&mut layer.crop, crop)),
            Change::Alpha(alpha) => self.set(id, |layer| update(&mut layer.alpha, alpha)),
            Change::Fade(fade) => self.set(id, |layer| update(&mut layer.fade, fade)),
            Change::Opaque(opaque) => self.set(id, |layer| update(&mut layer.opaque, opaque)),
            Change::Secure(secure) => self.set(id, |layer| update(&mut layer.secure, secure)),
            Change::Cursor => self.set(id, |layer| update(&mut layer.cursor, true)),
            Change::Input(input) => self.set(id, |layer| update(&mut layer.input, input)),
        }
    }

    fn set(&mut self, id: LayerId, change: impl FnOnce(&mut Layer) -> bool) {
        if self.layers.get_mut(&id).is_some_and(change) {
            self.wake_if_shown(id);
        }
    }

    fn show_on(&mut self, root: LayerId, display: DisplayId, size: Size) {
        if self.displays.get(&display).is_none_or(|current| (current.root, current.size) != (root, size)) {
            self.displays.insert(display, Display { root, size, needs_frame: true, tracker: DamageTracker::default() });
        }
    }

    fn reparent(&mut self, id: LayerId, parent: Option<LayerId>) {
        let parent = parent.filter(|parent| self.layers.contains_key(parent));
        let makes_cycle = parent.is_some_and(|parent| self.lineage(parent).any(|(ancestor, _)| ancestor == id));
        if makes_cycle || self.layers.get(&id).is_none_or(|layer| layer.parent == parent) {
            return;
        }

        self.wake_if_shown(id);
        let Some(layer) = self.layers.get_mut(&id) else { return };
        let (old, has_handle) = (std::mem::replace(&mut layer.parent, parent), layer.has_handle);

        if let Some(old) = old.and_then(|old| self.layers.get_mut(&old)) {
            old.children.retain(|child| *child != id);
        }
        match parent.and_then(|parent| self.layers.get_mut(&parent)) {
            Some(parent) => parent.children.push(id),
            None if !has_handle => return self.destroy(id),
            None => {}
        }
        self.wake_if_shown(id);
    }

    fn set_anchor(&mut self, id: LayerId, anchor: Option<LayerId>) {
        let anchor = anchor.filter(|anchor| self.layers.contains_key(anchor));
        let Some(layer) = self.layers.get_mut(&id).filter(|layer| layer.relative_to != anchor) else { return };

        let old = std::mem::replace(&mut layer.relative_to, anchor);
        if let Some(old) = old.and_then(|old| self.layers.get_mut(&old)) {
            old.relatives.retain(|relative| *relative != id);
        }
        if let Some(anchor) = anchor.and_then(|anchor| self.layers.get_mut(&anchor)) {
            anchor.relatives.push(id);
        }
        self.wake_if_shown(id);
    }

    /// A layer lives while it has a handle or a parent, so a window can fade out after its client
    /// has destroyed the surface.
    fn release(&mut self, id: LayerId) {
        let Some(layer) = self.layers.get_mut(&id) else { return };
        layer.has_handle = false;
        if layer.parent.is_none() {
            self.destroy(id);
        }
    }

    fn destroy(&mut self, id: LayerId) {
        self.displays.retain(|_, display| display.root != id);

        let mut doomed = vec![id];
        while let Some(id) = doomed.pop() {
            self.set_anchor(id, None);
            let Some(mut layer) = self.layers.remove(&id) else { continue };
            self.dropped_buffers.extend(layer.set_content(Content::None, Vec::new()));

            for relative in layer.relatives {
                self.set_anchor(relative, None);
            }
            for id in layer.children {
                let Some(child) = self.layers.get_mut(&id) else { continue };
                child.parent = None;
                if !child.has_handle {
                    doomed.push(id);
                }
            }
        }
    }

    /// The layer, then its ancestors.
    fn lineage(&self, id: LayerId) -> impl Iterator<Item = (LayerId, &Layer)> {
        let entry = |id| Some((id, self.layers.get(&id)?));
        std::iter::successors(entry(id), move |(_, layer)| entry(layer.parent?))
    }

    fn wake_parent(&mut self, id: LayerId) {
        if let Some(parent) = self.layers.get(&id).and_then(|layer| layer.parent) {
            self.wake_if_shown(parent);
        }
    }

    /// Asks for a frame on the layer's display. Changes under a hidden layer cost none.
    fn wake_if_shown(&mut self, id: LayerId) {
        let top = self.lineage(id).take_while(|(_, layer)| !layer.hidden).last().map(|(id, _)| id);
        for display in self.displays.values_mut().filter(|display| Some(display.root) == top) {
            display.needs_frame = true;
        }
    }
}

/// Sets a value, and says whether that changed it.
fn update<T: PartialEq>(slot: &mut T, value: T) -> bool {
    let changed = *slot != value;
    *slot = value;
    changed
}

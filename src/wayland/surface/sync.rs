//! A surface's part in a synchronised change: what it draws for its new size is held back with the rest.

use super::{Role, Surface, Surfaces};
use crate::id::{LayerId, WindowId};
use crate::scene::{Change, Transaction};
use crate::wayland::Frontend;

impl Surfaces {
    /// A surface that is held gets no frame callbacks, as what it has committed is not yet shown.
    pub fn unless_held(&mut self, layer: LayerId) -> Option<&mut Surface> {
        self.by_layer.get_mut(&layer).filter(|_| !self.held.contains(&layer))
    }

    fn root_of(&self, layer: LayerId) -> LayerId {
        self.lineage(layer).last().unwrap_or(layer)
    }
}

impl Frontend {
    pub(in crate::wayland) fn change_layer(&mut self, layer: LayerId, changes: impl IntoIterator<Item = Change>) {
        let mut transaction = Transaction::default();
        changes.into_iter().for_each(|change| _ = transaction.set(layer, change));

        let held = &self.surfaces.held;
        if !held.is_empty() && (held.contains(&layer) || held.contains(&self.surfaces.root_of(layer))) {
            self.surfaces.held.insert(layer);
            self.model.hold(transaction);
        } else {
            self.model.scene.apply(transaction);
        }
    }

    /// From now on holds back the surface's whole tree, if its window is part of the change.
    pub(super) fn hold_if_in_sync(&mut self, layer: LayerId) {
        let root = self.surfaces.root_of(layer);
        let window = match self.surfaces.get(root).map(|surface| &surface.role) {
            Some(Role::Native(window)) => Some(*window),
            _ => self.shell.window_of(root).or_else(|| self.anchored.window_of(root)),
        };

        if window.is_some_and(|window| self.model.wm.is_in_sync(window)) {
            self.surfaces.held.insert(root);
        }
    }

    /// A native window has caught up once its buffer has the size that it was given, or if it draws only with layers.
    pub(in crate::wayland) fn check_caught_up(&mut self, id: WindowId) {
        let Some(window) = self.model.wm.window(id) else { return };
        let size = self.surfaces.get(window.content).and_then(|surface| surface.size);

        if size.is_none_or(|size| size == window.layout.frames.buffer_size) {
            self.model.wm.caught_up(id);
        }
    }

    pub(in crate::wayland) fn end_sync(&mut self, laggards: Vec<WindowId>) {
        self.surfaces.held.clear();
        self.apply_waiting(None);
        laggards.into_iter().for_each(|window| self.note_laggard(window));
    }
}

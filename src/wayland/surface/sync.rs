//! A surface's part in a synchronised change: what it draws for its new size is held back with the rest.

use super::{Role, Surface, Surfaces};
use crate::id::{LayerId, WindowId};
use crate::model::Model;
use crate::scene::{Change, Transaction};
use crate::wayland::Frontend;

impl Surfaces {
    /// A surface that is held gets no frame callbacks, as what it has committed is not yet shown.
    pub fn unless_held(&mut self, layer: LayerId) -> Option<&mut Surface> {
        self.by_layer.get_mut(&layer).filter(|_| !self.held.contains(&layer))
    }

    /// Changes a layer now, or with the synchronised change that it is held for.
    pub fn change(&mut self, model: &mut Model, layer: LayerId, changes: impl IntoIterator<Item = Change>) {
        let mut transaction = Transaction::default();
        for change in changes {
            transaction.set(layer, change);
        }

        if !self.held.is_empty() && (self.held.contains(&layer) || self.held.contains(&self.root_of(layer))) {
            self.held.insert(layer);
            model.hold(transaction);
        } else {
            model.scene.apply(transaction);
        }
    }

    fn root_of(&self, layer: LayerId) -> LayerId {
        self.lineage(layer).last().unwrap_or(layer)
    }
}

impl Frontend {
    pub(in crate::wayland) fn change_layer(&mut self, layer: LayerId, changes: impl IntoIterator<Item = Change>) {
        self.surfaces.change(&mut self.model, layer, changes);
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
        for window in laggards {
            self.frames.note_laggard(&self.model.wm, window);
        }
    }
}

//! What an app can take for itself while it has focus: the mouse, and our shortcuts.

mod pointer;
mod shortcuts;

use wayland_server::DisplayHandle;

use self::pointer::Constraints;
use self::shortcuts::ShortcutInhibitors;
use super::seat::Seat;
use super::surface::Surfaces;
use crate::model::Model;

pub(super) struct Grabs {
    pub pointer: Constraints,
    shortcuts: ShortcutInhibitors,
}

impl Grabs {
    pub fn new(handle: &DisplayHandle) -> Self {
        Self { pointer: Constraints::new(handle), shortcuts: ShortcutInhibitors::new(handle) }
    }

    pub fn review(&mut self, model: &mut Model, seat: &Seat, surfaces: &Surfaces) {
        self.pointer.review(model, seat, surfaces);
        self.shortcuts.review(model);
    }
}

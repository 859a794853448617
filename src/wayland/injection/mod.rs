//! Virtual devices, for clients that may inject input. They enter by the same door as real ones.

mod keyboard;
mod pointer;

use wayland_server::DisplayHandle;

pub(super) use self::pointer::Unframed;

pub(super) fn offer(handle: &DisplayHandle) {
    keyboard::offer(handle);
    pointer::offer(handle);
}

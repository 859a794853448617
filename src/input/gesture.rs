//! One device's pointers that are down, and the windows that hold them.

use fanlight_protocol::{MotionFlags, Pointer};

use super::PointerUse;
use super::event::{DropReason, PointerInput};
use super::hit::Stack;
use super::outbox::Outbox;
use super::stream::{Role, Stream, windows_of};
use super::window::{InputFlags, InputWindow};
use crate::id::LayerId;
use crate::time::Time;

/// One device's pointers, from the first landing to the last lifting.
#[derive(Debug)]
pub(super) struct Gesture {
    pub latest: PointerInput,
    /// All of them, including those that no window holds.
    pub pointers: Vec<Pointer>,
    /// Foreground windows come before the spies and wallpapers that joined with them.
    pub streams: Vec<Stream>,
    /// The foreground layers that have their touches copied to a wallpaper.
    pub copied_to_wallpaper: Vec<LayerId>,
}

impl Gesture {
    pub fn new(input: &PointerInput) -> Self {
        Self { latest: input.clone(), pointers: Vec::new(), streams: Vec::new(), copied_to_wallpaper: Vec::new() }
    }

    pub fn summary(&self) -> PointerUse {
        let PointerInput { device, display, .. } = self.latest;
        PointerUse {
            device,
            display,
            hovering: false,
            pointers: self.pointers.len(),
            windows: windows_of(&self.streams),
        }
    }

    pub fn foreground(&self) -> impl Iterator<Item = &Stream> {
        self.streams.iter().filter(|stream| stream.role == Role::Foreground)
    }

    /// Cancels the chosen streams, and the wallpaper's if it was copying one of them.
    pub fn cancel(&mut self, now: Time, outbox: &mut Outbox, chosen: impl Fn(&Stream) -> bool) {
        let copied = |stream: &Stream| self.copied_to_wallpaper.contains(&stream.layer);
        let wallpaper_too = self.streams.iter().any(|stream| chosen(stream) && copied(stream));

        for stream in &mut self.streams {
            if chosen(stream) || (wallpaper_too && stream.role == Role::Wallpaper) {
                stream.cancel_pointers(|_| true, now, outbox);
            }
        }

        self.drop_ended_streams();
    }

    pub fn drop_ended_streams(&mut self) {
        self.streams.retain(|stream| !stream.last.pointers.is_empty());
        self.copied_to_wallpaper.retain(|layer| self.streams.iter().any(|stream| stream.layer == *layer));
    }

    pub fn advance(&mut self, input: &PointerInput, stack: Stack<'_>) {
        self.latest = input.clone();
        for stream in &mut self.streams {
            stream.stamp(input);
            stream.follow(&self.pointers, stack);
        }
    }

    /// Gives a pointer to a window, starting a stream if it has none.
    pub fn give(&mut self, pointer: Pointer, target: &InputWindow, role: Role, stack: Stack<'_>, outbox: &mut Outbox) {
        let index = self.streams.iter().position(|stream| stream.layer == target.layer).unwrap_or_else(|| {
            self.streams.push(Stream::new(target, role, &self.latest));
            self.streams.len() - 1
        });

        let stream = &mut self.streams[index];
        if stream.holds(pointer.id) {
            return;
        }

        stream.last.flags |= match role {
            Role::Wallpaper => MotionFlags::WINDOW_IS_OBSCURED | MotionFlags::WINDOW_IS_PARTIALLY_OBSCURED,
            _ => stack.obscured_flags(target, pointer),
        };

        stream.add_pointer(pointer, target, outbox);
    }

    /// The window that a new pointer belongs to, given where the earlier ones went.
    pub fn foreground_for<'a>(&self, pointer: Pointer, stack: Stack<'a>) -> Result<&'a InputWindow, DropReason> {
        let first = self.foreground().next().and_then(|stream| stack.layer(stream.layer));

        match (first, stack.foreground_at(pointer)) {
            (Some(first), None) => Ok(first),
            (Some(first), _) if first.has(InputFlags::PREVENT_SPLITTING) => Ok(first),
            (Some(_), Some(hit)) if hit.has(InputFlags::PREVENT_SPLITTING) => Err(DropReason::RefusesSplit(hit.id())),
            (_, hit) => hit.ok_or(DropReason::NoWindow),
        }
    }
}

//! What every backend's screens have in common.

use std::sync::Arc;

use anyhow::Result;

use crate::geometry::{Mode, Region, Size};
use crate::id::BufferId;
use crate::panel::Panel;
use crate::render::{Artwork, Canvas, Renderer};
use crate::scene::Pacing;

#[derive(Clone, Debug)]
pub struct ScreenInfo {
    pub panel: Arc<Panel>,
    /// What it runs at unless it is told otherwise.
    pub mode: Mode,
    /// The same, for its scale.
    pub scale: f64,
    pub pacing: Pacing,
}

impl ScreenInfo {
    pub fn new(panel: Panel, mode: Mode, pacing: Pacing) -> Self {
        Self { panel: Arc::new(panel), mode, scale: 1.0, pacing }
    }

    /// A desktop's window, whose size only the desktop can change.
    pub(super) fn of_window(index: usize, mode: Mode, scale: f64, pacing: Pacing) -> Self {
        let panel = Panel { modes: vec![mode], ..Panel::named(format!("NESTED-{}", index + 1)) };
        Self { scale, ..Self::new(panel, mode, pacing) }
    }
}

/// One frame, and the means to draw it.
pub struct Painter<'a> {
    pub artwork: Artwork<'a>,
    /// Where it differs from the frame before.
    pub damage: &'a Region,
    pub is_cursor_only: bool,
    pub mode: Mode,
    pub renderer: &'a mut Renderer,
}

impl Painter<'_> {
    pub fn size(&self) -> Size {
        self.artwork.picture.stored_size()
    }

    pub fn paint(&mut self, part: &Region, canvas: &mut Canvas<'_>) {
        self.renderer.draw(self.artwork, part, canvas);
    }
}

/// The context of an error after which the frame's mode is not worth trying again.
#[derive(Debug, thiserror::Error)]
#[error("the mode is refused")]
pub struct ModeRefused;

/// The context of an error that needs no remark, as the backend is about to report its cause.
#[derive(Debug, thiserror::Error)]
#[error("the screen is ours no more")]
pub struct ScreenLost;

/// The half of a backend that lives on a display's own thread, where it is free to block.
pub trait Screen: Send {
    /// Draws a frame and presents it. Returns the buffers that the hardware goes on reading until the next one is seen.
    fn show(&mut self, painter: Painter<'_>) -> Result<Vec<BufferId>>;

    /// Goes dark until the next frame. A screen that has no switch shows the black frame that it is given.
    fn power_off(&mut self, black: Painter<'_>) -> Result<()> {
        self.show(black).map(drop)
    }

    /// The last frame, row after row, if reading it is cheap.
    fn pixels(&self) -> Option<&[u32]> {
        None
    }

    /// Someone else has had the hardware, so nothing about its state can be assumed.
    fn reset(&mut self) {}
}

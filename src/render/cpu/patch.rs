//! Pixels on their way to the screen, which know where in the picture they belong.

use crate::geometry::Rect;

/// A part of the picture, held wherever it is quick to blend.
pub(super) struct Band<'a> {
    pub pixels: &'a mut [u32],
    pub stride: usize,
    /// Where in the picture its first pixel is.
    pub left: i32,
    pub top: i32,
}

impl Band<'_> {
    /// The pixels from a rectangle's corner on, with their stride.
    pub fn starting_at(&self, rect: Rect) -> (&[u32], usize) {
        (&self.pixels[(rect.top - self.top) as usize * self.stride + (rect.left - self.left) as usize..], self.stride)
    }

    pub fn row(&mut self, y: i32, rect: Rect) -> &mut [u32] {
        let start = (y - self.top) as usize * self.stride;
        &mut self.pixels[start + (rect.left - self.left) as usize..start + (rect.right - self.left) as usize]
    }
}

/// Pixels that stand for a rectangle of the picture.
pub(super) struct Patch {
    pub pixels: Vec<u32>,
    pub area: Rect,
}

impl Patch {
    pub fn blank(area: Rect) -> Self {
        Self { pixels: vec![0; area.width() as usize * area.height() as usize], area }
    }

    pub fn band(&mut self) -> Band<'_> {
        Band { pixels: &mut self.pixels, stride: self.area.width() as usize, left: self.area.left, top: self.area.top }
    }
}

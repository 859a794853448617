//! Reading an image in any of its eight orientations.

/// Pixels as they are seen in one orientation: that at `(x, y)` is at `first + x * across + y * down`.
#[derive(Clone, Copy, Debug)]
pub struct View<'a> {
    pub pixels: &'a [u32],
    pub first: usize,
    /// One of these is 1 or -1, and the other that times the stride.
    pub across: isize,
    pub down: isize,
    pub width: usize,
    pub height: usize,
}

impl<'a> View<'a> {
    #[inline(always)]
    pub(crate) fn index(&self, x: usize, y: usize) -> usize {
        self.first.wrapping_add_signed(x as isize * self.across + y as isize * self.down)
    }

    /// In the order of memory, for a view whose rows lie along it.
    pub(crate) fn row(&self, y: usize) -> &'a [u32] {
        &self.pixels[self.index(if self.across == 1 { 0 } else { self.width - 1 }, y)..][..self.width]
    }
}

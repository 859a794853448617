//! From the upright picture to a panel that is turned, and the swing from one rotation to the next.

use fanlight_kernels::{Target, View};

use super::patch::Patch;
use crate::geometry::{Orientation, Point, Rect, Size};
use crate::render::Canvas;
use crate::scene::Picture;

/// The upright view of pixels that are stored, at this size, in an orientation.
pub(super) fn view(pixels: &[u32], stride: usize, stored: Size, orientation: Orientation) -> View<'_> {
    let upright = orientation.turn_size(stored);
    let index_of = |x: f64, y: f64| {
        let (x, y) = orientation.to_stored(Point::new(x + 0.5, y + 0.5), upright).pixel();
        y as isize * stride as isize + x as isize
    };

    let first = index_of(0.0, 0.0);
    let width = upright.width as usize;
    let height = upright.height as usize;

    View {
        pixels,
        first: first as usize,
        across: index_of(1.0, 0.0) - first,
        down: index_of(0.0, 1.0) - first,
        width,
        height,
    }
}

/// Copies a rectangle of the picture, given as its pixels and their stride, to where the panel has it.
pub(super) fn store((pixels, stride): (&[u32], usize), rect: Rect, picture: &Picture, target: &mut Target<'_>) {
    let stored = picture.orientation.rect_to_stored(rect, picture.size);
    target.store(
        stored.left as usize,
        stored.top as usize,
        view(pixels, stride, rect.size(), picture.orientation.inverse()),
    );
}

/// Draws the whole picture at its angle, shrunk to fit. It moves too fast for filtering to be missed.
pub(super) fn spin(whole: &Patch, picture: &Picture, canvas: &mut Canvas<'_>) {
    const ONE: f64 = 65536.0;
    /// Working in squares keeps the reads in cache at any angle.
    const TILE: usize = 64;

    let (width, height) = (picture.size.width as usize, picture.size.height as usize);
    let panel = picture.stored_size();
    let inverse = picture.orientation.inverse();

    let source_of = |x: usize, y: usize| {
        let upright = inverse.to_stored(Point::new(x as f64 + 0.5, y as f64 + 0.5), panel);
        let Point { x, y } = picture.unswing(upright);
        [x, y].map(|along| (along * ONE) as i64)
    };

    let step = [0, 1].map(|axis| source_of(1, 0)[axis] - source_of(0, 0)[axis]);
    let (columns, rows) = (panel.width as usize, panel.height as usize);

    for (top, left) in (0..rows).step_by(TILE).flat_map(|top| (0..columns).step_by(TILE).map(move |left| (top, left))) {
        for y in top..rows.min(top + TILE) {
            let mut at = source_of(left, y);
            for pixel in &mut canvas.pixels[y * canvas.stride..][left..columns.min(left + TILE)] {
                let (x, y) = ((at[0] >> 16) as usize, (at[1] >> 16) as usize);
                *pixel = if x < width && y < height { whole.pixels[y * width + x] } else { 0 };
                at = [at[0] + step[0], at[1] + step[1]];
            }
        }
    }
}

//! From the upright picture to a panel that is turned, and the swing from one rotation to the next.

use super::blur::Patch;
use super::brush::Band;
use crate::geometry::{Point, Rect};
use crate::render::Canvas;
use crate::scene::Picture;

/// Copies a rectangle of a band to where the panel has it. Each write runs along a row of the panel.
pub(super) fn store(band: &Band<'_>, rect: Rect, picture: &Picture, canvas: &mut Canvas<'_>) {
    let (stored, inverse) = (picture.orientation.rect_to_stored(rect, picture.size), picture.orientation.inverse());
    let index_of = |x: i32, y: i32| {
        let (x, y) =
            inverse.to_stored(Point::new(f64::from(x) + 0.5, f64::from(y) + 0.5), picture.stored_size()).pixel();
        (y - band.top) as isize * band.stride as isize + (x - band.left) as isize
    };

    let first = index_of(stored.left, stored.top);
    let (across, down) = (index_of(stored.left + 1, stored.top) - first, index_of(stored.left, stored.top + 1) - first);

    for (y, start) in (stored.top..stored.bottom).zip((0..).map(|row| first + row * down)) {
        let row = &mut canvas.pixels[y as usize * canvas.stride..][stored.left as usize..stored.right as usize];
        if across == 1 {
            row.copy_from_slice(&band.pixels[start as usize..][..row.len()]);
        } else {
            row.iter_mut().zip(0..).for_each(|(pixel, step)| *pixel = band.pixels[(start + step * across) as usize]);
        }
    }
}

/// Draws the whole picture at its angle, shrunk to fit. It moves too fast for filtering to be missed.
pub(super) fn spin(whole: &Patch, picture: &Picture, canvas: &mut Canvas<'_>) {
    const ONE: f64 = 65536.0;
    /// Working in squares keeps the reads in cache at any angle.
    const TILE: usize = 64;

    let (width, height) = (picture.size.width as usize, picture.size.height as usize);
    let (panel, inverse) = (picture.stored_size(), picture.orientation.inverse());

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

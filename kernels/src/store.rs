//! Copying a rectangle to its final place, in any of the eight orientations.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u32x4};

use crate::{LANES, Scaler, View, cache, copy, level};

const TILE: usize = 4;

/// Each row of a turned band is on a page of its own, where the processor would not think to look.
const ROWS_AHEAD: usize = 12;

/// Memory that is only written. Its pixels are all in place once this is dropped.
pub struct Target<'a> {
    pixels: &'a mut [u32],
    stride: usize,
}

impl<'a> Target<'a> {
    pub fn new(pixels: &'a mut [u32], stride: usize) -> Self {
        Self { pixels, stride }
    }

    /// Copies all of a view, with its corner here.
    pub fn store(&mut self, left: usize, top: usize, source: View<'_>) {
        if source.width == 0 {
            return;
        }

        let dest = &mut self.pixels[top * self.stride + left..];
        let rows = dest.chunks_mut(self.stride).zip(0..source.height).map(|(row, y)| (&mut row[..source.width], y));

        match source.across {
            1 if source.width >= cache::WIDE_ROW => {
                // SAFETY: nothing can read the pixels while this borrows them, and dropping it ends the streaming.
                rows.for_each(|(row, y)| unsafe { cache::stream(row, source.row(y)) });
            }
            1 => rows.for_each(|(row, y)| copy(row, source.row(y))),
            -1 => dispatch!(level(), simd => for (row, y) in rows {
                mirror(simd, row, source.row(y));
            }),
            _ => dispatch!(level(), simd => transpose(simd, dest, self.stride, source)),
        }
    }

    /// Fills a rectangle with the scaler's output for the same place. Its arithmetic then hides the wait for memory.
    pub fn store_scaled(&mut self, columns: Range<usize>, rows: Range<usize>, scaler: &mut Scaler<'_>) {
        for y in rows {
            let row = &mut self.pixels[y * self.stride..][columns.clone()];

            // SAFETY: as in `store`.
            unsafe { scaler.stream_row(row, columns.start as i32, y as i32) };
        }
    }
}

impl Drop for Target<'_> {
    fn drop(&mut self) {
        cache::end_streaming();
    }
}

#[inline(always)]
fn mirror<S: Simd>(simd: S, dest: &mut [u32], source: &[u32]) {
    let (blocks, rest) = dest.as_chunks_mut::<LANES>();
    let (source_rest, source) = source.as_rchunks();
    for (block, from) in blocks.iter_mut().zip(source.iter().rev()) {
        fearless_simd::u32x8::load_array_ref(simd, from).reverse().store_array(block);
    }

    rest.iter_mut().zip(source_rest.iter().rev()).for_each(|(pixel, from)| *pixel = *from);
}

/// A quarter turn, in square tiles.
#[inline(always)]
fn transpose<S: Simd>(simd: S, dest: &mut [u32], stride: usize, source: View<'_>) {
    let (columns, rows) = (source.width / TILE * TILE, source.height / TILE * TILE);
    let order = if source.down == 1 { [0, 1, 2, 3] } else { [3, 2, 1, 0] };

    for y in (0..rows).step_by(TILE) {
        for x in (0..columns).step_by(TILE) {
            cache::prefetch(dest.as_ptr().wrapping_add((y + ROWS_AHEAD + x / TILE % TILE) * stride + x));
            let start = source.index(x, y + order[0]);
            let column = |step: isize| &source.pixels[start.wrapping_add_signed(step * source.across)..][..TILE];
            let (a, b) = (u32x4::from_slice(simd, column(0)), u32x4::from_slice(simd, column(1)));
            let c = u32x4::from_slice(simd, column(2));
            let d = u32x4::from_slice(simd, column(3));

            let (ac_low, ac_high) = a.interleave(c);
            let (bd_low, bd_high) = b.interleave(d);
            let (first, second) = ac_low.interleave(bd_low);
            let (third, fourth) = ac_high.interleave(bd_high);

            for (row, pixels) in order.into_iter().zip([first, second, third, fourth]) {
                pixels.store_slice(&mut dest[(y + row) * stride + x..][..TILE]);
            }
        }
    }

    for y in if columns == source.width { rows } else { 0 }..source.height {
        for x in if y < rows { columns } else { 0 }..source.width {
            dest[y * stride + x] = source.pixels[source.index(x, y)];
        }
    }
}

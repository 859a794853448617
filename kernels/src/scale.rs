//! Bilinear scaling, as two passes: each source row is stretched once, and each output row is a mix of two of those.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u8x32, u16x16, u32x4, u32x8};

use crate::cache::{self, LINE_PIXELS, prefetch_after};
use crate::mix::{Share, mix};
use crate::{LANES, View, level};

/// How many stretched rows are kept. The renderer goes over a few rows again for each rectangle in them.
const KEPT_ROWS: usize = 4;

/// Vectors are shuffled in groups of this many pixels.
const GROUP: usize = 4;

/// Where output pixels fall in the source: the near edge of pixel `n` is at `origin + n * step`.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub origin: f64,
    pub step: f64,
}

impl Axis {
    /// The source pixel before the middle of an output pixel, and the share of the next. Edges repeat outwards.
    fn tap(self, output: i32, length: usize) -> (usize, Share) {
        let place = self.origin + (f64::from(output) + 0.5) * self.step - 0.5;
        let fixed = ((place * Share::WHOLE as f64 + 0.5) as usize).min((length - 1) * Share::WHOLE);
        (fixed / Share::WHOLE, Share::new(fixed % Share::WHOLE))
    }
}

/// What one vector of output pixels is made from.
struct Taps {
    lefts: [u32; LANES],
    /// Twice for each pixel, as its channels go in pairs.
    weights: [u16; 2 * LANES],
    /// If each group's pixels all lie near its first, the bytes to pick from there.
    picks: Option<[u8; 4 * LANES]>,
}

impl Taps {
    fn new(source: &View<'_>, axis: Axis, first: i32) -> Self {
        let taps: [_; LANES] = std::array::from_fn(|lane| axis.tap(first + lane as i32, source.width));
        let base = |lane: usize| taps[lane / GROUP * GROUP].0;
        let offset = |lane: usize| taps[lane].0.wrapping_sub(base(lane));
        let is_near =
            source.across == 1 && (0..LANES).all(|lane| offset(lane) < GROUP && base(lane) + GROUP < source.width);

        Self {
            lefts: taps.map(|(left, _)| left as u32),
            weights: std::array::from_fn(|pair| taps[pair / 2].1.weights()),
            picks: is_near.then(|| std::array::from_fn(|byte| (offset(byte / 4) * 4 + byte % 4) as u8)),
        }
    }
}

pub struct Scaler<'a> {
    source: View<'a>,
    down: Axis,
    first_column: i32,
    taps: Vec<Taps>,
    /// Each with the source row that it is of.
    stretched: [(Option<usize>, Vec<[u32; LANES]>); KEPT_ROWS],
}

impl<'a> Scaler<'a> {
    /// For output within `columns`, from a source that is not empty.
    pub fn new(source: View<'a>, across: Axis, down: Axis, columns: Range<i32>) -> Self {
        let taps = columns.clone().step_by(LANES).map(|first| Taps::new(&source, across, first)).collect();
        Self { source, down, first_column: columns.start, taps, stretched: Default::default() }
    }

    /// Fills `dest` with output row `y`, from column `x` on.
    pub fn row(&mut self, dest: &mut [u32], x: i32, y: i32) {
        let (rows, share) = self.rows_around(x, y, dest.len());
        dispatch!(level(), simd => mix_rows(simd, dest, rows, share));
    }

    /// As [`Self::row`], but past the cache.
    ///
    /// # Safety
    ///
    /// `dest` must not be read before [`cache::end_streaming`].
    pub(crate) unsafe fn stream_row(&mut self, dest: &mut [u32], x: i32, y: i32) {
        let (rows, share) = self.rows_around(x, y, dest.len());
        let (head, lines, tail) = cache::split_into_lines(dest);
        let from = |start: usize| rows.map(|row| &row[start..]);
        let [upper, lower] = from(head.len()).map(|row| row.as_chunks::<LINE_PIXELS>().0);

        dispatch!(level(), simd => {
            mix_rows(simd, tail, from(head.len() + lines.len() * LINE_PIXELS), share);
            mix_rows(simd, head, rows, share);

            for ((line, upper), lower) in lines.iter_mut().zip(upper).zip(lower) {
                let mut mixed = [0; LINE_PIXELS];
                mix_rows(simd, &mut mixed, [upper, lower], share);
                // SAFETY: the line is aligned, and the caller vouches for the rest.
                unsafe { cache::stream_line(line, &mixed) };
            }
        });
    }

    /// The stretched rows above and below an output row, and the share of the lower.
    fn rows_around(&mut self, x: i32, y: i32, width: usize) -> ([&[u32]; 2], Share) {
        let (upper, share) = self.down.tap(y, self.source.height);
        let rows = [upper, upper + usize::from(share != Share::new(0))];
        rows.into_iter().for_each(|row| self.stretch(row));

        let skipped = (x - self.first_column) as usize;
        (rows.map(|row| &self.stretched[row % KEPT_ROWS].1.as_flattened()[skipped..][..width]), share)
    }

    fn stretch(&mut self, y: usize) {
        let (held, row) = &mut self.stretched[y % KEPT_ROWS];
        if held.replace(y) != Some(y) {
            row.resize(self.taps.len(), [0; LANES]);
            dispatch!(level(), simd => stretch_row(simd, row, &self.taps, &self.source, y));
        }
    }
}

#[inline(always)]
fn stretch_row<S: Simd>(simd: S, dest: &mut [[u32; LANES]], taps: &[Taps], source: &View<'_>, y: usize) {
    let start = source.index(0, y);

    for (block, Taps { lefts, weights, picks }) in dest.iter_mut().zip(taps) {
        let (left, right) = if let Some(picks) = picks {
            let low = &source.pixels[start + lefts[0] as usize..][..=GROUP];
            let high = &source.pixels[start + lefts[GROUP] as usize..][..=GROUP];
            prefetch_after(low);
            (pick(simd, &low[..GROUP], &high[..GROUP], picks), pick(simd, &low[1..], &high[1..], picks))
        } else {
            let (mut left, mut right) = ([0; LANES], [0; LANES]);
            for (lane, x) in lefts.iter().map(|x| *x as usize).enumerate() {
                left[lane] = source.pixels[source.index(x, y)];
                right[lane] = source.pixels[source.index((x + 1).min(source.width - 1), y)];
            }

            (u32x8::load_array(simd, left), u32x8::load_array(simd, right))
        };

        mix(left, right, u16x16::load_array_ref(simd, weights)).store_array(block);
    }
}

#[inline(always)]
fn pick<S: Simd>(simd: S, low: &[u32], high: &[u32], picks: &[u8; 4 * LANES]) -> u32x8<S> {
    let groups = u32x4::from_slice(simd, low).combine(u32x4::from_slice(simd, high));
    groups.swizzle_dyn_within_blocks(u8x32::load_array_ref(simd, picks))
}

#[inline(always)]
fn mix_rows<S: Simd>(simd: S, dest: &mut [u32], [upper, lower]: [&[u32]; 2], share: Share) {
    let upper = &upper[..dest.len()];
    let lower = &lower[..dest.len()];
    let weights = u16x16::splat(simd, share.weights());
    let (blocks, rest) = dest.as_chunks_mut();
    let (upper, upper_rest) = upper.as_chunks();
    let (lower, lower_rest) = lower.as_chunks();

    for ((block, upper), lower) in blocks.iter_mut().zip(upper).zip(lower) {
        mix(u32x8::load_array_ref(simd, upper), u32x8::load_array_ref(simd, lower), weights).store_array(block);
    }

    for ((pixel, upper), lower) in rest.iter_mut().zip(upper_rest).zip(lower_rest) {
        *pixel = mix(u32x8::splat(simd, *upper), u32x8::splat(simd, *lower), weights)[0];
    }
}

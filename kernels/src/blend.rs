//! One row over another. The results match pixman's bit for bit.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u8x32, u16x16, u32x8};

use crate::cache::{LINE_PIXELS, WIDE_ROW, prefetch_after};
use crate::{LANES, level};

/// The C library's copy is several times slower on some processors, for rows that are nearly aligned.
pub fn copy(dest: &mut [u32], source: &[u32]) {
    dispatch!(level(), simd => combine(simd, dest, source, #[inline(always)] |above, _| above));
}

/// `source` over `dest`.
#[expect(
    clippy::redundant_closure,
    reason = "a function would be called through a shim that is not inlined, and so lose its vectors"
)]
pub fn blend(dest: &mut [u32], source: &[u32]) {
    dispatch!(level(), simd => combine(simd, dest, source, #[inline(always)] |above, below| over_lanes(above, below)));
}

/// `source` over `dest`, faded to `alpha`. `force` is or-ed into each source pixel first.
pub fn blend_faded(dest: &mut [u32], source: &[u32], force: u32, alpha: u8) {
    dispatch!(level(), simd => {
        let alpha = u16x16::splat(simd, alpha.into());
        combine(simd, dest, source, #[inline(always)] |above, below| over_lanes(fade_lanes(above | force, alpha), below));
    });
}

/// One colour over `dest`.
pub fn blend_color(dest: &mut [u32], color: u32) {
    let (blocks, rest) = dest.as_chunks_mut::<LANES>();
    dispatch!(level(), simd => for block in blocks {
        over_lanes(u32x8::splat(simd, color), u32x8::load_array_ref(simd, block)).store_array(block);
    });

    rest.iter_mut().for_each(|below| *below = over(color, *below));
}

/// Each channel times `alpha` / 255, rounded to the nearest.
#[inline]
pub fn fade(pixel: u32, alpha: u8) -> u32 {
    u32::from_le_bytes(pixel.to_le_bytes().map(|channel| ((u16::from(channel) * u16::from(alpha) + 127) / 255) as u8))
}

/// A colour brighter than its alpha can overflow, and must then stay white rather than wrap.
#[inline]
pub fn over(above: u32, below: u32) -> u32 {
    let (above, below) = (above.to_le_bytes(), fade(below, !(above >> 24) as u8).to_le_bytes());
    u32::from_le_bytes(std::array::from_fn(|channel| above[channel].saturating_add(below[channel])))
}

/// Replaces each pixel of `dest` with a mix of the source's and its own.
#[inline(always)]
fn combine<S: Simd>(simd: S, dest: &mut [u32], source: &[u32], mix: impl Fn(u32x8<S>, u32x8<S>) -> u32x8<S>) {
    let is_wide = dest.len() >= WIDE_ROW;
    let (source, source_rest) = source[..dest.len()].as_chunks::<LINE_PIXELS>();
    let (dest, dest_rest) = dest.as_chunks_mut::<LINE_PIXELS>();

    for (below, above) in dest.iter_mut().zip(source) {
        if is_wide {
            prefetch_after(above);
        }
        combine_line(simd, below, above, &mix);
    }

    if !dest_rest.is_empty() {
        let mut below = [0; LINE_PIXELS];
        let mut above = [0; LINE_PIXELS];
        let count = dest_rest.len();

        below[..count].copy_from_slice(dest_rest);
        above[..count].copy_from_slice(source_rest);
        combine_line(simd, &mut below, &above, &mix);
        dest_rest.copy_from_slice(&below[..count]);
    }
}

#[inline(always)]
fn combine_line<S: Simd>(
    simd: S,
    dest: &mut [u32; LINE_PIXELS],
    source: &[u32; LINE_PIXELS],
    mix: &impl Fn(u32x8<S>, u32x8<S>) -> u32x8<S>,
) {
    for (below, above) in dest.as_chunks_mut().0.iter_mut().zip(source.as_chunks().0) {
        mix(u32x8::load_array_ref(simd, above), u32x8::load_array_ref(simd, below)).store_array(below);
    }
}

/// The even and the odd channels are taken apart, which gives each a spare byte to be multiplied into.
#[inline(always)]
fn fade_lanes<S: Simd>(pixels: u32x8<S>, factors: u16x16<S>) -> u32x8<S> {
    let pairs: u16x16<S> = pixels.bitcast();
    let even = (pairs & 0xff) * factors + 0x80;
    let odd = (pairs >> 8) * factors + 0x80;
    (((even + (even >> 8)) >> 8) | ((odd + (odd >> 8)) & 0xff00)).bitcast()
}

#[inline(always)]
fn over_lanes<S: Simd>(above: u32x8<S>, below: u32x8<S>) -> u32x8<S> {
    let rest = !above >> 24;
    let faded = fade_lanes(below, (rest | (rest << 16)).bitcast());
    above.bitcast::<u8x32<S>>().saturating_add(faded.bitcast::<u8x32<S>>()).bitcast()
}

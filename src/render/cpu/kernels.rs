//! The inner loops, one row at a time.
//!
//! Each is plain integer code that the compiler vectorises. `multiversion` builds it once for each
//! instruction set and picks at run time. Results match pixman's bit for bit.

use multiversion::multiversion;

/// Two of a pixel's four channels, each with a spare byte above it.
const PAIR: u32 = 0x00ff_00ff;

/// `source` over `dest`.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2", "x86_64+sse4.1"))]
pub fn blend(dest: &mut [u32], source: &[u32]) {
    for (below, above) in dest.iter_mut().zip(source) {
        *below = over(*above, *below);
    }
}

/// `source` over `dest`, faded to `alpha`. `force` is or-ed into each source pixel first.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2", "x86_64+sse4.1"))]
pub fn blend_faded(dest: &mut [u32], source: &[u32], force: u32, alpha: u8) {
    for (below, above) in dest.iter_mut().zip(source) {
        *below = over(fade(*above | force, alpha), *below);
    }
}

/// One premultiplied colour over `dest`.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2", "x86_64+sse4.1"))]
pub fn blend_color(dest: &mut [u32], color: u32) {
    for below in dest {
        *below = over(color, *below);
    }
}

#[inline(always)]
pub fn fade(pixel: u32, alpha: u8) -> u32 {
    multiply(pixel & PAIR, alpha.into()) | multiply(pixel >> 8 & PAIR, alpha.into()) << 8
}

#[inline(always)]
pub fn over(above: u32, below: u32) -> u32 {
    let rest = !above >> 24;
    let low = saturate((above & PAIR).wrapping_add(multiply(below & PAIR, rest)));
    let high = saturate((above >> 8 & PAIR).wrapping_add(multiply(below >> 8 & PAIR, rest)));
    low | high << 8
}

/// Both channels of a pair times `factor` / 255, rounded to the nearest.
#[inline(always)]
fn multiply(pair: u32, factor: u32) -> u32 {
    let product = pair.wrapping_mul(factor).wrapping_add(0x0080_0080);
    product.wrapping_add(product >> 8 & PAIR) >> 8 & PAIR
}

/// A colour brighter than its alpha can overflow, and must then stay white rather than wrap.
#[inline(always)]
fn saturate(pair: u32) -> u32 {
    (pair | 0x0100_0100_u32.wrapping_sub(pair >> 8 & PAIR)) & PAIR
}

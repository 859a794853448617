//! Going part of the way from one pixel to another, which is nearly all of the work of scaling.

use fearless_simd::prelude::*;
use fearless_simd::{u16x16, u32x8};

/// How much of the second pixel is taken, in seven bits, as pixman has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Share(u8);

impl Share {
    pub const WHOLE: usize = 128;

    /// `parts` is below [`Self::WHOLE`].
    pub fn new(parts: usize) -> Self {
        Self(parts as u8)
    }

    /// The weights of both pixels, a byte each. They are negated, as a signed byte has room for -128 but not for 128.
    pub fn weights(self) -> u16 {
        u16::from_le_bytes([self.0.wrapping_sub(128), self.0.wrapping_neg()])
    }
}

/// `weights` has each pixel's [`Share::weights`] twice.
#[inline(always)]
pub(crate) fn mix<S: Simd>(from: u32x8<S>, to: u32x8<S>, weights: u16x16<S>) -> u32x8<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = from.simd.level().as_avx2() {
        return x86::mix(avx2, from.into(), to.into(), weights.into()).simd_into(from.simd);
    }

    // A step may wrap, but the sum fits.
    let (from, to): (u16x16<S>, u16x16<S>) = (from.bitcast(), to.bitcast());
    let of_256 = (weights << 1) & 0xff;
    let even = ((to & 0xff) - (from & 0xff)) * of_256 + (from << 8) + 0x80;
    let odd = ((to >> 8) - (from >> 8)) * of_256 + (from & 0xff00) + 0x80;
    ((even >> 8) | (odd & 0xff00)).bitcast()
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    fearless_simd::kernel!(
        /// The same results in half the steps, by an instruction that multiplies two bytes and adds them.
        #[inline(always)]
        pub(super) fn mix(avx2: Avx2, from: __m256i, to: __m256i, weights: __m256i) -> __m256i {
            let low = _mm256_maddubs_epi16(_mm256_unpacklo_epi8(from, to), _mm256_unpacklo_epi32(weights, weights));
            let high = _mm256_maddubs_epi16(_mm256_unpackhi_epi8(from, to), _mm256_unpackhi_epi32(weights, weights));

            // Divides by -128, to the nearest.
            let factor = _mm256_set1_epi16(-256);
            _mm256_packus_epi16(_mm256_mulhrs_epi16(low, factor), _mm256_mulhrs_epi16(high, factor))
        }
    );
}

//! The pixel loops of Fanlight's CPU renderer. A pixel is `0xAARRGGBB`, with premultiplied alpha.
//!
//! Each loop is written once, in portable vectors, and built for SSE2, SSE4.2, AVX2, AVX-512 and NEON. The best that the
//! processor has is chosen at run time. They are a crate apart so that they are optimised in every profile, and can be
//! tested for ARM with no system libraries.

mod blend;
mod cache;
mod mix;
mod scale;
mod store;
#[cfg(test)]
mod tests;
mod view;

pub use blend::{blend, blend_color, blend_faded, copy, fade, over};
pub use scale::{Axis, Scaler};
pub use store::Target;
pub use view::View;

/// How many pixels the loops take at a time.
const LANES: usize = 8;

fn level() -> fearless_simd::Level {
    #[cfg(test)]
    if let Some(level) = tests::LEVEL.get() {
        return level;
    }

    fearless_simd::Level::new()
}

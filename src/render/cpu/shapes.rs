//! Rounded corners and shadows, both from a pixel's distance to a rounded rectangle.

use fanlight_kernels as kernels;

use crate::render::pixels::OPAQUE;
use crate::scene::{Rounded, SHADOW_ALPHA};

/// From the middle of a pixel to the outline. It is negative inside.
fn distance(shape: Rounded, x: i32, y: i32) -> f32 {
    let beyond = |at: i32, start: i32, end: i32| {
        (start as f32 - at as f32 - 0.5).max(at as f32 + 0.5 - end as f32) + shape.radius
    };

    let across = beyond(x, shape.rect.left, shape.rect.right);
    let down = beyond(y, shape.rect.top, shape.rect.bottom);

    (across.max(0.0).powi(2) + down.max(0.0).powi(2)).sqrt() + across.max(down).min(0.0) - shape.radius
}

/// Takes back what was painted outside the shape. The row starts at `left`, and was `before` until then.
pub(super) fn trim(row: &mut [u32], before: &[u32], shape: Rounded, left: i32, y: i32) {
    for ((pixel, before), x) in row.iter_mut().zip(before).zip(left..) {
        let coverage = ((0.5 - distance(shape, x, y)).clamp(0.0, 1.0) * 255.0).round() as u8;
        *pixel = kernels::over(kernels::fade(*pixel | OPAQUE, coverage), *before);
    }
}

pub(super) fn shade(row: &mut [u32], caster: Rounded, length: i32, alpha: u8, left: i32, y: i32) {
    let (caster, spread) = caster.shadow(length);

    for (pixel, x) in row.iter_mut().zip(left..) {
        let depth = (0.5 - distance(caster, x, y) / (2.0 * spread)).clamp(0.0, 1.0);
        let darkness = depth * depth * (3.0 - 2.0 * depth) * SHADOW_ALPHA * f32::from(alpha);
        *pixel = kernels::over((darkness.round() as u32) << 24, *pixel);
    }
}

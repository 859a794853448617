//! The CPU renderer.
//!
//! Drawing layer by layer would carry the whole screen through the cache once per layer. So the
//! screen is cut into bands of a few rows, and each band gets all its layers before the next begins.

mod brush;
mod kernels;
mod memory;
mod pixels;
#[cfg(test)]
mod tests;

pub use memory::Mapping;
pub use pixels::{Canvas, MAX_SIDE, Pixels};
use rustc_hash::FxHashMap;

use self::brush::{Band, Brush};
use crate::geometry::{Rect, Region};
use crate::id::BufferId;
use crate::scene::{Picture, Source};

/// As many pixels as fit a first-level data cache.
const BAND_PIXELS: i32 = 8192;

/// The pixels of each buffer in a picture.
pub type Sources = FxHashMap<BufferId, Pixels>;

/// All that is to be painted with one brush.
struct Strokes<'a> {
    brush: Brush<'a>,
    replacing: Region,
    blending: Region,
}

/// Draws the damaged part of a picture. The canvas must be at least as large as the picture.
pub fn draw(picture: &Picture, sources: &Sources, damage: &Region, canvas: &mut Canvas<'_>) {
    let damage = damage.clipped(picture.size.into());
    if damage.is_empty() {
        return;
    }

    let plan = plan(picture, sources, &damage);
    memory::guarded(sources.values().map(Pixels::memory), || paint_bands(&plan, &damage, canvas));
}

/// What to paint, back to front.
fn plan<'a>(picture: &Picture, sources: &'a Sources, damage: &Region) -> Vec<Strokes<'a>> {
    let background = picture.background.intersection(damage);
    let mut plan = vec![Strokes { brush: Brush::BLACK, replacing: background, blending: Region::default() }];

    for item in &picture.items {
        let area = item.visible.intersection(damage);
        if area.is_empty() {
            continue;
        }

        let image = if let Source::Buffer { id, .. } = item.source { sources.get(&id) } else { None };
        let brush = Brush::new(item, image).unwrap_or(Brush::BLACK);
        plan.push(Strokes { brush, replacing: area.intersection(&item.opaque), blending: area.without(&item.opaque) });
    }
    plan
}

fn paint_bands(plan: &[Strokes<'_>], damage: &Region, canvas: &mut Canvas<'_>) {
    let (bounds, stride) = (damage.bounds(), canvas.stride);
    let rows = (BAND_PIXELS / bounds.width()).clamp(1, 64);
    let mut scratch = if canvas.is_write_only { vec![0; rows as usize * stride] } else { Vec::new() };

    for top in (bounds.top..bounds.bottom).step_by(rows as usize) {
        let area = Rect { top, bottom: bounds.bottom.min(top + rows), ..bounds };
        let pixels = &mut canvas.pixels[top as usize * stride..area.bottom as usize * stride];
        let mut target = Band { pixels, stride, top };

        if !canvas.is_write_only {
            paint_band(plan, area, &mut target);
            continue;
        }

        let mut band = Band { pixels: &mut scratch, stride, top };
        paint_band(plan, area, &mut band);
        for rect in damage.within(area) {
            (rect.top..rect.bottom).for_each(|y| target.row(y, rect).copy_from_slice(band.row(y, rect)));
        }
    }
}

fn paint_band(plan: &[Strokes<'_>], area: Rect, band: &mut Band<'_>) {
    for strokes in plan {
        strokes.replacing.within(area).for_each(|rect| strokes.brush.paint(band, rect, true));
        strokes.blending.within(area).for_each(|rect| strokes.brush.paint(band, rect, false));
    }
}

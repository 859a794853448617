//! The CPU renderer.
//!
//! Drawing layer by layer would carry the whole screen through the cache once per layer. So the
//! screen is cut into bands of a few rows, and each band gets all its layers before the next begins.

mod blur;
mod brush;
mod kernels;
mod memory;
mod pixels;
mod shapes;
#[cfg(test)]
mod tests;
mod turn;

pub use memory::Mapping;
pub use pixels::{Canvas, MAX_SIDE, Pixels};
use rustc_hash::FxHashMap;

use self::blur::Patch;
use self::brush::{Band, Brush};
use crate::geometry::{Rect, Region};
use crate::id::BufferId;
use crate::scene::{Picture, Rounded, Source};

/// As many pixels as fit a first-level data cache.
const BAND_PIXELS: i32 = 8192;

/// A band's rows become columns on a turned panel, and this many fill a cache line there.
const TURNED_BAND_ROWS: i32 = 16;

/// The pixels of each buffer in a picture.
pub type Sources = FxHashMap<BufferId, Pixels>;

/// All that is to be painted with one brush.
struct Strokes<'a> {
    brush: Brush<'a>,
    replacing: Region,
    blending: Region,
    /// What lies in the corners of a rounded shape.
    trimming: Option<(Region, Rounded)>,
}

struct Job<'a> {
    picture: &'a Picture,
    sources: &'a Sources,
    /// What each blurring item shows, by its place in the picture.
    blurs: FxHashMap<usize, Patch>,
}

/// Draws the damaged part of a picture. The damage and the canvas are as the panel has them, and the
/// canvas must be at least as large as that.
pub fn draw(picture: &Picture, sources: &Sources, damage: &Region, canvas: &mut Canvas<'_>) {
    let (panel, whole) = (picture.stored_size(), Rect::from(picture.size));
    let damage = damage.clipped(panel.into()).mapped(|rect| picture.orientation.inverse().rect_to_stored(rect, panel));
    if damage.is_empty() {
        return;
    }

    memory::guarded(sources.values().map(Pixels::memory), || {
        let mut job = Job { picture, sources, blurs: FxHashMap::default() };
        if picture.angle == 0.0 {
            job.prepare_blurs(&damage);
            job.paint(&damage, canvas);
        } else {
            job.prepare_blurs(&whole.into());
            turn::spin(&job.paint_patch(picture.items.len(), whole), picture, canvas);
        }
    });
}

impl Job<'_> {
    /// A blur needs all that is behind it and around it, so it cannot be worked out band by band.
    fn prepare_blurs(&mut self, damage: &Region) {
        let (mut needed, mut blurs) = (damage.clone(), Vec::new());

        for (index, item) in self.picture.items.iter().enumerate().rev() {
            let Source::Blur { radius } = item.source else { continue };
            let area = item.visible.intersection(&needed).bounds();
            if !area.is_empty() {
                let source = blur::source_area(area, radius, self.picture.size);
                needed.add(source);
                blurs.push((index, radius, area, source));
            }
        }

        for (index, radius, area, source) in blurs.into_iter().rev() {
            let blurred = blur::blur(&self.paint_patch(index, source), area, radius);
            self.blurs.insert(index, blurred);
        }
    }

    /// What to paint for the hindmost `count` items, back to front.
    fn plan(&self, count: usize, damage: &Region) -> Vec<Strokes<'_>> {
        let background = self.picture.background.intersection(damage);
        let mut plan =
            vec![Strokes { brush: Brush::BLACK, replacing: background, blending: Region::default(), trimming: None }];

        for (index, item) in self.picture.items[..count].iter().enumerate() {
            let area = item.visible.intersection(damage);
            if area.is_empty() {
                continue;
            }

            let image = if let Source::Buffer { id, .. } = item.source { self.sources.get(&id) } else { None };
            let brush = Brush::new(item, image, self.blurs.get(&index)).unwrap_or(Brush::BLACK);
            let trimming = item.rounded.map(|shape| (area.intersection(&shape.corners().into_iter().collect()), shape));

            let plain = trimming.as_ref().map_or_else(|| area.clone(), |(corners, _)| area.without(corners));
            plan.push(Strokes {
                brush,
                replacing: plain.intersection(&item.opaque),
                blending: plain.without(&item.opaque),
                trimming,
            });
        }
        plan
    }

    fn paint_patch(&self, count: usize, area: Rect) -> Patch {
        let (plan, mut patch) = (self.plan(count, &area.into()), Patch::blank(area));
        let mut band =
            Band { pixels: &mut patch.pixels, stride: area.width() as usize, left: area.left, top: area.top };

        bands(area, band_rows(area)).for_each(|part| paint_band(&plan, part, &mut band));
        patch
    }

    fn paint(&self, damage: &Region, canvas: &mut Canvas<'_>) {
        let (plan, bounds) = (self.plan(self.picture.items.len(), damage), damage.bounds());
        let orientation = self.picture.orientation;

        if orientation.is_upright() && !canvas.is_write_only {
            let mut band = Band { pixels: canvas.pixels, stride: canvas.stride, left: 0, top: 0 };
            return bands(bounds, band_rows(bounds)).for_each(|area| paint_band(&plan, area, &mut band));
        }

        let rows = band_rows(bounds).max(if orientation.quarter_turns % 2 == 1 { TURNED_BAND_ROWS } else { 1 });
        let mut scratch = vec![0; rows as usize * bounds.width() as usize];
        for area in bands(bounds, rows) {
            let mut band =
                Band { pixels: &mut scratch, stride: bounds.width() as usize, left: area.left, top: area.top };
            paint_band(&plan, area, &mut band);
            damage.within(area).for_each(|rect| turn::store(&band, rect, self.picture, canvas));
        }
    }
}

fn band_rows(area: Rect) -> i32 {
    (BAND_PIXELS / area.width()).clamp(1, 64)
}

fn bands(area: Rect, rows: i32) -> impl Iterator<Item = Rect> {
    (area.top..area.bottom).step_by(rows as usize).map(move |top| Rect {
        top,
        bottom: area.bottom.min(top + rows),
        ..area
    })
}

fn paint_band(plan: &[Strokes<'_>], area: Rect, band: &mut Band<'_>) {
    for strokes in plan {
        strokes.replacing.within(area).for_each(|rect| strokes.brush.paint(band, rect, true));
        strokes.blending.within(area).for_each(|rect| strokes.brush.paint(band, rect, false));

        let Some((corners, shape)) = &strokes.trimming else { continue };
        for row in corners.within(area).flat_map(|rect| bands(rect, 1)) {
            let before = band.row(row.top, row).to_vec();
            strokes.brush.paint(band, row, false);
            shapes::trim(band.row(row.top, row), &before, *shape, row.left, row.top);
        }
    }
}

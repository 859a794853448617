//! The CPU renderer.
//!
//! Drawing layer by layer would carry the whole screen through the cache once per layer. So the
//! screen is cut into bands of a few rows, and each band gets all its layers before the next begins.

mod blur;
mod brush;
mod kernels;
mod shapes;
mod turn;

use rustc_hash::FxHashMap;

use self::blur::Patch;
use self::brush::{Band, Brush};
use super::plan::{self, Strokes};
use super::{Artwork, Canvas, Image};
use crate::geometry::{Rect, Region};
use crate::scene::{Item, Picture};

/// As many pixels as fit a first-level data cache.
const BAND_PIXELS: i32 = 8192;

/// A band's rows become columns on a turned panel, and this many fill a cache line there.
const TURNED_BAND_ROWS: i32 = 16;

struct Job<'a> {
    artwork: Artwork<'a>,
    /// What each blurring item shows, by its place in the picture.
    blurs: FxHashMap<usize, Patch>,
}

/// Black, and then each item with its brush.
struct Coats<'a> {
    background: Region,
    items: Vec<(Brush<'a>, Strokes<'a>)>,
}

pub(super) fn draw(artwork: Artwork<'_>, damage: &Region, canvas: &mut Canvas<'_>) {
    let (picture, damage) = (artwork.picture, plan::upright_damage(artwork.picture, damage));
    if damage.is_empty() {
        return;
    }

    artwork.guarded(|| {
        let mut job = Job { artwork, blurs: FxHashMap::default() };
        for plan::Blur { index, radius, area, source } in plan::blurs(picture, &damage) {
            job.blurs.insert(index, blur::blur(&job.paint_patch(index, source), area, radius));
        }

        if picture.angle == 0.0 {
            job.paint(&damage, canvas);
        } else {
            turn::spin(&job.paint_patch(picture.items.len(), picture.size.into()), picture, canvas);
        }
    });
}

/// Draws one unfaded item by itself, with its alpha, in the top left corner of the canvas and turned as the panel is.
pub fn draw_sprite(artwork: Artwork<'_>, item: &Item, canvas: &mut Canvas<'_>) {
    let (mut patch, size) = (Patch::blank(item.bounds), item.bounds.size());

    artwork.guarded(|| {
        let brush = Brush::new(item, artwork.image_of(item).and_then(Image::pixels), None);
        brush.iter().for_each(|brush| brush.paint(&mut patch.band(), item.bounds, true));
    });

    let alone = Picture { size, orientation: artwork.picture.orientation, ..Picture::default() };
    turn::store(&Band { left: 0, top: 0, ..patch.band() }, size.into(), &alone, canvas);
}

impl Job<'_> {
    /// For the hindmost `count` items.
    fn coats(&self, count: usize, damage: &Region) -> Coats<'_> {
        let picture = self.artwork.picture;
        let brush_for = |Strokes { index, item, .. }: &Strokes<'_>| {
            let pixels = self.artwork.image_of(item).and_then(Image::pixels);
            Brush::new(item, pixels, self.blurs.get(index)).unwrap_or(Brush::BLACK)
        };

        let items = plan::strokes(picture, count, damage).into_iter().map(|strokes| (brush_for(&strokes), strokes));
        Coats { background: picture.background.intersection(damage), items: items.collect() }
    }

    fn paint_patch(&self, count: usize, area: Rect) -> Patch {
        let (coats, mut patch) = (self.coats(count, &area.into()), Patch::blank(area));
        bands(area, band_rows(area)).for_each(|part| coats.paint(part, &mut patch.band()));
        patch
    }

    fn paint(&self, damage: &Region, canvas: &mut Canvas<'_>) {
        let picture = self.artwork.picture;
        let (coats, bounds) = (self.coats(picture.items.len(), damage), damage.bounds());

        if picture.orientation.is_upright() && !canvas.is_write_only {
            let mut band = Band { pixels: canvas.pixels, stride: canvas.stride, left: 0, top: 0 };
            return bands(bounds, band_rows(bounds)).for_each(|area| coats.paint(area, &mut band));
        }

        let is_sideways = picture.orientation.quarter_turns % 2 == 1;
        let rows = band_rows(bounds).max(if is_sideways { TURNED_BAND_ROWS } else { 1 });
        let mut scratch = vec![0; rows as usize * bounds.width() as usize];
        for area in bands(bounds, rows) {
            let mut band =
                Band { pixels: &mut scratch, stride: bounds.width() as usize, left: area.left, top: area.top };
            coats.paint(area, &mut band);
            damage.within(area).for_each(|rect| turn::store(&band, rect, picture, canvas));
        }
    }
}

impl Coats<'_> {
    fn paint(&self, area: Rect, band: &mut Band<'_>) {
        self.background.within(area).for_each(|rect| Brush::BLACK.paint(band, rect, true));

        for (brush, strokes) in &self.items {
            strokes.replacing.within(area).for_each(|rect| brush.paint(band, rect, true));
            strokes.blending.within(area).for_each(|rect| brush.paint(band, rect, false));

            let Some(shape) = strokes.item.rounded else { continue };
            for row in strokes.trimming.within(area).flat_map(|rect| bands(rect, 1)) {
                let before = band.row(row.top, row).to_vec();
                brush.paint(band, row, false);
                shapes::trim(band.row(row.top, row), &before, shape, row.left, row.top);
            }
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

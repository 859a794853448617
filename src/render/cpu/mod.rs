//! The CPU renderer.
//!
//! Drawing layer by layer would carry the whole screen through the cache once per layer. So the
//! screen is cut into bands of a few rows, and each band gets all its layers before the next begins.
//! The screen's own memory is written once and never read, as scan-out memory is often uncached.

mod blur;
mod brush;
mod patch;
mod shapes;
mod turn;

use fanlight_kernels::Target;
use rustc_hash::FxHashMap;

use self::brush::Brush;
use self::patch::{Band, Patch};
use super::pixels::OPAQUE;
use super::plan::{self, Strokes};
use super::{Artwork, Canvas, Image};
use crate::geometry::{Rect, Region};
use crate::scene::{Item, Picture};

/// Half of a first-level data cache, which leaves room for what is blended in.
const BAND_PIXELS: i32 = 4096;

/// A band's rows become columns on a turned panel, where each visit to a row should fill a few cache lines.
const TURNED_BAND_ROWS: i32 = 64;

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
    let picture = artwork.picture;
    let damage = plan::upright_damage(artwork.picture, damage);
    if damage.is_empty() {
        return;
    }

    artwork.guarded(|| {
        let mut job = Job { artwork, blurs: FxHashMap::default() };
        for plan::Blur { index, radius, area, source } in plan::blurs(picture, &damage) {
            job.blurs.insert(index, blur::blur(&job.paint_patch(index, source), area, radius));
        }

        if picture.angle == 0.0 {
            job.paint(&damage, &mut Target::new(canvas.pixels, canvas.stride));
        } else {
            turn::spin(&job.paint_patch(picture.items.len(), picture.size.into()), picture, canvas);
        }
    });
}

/// Draws one unfaded item by itself, with its alpha, in the top left corner of the canvas and turned as the panel is.
pub fn draw_sprite(artwork: Artwork<'_>, item: &Item, canvas: &mut Canvas<'_>) {
    let mut patch = Patch::blank(item.bounds);
    let size = item.bounds.size();

    artwork.guarded(|| {
        let brush = Brush::new(item, item.bounds, artwork.image_of(item).and_then(Image::pixels), None);
        brush.into_iter().for_each(|mut brush| brush.paint(&mut patch.band(), item.bounds, true));
    });

    let alone = Picture { size, orientation: artwork.picture.orientation, ..Picture::default() };
    turn::store(
        (&patch.pixels, size.width as usize),
        size.into(),
        &alone,
        &mut Target::new(canvas.pixels, canvas.stride),
    );
}

impl Job<'_> {
    /// For the hindmost `count` items.
    fn coats(&self, count: usize, damage: &Region) -> Coats<'_> {
        let picture = self.artwork.picture;
        let brush_for = |Strokes { index, item, .. }: &Strokes<'_>| {
            let pixels = self.artwork.image_of(item).and_then(Image::pixels);
            Brush::new(item, item.bounds.intersection(damage.bounds()), pixels, self.blurs.get(index))
                .unwrap_or(Brush::Color(OPAQUE))
        };

        let items = plan::strokes(picture, count, damage).into_iter().map(|strokes| (brush_for(&strokes), strokes));
        Coats { background: picture.background.intersection(damage), items: items.collect() }
    }

    fn paint_patch(&self, count: usize, area: Rect) -> Patch {
        let mut coats = self.coats(count, &area.into());
        let mut patch = Patch::blank(area);
        bands(area, band_rows(area)).for_each(|part| coats.paint(part, &mut patch.band()));
        patch
    }

    fn paint(&self, damage: &Region, target: &mut Target<'_>) {
        let picture = self.artwork.picture;
        let mut coats = self.coats(picture.items.len(), damage);
        let bounds = damage.bounds();

        let is_sideways = picture.orientation.quarter_turns % 2 == 1;
        let rows = if is_sideways { TURNED_BAND_ROWS } else { band_rows(bounds) };
        let mut scratch = Vec::new();
        let stride = bounds.width() as usize;

        for area in bands(bounds, rows) {
            if coats.only_brush_in(area).is_some_and(|brush| brush.store(area, picture, target)) {
                continue;
            }

            scratch.resize(area.height() as usize * stride, 0);
            let mut band = Band { pixels: &mut scratch, stride, left: area.left, top: area.top };
            coats.paint(area, &mut band);
            damage.within(area).for_each(|rect| turn::store(band.starting_at(rect), rect, picture, target));
        }
    }
}

impl<'a> Coats<'a> {
    /// Where one opaque image is all that shows, its pixels need not pass through a band.
    fn only_brush_in(&mut self, area: Rect) -> Option<&mut Brush<'a>> {
        let touches = |strokes: &Strokes<'_>| {
            [&strokes.replacing, &strokes.blending, &strokes.trimming]
                .iter()
                .any(|part| part.within(area).next().is_some())
        };

        let (brush, strokes) = self.items.iter_mut().rfind(|(_, strokes)| touches(strokes))?;
        strokes.replacing.rects().iter().any(|rect| rect.encloses(area)).then_some(brush)
    }

    fn paint(&mut self, area: Rect, band: &mut Band<'_>) {
        self.background.within(area).for_each(|rect| Brush::Color(OPAQUE).paint(band, rect, true));

        for (brush, strokes) in &mut self.items {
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

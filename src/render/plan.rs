//! Which part of which item a redraw has to paint, whichever renderer does it.

use crate::geometry::{Insets, Placement, Point, Rect, Region, Size};
use crate::scene::{Item, Picture, Source, blur_plan};

/// All that is to be painted of one item.
pub(super) struct Strokes<'a> {
    /// Its place in the picture.
    pub index: usize,
    pub item: &'a Item,
    pub replacing: Region,
    pub blending: Region,
    /// What lies in the corners of its rounded shape.
    pub trimming: Region,
}

/// A blur needs all that is behind it and around it, so it is worked out before anything is painted.
pub(super) struct Blur {
    pub index: usize,
    pub radius: i32,
    /// What is wanted of it, and what must be drawn for that.
    pub area: Rect,
    pub source: Rect,
}

/// The part of the upright picture to draw, for damage as the panel has it.
pub(super) fn upright_damage(picture: &Picture, damage: &Region) -> Region {
    let panel = picture.stored_size();
    let inverse = picture.orientation.inverse();
    let damage = damage.clipped(panel.into()).mapped(|rect| inverse.rect_to_stored(rect, panel));

    if picture.angle == 0.0 || damage.is_empty() { damage } else { Rect::from(picture.size).into() }
}

/// What to paint for the hindmost `count` items, back to front.
pub(super) fn strokes<'a>(picture: &'a Picture, count: usize, damage: &Region) -> Vec<Strokes<'a>> {
    let plan = |(index, item): (usize, &'a Item)| {
        let area = Some(item.visible.intersection(damage)).filter(|area| !area.is_empty())?;
        let corners: Region = item.rounded.iter().flat_map(|shape| shape.corners()).collect();
        let plain = area.without(&corners);

        Some(Strokes {
            index,
            item,
            replacing: plain.intersection(&item.opaque),
            blending: plain.without(&item.opaque),
            trimming: area.intersection(&corners),
        })
    };

    picture.items[..count].iter().enumerate().filter_map(plan).collect()
}

/// Back to front.
pub(super) fn blurs(picture: &Picture, damage: &Region) -> Vec<Blur> {
    let mut needed = damage.clone();
    let mut blurs = Vec::new();

    for (index, item) in picture.items.iter().enumerate().rev() {
        let Source::Blur { radius } = item.source else { continue };
        let area = item.visible.intersection(&needed).bounds();
        if !area.is_empty() {
            let source = blur_source(area, radius, picture.size);
            needed.add(source);
            blurs.push(Blur { index, radius, area, source });
        }
    }

    blurs.reverse();
    blurs
}

/// The grid that a blur shrinks on is fixed to the picture, so a part comes out exactly as it does in the whole.
fn blur_source(area: Rect, radius: i32, picture: Size) -> Rect {
    let plan = blur_plan(radius);
    let cell = plan.cell;
    let margin = plan.reach() - plan.cell;
    let grown = area.grow(Insets::even(margin));

    let down = |edge: i32| edge.div_euclid(cell) * cell;
    let up = |edge: i32| (edge + cell - 1).div_euclid(cell) * cell;
    Rect::new(down(grown.left), down(grown.top), up(grown.right), up(grown.bottom)).intersection(picture.into())
}

/// Where in its buffer, as that is stored, an item finds a point of the display.
pub fn to_buffer(item: &Item, point: Point) -> Point {
    let Source::Buffer { size, orientation, crop, .. } = item.source else { return point };
    orientation.to_stored(Placement::fitting(item.dest.into(), crop).to_outer(point), orientation.turn_size(size))
}

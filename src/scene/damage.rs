//! Finds what differs between a display's successive pictures.

use rustc_hash::FxHashMap;

use super::layer::{Content, Layer};
use super::picture::{Item, ItemKey, Part, Picture, Source, blur_plan};
use super::tree::LayerTree;
use crate::geometry::{Orientation, Placement, Rect, Region, Size};
use crate::id::BufferId;

#[derive(Debug)]
struct Drawn {
    item: Item,
    /// Its place in the picture, from the back.
    order: usize,
    version: u64,
}

#[derive(Debug, Default)]
pub struct DamageTracker {
    /// Unset until there has been a frame.
    previous: Option<FxHashMap<ItemKey, Drawn>>,
    /// The size, orientation and angle of the last picture.
    lie: (Size, Orientation, f64),
    /// Whether the last damage was all the cursor's doing.
    pub(super) is_cursor_only: bool,
}

impl DamageTracker {
    /// The damage is as the panel has it.
    pub(super) fn advance(&mut self, picture: &Picture, layers: &LayerTree) -> Region {
        let version = |item: &Item| layers.get(item.key.layer).map_or(0, |layer| layer.version);
        let record =
            |(order, item): (usize, &Item)| (item.key, Drawn { item: item.clone(), order, version: version(item) });
        let previous = self.previous.replace(picture.items.iter().enumerate().map(record).collect());

        let lie = (picture.size, picture.orientation, picture.angle);
        let is_steady = std::mem::replace(&mut self.lie, lie) == lie && picture.angle == 0.0;
        self.is_cursor_only = is_steady && previous.is_some();

        let Some(mut previous) = previous.filter(|_| is_steady) else {
            return Rect::from(picture.stored_size()).into();
        };

        let mut damage = Region::default();
        let mut add = |item: &Item, region: &Region| {
            self.is_cursor_only &= item.cursor || region.is_empty();
            for rect in region.rects() {
                damage.add_roughly(*rect);
            }
        };

        let mut frontmost = 0;

        for item in &picture.items {
            let Some(old) = previous.remove(&item.key) else {
                add(item, &item.visible);
                continue;
            };

            // Of any two items that swapped places, the one now in front is caught here.
            let restacked = old.order < frontmost;
            frontmost = frontmost.max(old.order);

            let unmoved = !restacked && looks_alike(&old.item, item);
            match content_damage(item, layers.get(item.key.layer), old.version).filter(|_| unmoved) {
                Some(changed) => add(item, &changed.intersection(&item.visible)),
                None => {
                    add(item, &old.item.visible);
                    add(item, &item.visible);
                }
            }
        }

        for gone in previous.values() {
            add(&gone.item, &gone.item.visible);
        }

        spread_through_blurs(&mut damage, picture);
        damage.mapped(|rect| picture.orientation.rect_to_stored(rect, picture.size))
    }
}

fn spread_through_blurs(damage: &mut Region, picture: &Picture) {
    for item in &picture.items {
        let Source::Blur { radius } = item.source else { continue };
        let reached: Vec<Rect> = damage
            .rects()
            .iter()
            .flat_map(|rect| item.visible.within(rect.grow(blur_plan(radius).margins())))
            .collect();
        for rect in reached {
            damage.add_roughly(rect);
        }
    }
}

/// Whether the two differ in nothing but their pixels.
fn looks_alike(old: &Item, new: &Item) -> bool {
    let anonymous = |mut source: Source| {
        if let Source::Buffer { id, .. } = &mut source {
            *id = BufferId(0);
        }
        source
    };

    anonymous(old.source) == anonymous(new.source)
        && (old.dest, old.bounds, old.rounded, old.alpha, &old.opaque)
            == (new.dest, new.bounds, new.rounded, new.alpha, &new.opaque)
}

/// Where the layer's pixels have changed since `version`, on the display, if that is known.
fn content_damage(item: &Item, layer: Option<&Layer>, version: u64) -> Option<Region> {
    let mut changed = Region::default();
    let has_pixels = item.key.part == Part::Content && item.buffer_id().is_some();
    let Some(layer @ Layer { content: Content::Buffer(buffer), .. }) = layer.filter(|_| has_pixels) else {
        return Some(changed);
    };

    let to_display = Placement::fitting(buffer.layer_size.into(), item.dest.into());
    let reach = item.source.filter_reach(item.dest);
    for rect in layer.damage_since(version)?.filter(|rect| !rect.is_empty()) {
        changed.add_roughly(to_display.rect_to_outer(rect).round_out().grow(reach).intersection(item.bounds));
    }
    Some(changed)
}

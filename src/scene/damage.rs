//! Finds what differs between a display's successive pictures.

use rustc_hash::FxHashMap;

use super::layer::{Content, Layer};
use super::picture::{Item, Picture, Source};
use crate::geometry::{Placement, Rect, Region};
use crate::id::{BufferId, LayerId};

#[derive(Debug)]
struct Drawn {
    item: Item,
    /// Its place in the picture, from the back.
    order: usize,
    version: u64,
}

#[derive(Debug, Default)]
pub(super) struct DamageTracker {
    /// Unset until there has been a frame.
    previous: Option<FxHashMap<LayerId, Drawn>>,
}

impl DamageTracker {
    pub fn advance(&mut self, picture: &Picture, layers: &FxHashMap<LayerId, Layer>) -> Region {
        let record = |(order, item): (usize, &Item)| {
            (item.layer, Drawn { item: item.clone(), order, version: layers[&item.layer].version })
        };
        let Some(mut previous) = self.previous.replace(picture.items.iter().enumerate().map(record).collect()) else {
            return Rect::from(picture.size).into();
        };

        let mut damage = Region::default();
        let mut add = |region: &Region| region.rects().iter().for_each(|rect| damage.add_roughly(*rect));
        let mut frontmost = 0;

        for item in &picture.items {
            let Some(old) = previous.remove(&item.layer) else {
                add(&item.visible);
                continue;
            };

            // Of any two items that swapped places, the one now in front is caught here.
            let restacked = old.order < frontmost;
            frontmost = frontmost.max(old.order);

            let unmoved = !restacked && looks_alike(&old.item, item);
            match content_damage(item, &layers[&item.layer], old.version).filter(|_| unmoved) {
                Some(changed) => add(&changed.intersection(&item.visible)),
                None => {
                    add(&old.item.visible);
                    add(&item.visible);
                }
            }
        }

        previous.values().for_each(|gone| add(&gone.item.visible));
        damage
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
        && (old.dest, old.bounds, old.alpha, &old.opaque) == (new.dest, new.bounds, new.alpha, &new.opaque)
}

/// Where the layer's pixels have changed since `version`, on the display, if that is known.
fn content_damage(item: &Item, layer: &Layer, version: u64) -> Option<Region> {
    let mut changed = Region::default();
    let Content::Buffer(buffer) = &layer.content else { return Some(changed) };

    let to_display = Placement::fitting(buffer.layer_size.into(), item.dest.into());
    let reach = item.source.filter_reach(item.dest);
    for rect in layer.damage_since(version)?.filter(|rect| !rect.is_empty()) {
        changed.add_roughly(to_display.rect_to_outer(rect).round_out().grow(reach).intersection(item.bounds));
    }
    Some(changed)
}

//! Why a layer is not to be seen.

use rustc_hash::{FxHashMap, FxHashSet};

use super::flatten::MAX_DEPTH;
use super::{Content, Layer, Picture, Scene};
use crate::geometry::Rect;
use crate::id::LayerId;
use crate::time::Time;

impl Scene {
    /// A reason for each layer that puts no pixel on a display, by itself or through its children.
    pub fn explain_invisible(&self, now: Time) -> FxHashMap<LayerId, &'static str> {
        let mut placed = FxHashSet::default();
        let mut seen = FxHashSet::default();

        for (id, display) in &self.displays {
            let size = display.projection.size;
            let items = self.flatten(*id, size, now.max(display.shown_at)).unwrap_or_default().items;
            let family =
                |item: &super::Item| self.tree.lineage(item.key.mirror.unwrap_or(item.key.layer)).map(|(id, _)| id);

            placed.extend(items.iter().flat_map(family));
            seen.extend(Picture::new(size, items).items.iter().flat_map(family));
        }

        let reason = |id, layer| if placed.contains(&id) { "it is covered" } else { self.why_unplaced(id, layer, now) };
        self.tree.iter().filter(|(id, _)| !seen.contains(id)).map(|(id, layer)| (id, reason(id, layer))).collect()
    }

    /// The box on its display around all that each layer and its children draw.
    pub fn layer_bounds(&self, now: Time) -> FxHashMap<LayerId, Rect> {
        let mut bounds = FxHashMap::<LayerId, Rect>::default();

        for (id, display) in self.displays.iter().filter(|(_, display)| display.mirror_of.is_none()) {
            for item in self.flatten(*id, display.projection.size, now.max(display.shown_at)).unwrap_or_default().items
            {
                for (layer, _) in self.tree.lineage(item.key.mirror.unwrap_or(item.key.layer)) {
                    bounds.entry(layer).and_modify(|so_far| *so_far = so_far.union(item.bounds)).or_insert(item.bounds);
                }
            }
        }
        bounds
    }

    fn why_unplaced(&self, id: LayerId, layer: &Layer, now: Time) -> &'static str {
        let lineage = |id| self.tree.lineage(id).map(|(_, layer)| layer).take(MAX_DEPTH + 1);
        let alpha = |layer: &Layer| layer.alpha * layer.leash.map_or(1.0, |leash| leash.pose_at(now).alpha);
        let window_of = |id| {
            self.tree.lineage(id).find(|(_, layer)| matches!(layer.input, super::Input::Window(_))).map(|(id, _)| id)
        };

        let is_stray = |anchor| {
            self.display_of(anchor).is_none()
                || lineage(anchor).any(|layer| layer.hidden)
                || (layer.is_confined && window_of(anchor) != window_of(id))
        };

        if layer.hidden {
            "it is hidden"
        } else if lineage(id).count() > MAX_DEPTH {
            "it is nested too deeply"
        } else if self.display_of(id).is_none() {
            "it is on no display"
        } else if lineage(id).any(|layer| layer.hidden) {
            "a layer above it is hidden"
        } else if layer.relative_to.is_some_and(is_stray) {
            "the layer that it is relative to is hidden, or in another window"
        } else if lineage(id).map(alpha).product::<f32>() < 0.5 / 255.0 {
            "it is fully transparent"
        } else if layer.content == Content::None && layer.shadow == 0.0 && layer.blur == 0.0 {
            "it has nothing to draw"
        } else {
            "it is cropped away, or off the display"
        }
    }
}

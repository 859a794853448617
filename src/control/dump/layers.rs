use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::geometry::Rect;
use crate::id::LayerId;
use crate::scene::{Content, Layer, Scene};
use crate::time::Time;
use crate::wayland::Frontend;

/// Common JSON parsers give up on much more nesting than this makes.
const MAX_DEPTH: usize = 56;

struct Dump<'a> {
    scene: &'a Scene,
    reasons: FxHashMap<LayerId, &'static str>,
    bounds: FxHashMap<LayerId, Rect>,
    now: Time,
}

/// The counts include what is on no display, so that a leak shows.
pub(super) fn dump(frontend: &Frontend) -> Value {
    let wm = &frontend.model.wm;
    let scene = &frontend.model.scene;
    let now = frontend.clock.now();
    let dump = Dump { scene, reasons: scene.explain_invisible(now), bounds: scene.layer_bounds(now), now };

    let mut loose: Vec<LayerId> =
        scene.layers().filter(|(_, layer)| layer.is_confined && layer.parent.is_none()).map(|(id, _)| id).collect();
    loose.sort();

    json!({
        "layer_count": scene.layer_count(),
        "buffer_count": frontend.buffers.count(),
        "displays": wm.displays().filter_map(|(id, _)| dump.describe(wm.display_layer(id)?, 0)).collect::<Value>(),
        "offscreen": loose.into_iter().filter_map(|id| dump.describe(id, 0)).collect::<Value>(),
    })
}

impl Dump<'_> {
    fn describe(&self, id: LayerId, depth: usize) -> Option<Value> {
        let layer = self.scene.layer(id).filter(|_| depth < MAX_DEPTH)?;
        let mut children = layer.children.clone();
        children.sort_by_key(|child| std::cmp::Reverse((self.scene.layer(*child).map(|child| child.z), *child)));

        let Layer { placement, content, .. } = layer;
        let set = |value: f32| (value != 0.0).then_some(value);

        Some(json!({
            "kind": kind(content),
            "id": id,
            "z": layer.z,
            "relative_to": layer.relative_to,
            "position": [placement.origin.x, placement.origin.y],
            "scale": [placement.scale_x, placement.scale_y],
            "size": if let Content::Buffer(buffer) = content { Some(buffer.layer_size) } else { None },
            "mirror_of": if let Content::Mirror(source) = content { Some(source) } else { None },
            "bounds": self.bounds.get(&id),
            "crop": layer.crop,
            "alpha": layer.alpha,
            "corner_radius": set(layer.corner_radius),
            "shadow": set(layer.shadow),
            "blur": set(layer.blur),
            "hidden": layer.hidden,
            "secure": layer.secure,
            "animating": layer.leash.is_some_and(|leash| self.now < leash.end()),
            "visible": !self.reasons.contains_key(&id),
            "invisible_reason": self.reasons.get(&id),
            "children": children.into_iter().filter_map(|child| self.describe(child, depth + 1)).collect::<Value>(),
        }))
    }
}

fn kind(content: &Content) -> &'static str {
    match content {
        Content::None => "container",
        Content::Color(_) => "color",
        Content::Buffer(_) => "buffer",
        Content::Mirror(_) => "mirror",
        Content::Still(_) => "snapshot",
    }
}

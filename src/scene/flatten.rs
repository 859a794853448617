//! The walk that turns a display's tree into flat lists, with all that is inherited resolved.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::layer::{Buffer, Content, Input, Layer};
use super::picture::{Item, Source};
use crate::geometry::{Insets, Placement, Rect, Region, Shape};
use crate::id::LayerId;
use crate::input::{InputFlags, InputInfo, InputWindow};
use crate::time::Time;

#[derive(Default)]
pub(super) struct Flattened {
    /// Back to front.
    pub items: Vec<Item>,
    /// Front to back.
    pub windows: Vec<InputWindow>,
    pub shown: Vec<LayerId>,
    pub animating: bool,
}

#[derive(Clone, Copy)]
struct Inherited<'a> {
    placement: Placement,
    clip: Rect,
    alpha: f32,
    secure: bool,
    cursor: bool,
    window: Option<&'a Arc<InputInfo>>,
}

struct Walk<'a> {
    layers: &'a FxHashMap<LayerId, Layer>,
    root: LayerId,
    display: Inherited<'a>,
    time: Time,
    flat: Flattened,
}

pub(super) fn flatten(layers: &FxHashMap<LayerId, Layer>, root: LayerId, area: Rect, time: Time) -> Flattened {
    let display = Inherited {
        placement: Placement::at(-area.left, -area.top),
        clip: area.size().into(),
        alpha: 1.0,
        secure: false,
        cursor: false,
        window: None,
    };

    let mut walk = Walk { layers, root, display, time, flat: Flattened::default() };
    walk.visit(root, display);
    walk.flat.windows.reverse();
    walk.flat
}

/// The items of a layer's subtree, as if it were alone on a display and not hidden.
pub(super) fn flatten_alone(layers: &FxHashMap<LayerId, Layer>, layer: LayerId, area: Rect, time: Time) -> Vec<Item> {
    if layers.contains_key(&layer) { flatten(layers, layer, area, time).items } else { Vec::new() }
}

impl<'a> Walk<'a> {
    /// Recurses as deep as the tree is, which the limit on nested subsurfaces bounds.
    fn visit(&mut self, id: LayerId, parent: Inherited<'a>) {
        let layer = &self.layers[&id];
        let own = self.inherit(layer, parent);
        self.flat.animating |= layer.fade.is_some_and(|fade| self.time < fade.end());

        let mut order: Vec<(i32, LayerId, Inherited<'a>)> = Vec::new();
        for child_id in &layer.children {
            let child = &self.layers[child_id];
            if !child.hidden && child.relative_to.is_none() {
                order.push((child.z, *child_id, own));
            }
        }
        for relative_id in &layer.relatives {
            let relative = &self.layers[relative_id];
            if let Some(inherited) = relative.parent.filter(|_| !relative.hidden).and_then(|id| self.resolve(id)) {
                order.push((relative.z, *relative_id, inherited));
            }
        }
        order.sort_unstable_by_key(|(z, id, _)| (*z, *id));

        let (behind, in_front) = order.split_at(order.partition_point(|(z, ..)| *z < 0));
        behind.iter().for_each(|(_, child, inherited)| self.visit(*child, *inherited));
        self.add_input(id, layer, own);
        self.add_content(id, layer, own);
        in_front.iter().for_each(|(_, child, inherited)| self.visit(*child, *inherited));
    }

    /// What a layer passes to its children, unless it is hidden or not on this display.
    fn resolve(&self, id: LayerId) -> Option<Inherited<'a>> {
        let layer = self.layers.get(&id).filter(|layer| !layer.hidden)?;
        let parent = if id == self.root { self.display } else { self.resolve(layer.parent?)? };
        Some(self.inherit(layer, parent))
    }

    fn inherit(&self, layer: &'a Layer, parent: Inherited<'a>) -> Inherited<'a> {
        let placement = layer.placement.within(parent.placement);
        let crop = layer.crop.map(|crop| placement.rect_to_outer(crop).round());

        Inherited {
            placement,
            clip: crop.map_or(parent.clip, |crop| crop.intersection(parent.clip)),
            alpha: parent.alpha * layer.alpha * layer.fade.map_or(1.0, |fade| fade.value_at(self.time)),
            secure: parent.secure || layer.secure,
            cursor: parent.cursor || layer.cursor,
            window: if let Input::Window(info) = &layer.input { Some(info) } else { parent.window },
        }
    }

    fn add_input(&mut self, id: LayerId, layer: &Layer, own: Inherited<'_>) {
        let Some(info) = own.window else { return };
        let (frame, touchable, is_surface): (Rect, &Shape, bool) = match (&layer.input, &layer.content) {
            (Input::Window(_), _) => (info.frame, &info.touchable, false),
            (Input::Surface(shape), Content::Buffer(buffer)) if info.flags.contains(InputFlags::PER_SURFACE) => {
                (buffer.layer_size.into(), shape, true)
            }
            _ => return,
        };

        self.flat.windows.push(InputWindow {
            layer: id,
            info: info.clone(),
            is_surface,
            touchable: touchable.clone(),
            placement: own.placement,
            frame: own.placement.rect_to_outer(frame).round().intersection(own.clip),
            clip: own.clip,
            alpha: own.alpha,
        });
    }

    fn add_content(&mut self, id: LayerId, layer: &Layer, own: Inherited<'_>) {
        let (source, dest, opaque) = match &layer.content {
            Content::None => return,
            Content::Color(color) => (Source::Color(*color), own.clip, own.clip.into()),
            Content::Buffer(buffer) => {
                self.flat.shown.push(id);
                let dest = own.placement.rect_to_outer(buffer.layer_size).round();
                let has_alpha = buffer.has_alpha && !layer.opaque;
                let source = Source::Buffer {
                    id: buffer.id,
                    size: buffer.size,
                    orientation: buffer.orientation,
                    has_alpha,
                    crop: buffer.source,
                };

                let opaque =
                    if has_alpha { promised_opaque(buffer, dest, source.filter_reach(dest)) } else { dest.into() };
                (source, dest, opaque)
            }
        };

        let alpha = (own.alpha.clamp(0.0, 1.0) * 255.0).round() as u8;
        let bounds = dest.intersection(own.clip);
        if alpha == 0 || bounds.is_empty() {
            return;
        }

        self.flat.items.push(Item {
            layer: id,
            source,
            dest,
            bounds,
            alpha,
            opaque: if alpha == u8::MAX { opaque.clipped(bounds) } else { Region::default() },
            visible: Region::default(),
            secure: own.secure,
            cursor: own.cursor,
        });
    }
}

/// The client's opaque region on the display, less the rim that filtering mixes with its surroundings.
fn promised_opaque(buffer: &Buffer, dest: Rect, reach: Insets) -> Region {
    let whole = Rect::from(buffer.layer_size);
    let to_display = Placement::fitting(whole.into(), dest.into());
    let on_display = |rect: &Rect| {
        if rect.encloses(whole) { dest } else { to_display.rect_to_outer(*rect).round_in().shrink(reach) }
    };

    buffer.opaque.rects().iter().map(on_display).collect()
}

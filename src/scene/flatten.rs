//! The walk that turns a tree into flat lists, with all that is inherited resolved.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::layer::{Buffer, Content, Input, Layer};
use super::picture::{Item, ItemKey, Part, Rounded, Source};
use super::tree::LayerTree;
use crate::geometry::{Insets, Placement, Rect, Region, Shape};
use crate::id::LayerId;
use crate::input::{InputFlags, InputInfo, InputWindow};
use crate::time::Time;

/// Layers further than this from the root are left out, which bounds the walk's recursion.
pub(super) const MAX_DEPTH: usize = 96;

/// The furthest that a shadow or a blur reaches, in display pixels.
const MAX_EFFECT: f64 = 256.0;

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
    rounded: Option<Rounded>,
    alpha: f32,
    secure: bool,
    cursor: bool,
    window: Option<&'a Arc<InputInfo>>,
}

/// A subtree's top, and what that is given.
#[derive(Clone, Copy)]
struct Root<'a> {
    layer: LayerId,
    given: Inherited<'a>,
    /// The layer that mirrors the subtree, if this is such a copy.
    mirror: Option<LayerId>,
}

struct Walk<'a> {
    tree: &'a LayerTree,
    root: Root<'a>,
    time: Time,
    flat: Flattened,
}

/// A layer's subtree, placed and clipped. The layer counts as shown and at rest, whatever its own state.
pub(super) fn flatten(tree: &LayerTree, layer: LayerId, placement: Placement, clip: Rect, time: Time) -> Flattened {
    let given = Inherited {
        placement,
        clip,
        rounded: None,
        alpha: 1.0,
        secure: tree.is_secure(layer),
        cursor: false,
        window: None,
    };

    let mut walk = Walk { tree, root: Root { layer, given, mirror: None }, time, flat: Flattened::default() };
    walk.visit(layer, given, 0);
    walk.flat.windows.reverse();
    walk.flat
}

impl<'a> Walk<'a> {
    fn visit(&mut self, id: LayerId, parent: Inherited<'a>, depth: usize) {
        let Some(layer) = self.tree.get(id).filter(|_| depth <= MAX_DEPTH) else { return };
        let own = self.inherit(id, layer, parent);
        self.flat.animating |= layer.leash.is_some_and(|leash| self.time < leash.end());

        let mut order: Vec<(i32, LayerId, Inherited<'a>)> = Vec::new();
        for (child_id, child) in self.tree.shown(&layer.children).filter(|(_, child)| child.relative_to.is_none()) {
            order.push((child.z, child_id, own));
        }

        for (relative_id, relative) in self.tree.shown(&layer.relatives).filter(|(id, _)| *id != self.root.layer) {
            let is_allowed = |from: &Inherited<'_>| {
                !relative.is_confined || from.window.map(|info| info.window) == own.window.map(|info| info.window)
            };

            let inherited = relative.parent.and_then(|id| self.resolve(id, 0)).filter(is_allowed);
            order.extend(inherited.map(|inherited| (relative.z, relative_id, inherited)));
        }

        order.sort_unstable_by_key(|(z, id, _)| (*z, *id));
        let (behind, in_front) = order.split_at(order.partition_point(|(z, ..)| *z < 0));

        self.add_effects(id, layer, own, parent);
        for (_, child, inherited) in behind {
            self.visit(*child, *inherited, depth + 1);
        }

        if self.root.mirror.is_none() {
            self.add_input(id, layer, own);
        }

        self.add_content(id, layer, own, depth);
        for (_, child, inherited) in in_front {
            self.visit(*child, *inherited, depth + 1);
        }
    }

    /// What a layer passes to its children, unless it is hidden or not under the root.
    fn resolve(&self, id: LayerId, depth: usize) -> Option<Inherited<'a>> {
        let is_root = id == self.root.layer;
        let layer = self.tree.get(id).filter(|layer| (is_root || !layer.hidden) && depth <= MAX_DEPTH)?;
        let parent = if is_root { self.root.given } else { self.resolve(layer.parent?, depth + 1)? };
        Some(self.inherit(id, layer, parent))
    }

    fn inherit(&self, id: LayerId, layer: &'a Layer, mut parent: Inherited<'a>) -> Inherited<'a> {
        if let Some(leash) = layer.leash.filter(|_| id != self.root.layer) {
            let pose = leash.pose_at(self.time);
            if leash.clips && self.time < leash.end() {
                parent.clip = parent.placement.rect_to_outer(leash.area).round().intersection(parent.clip);
            }

            parent.placement = leash.placement(pose).within(parent.placement);
            parent.alpha *= pose.alpha;
        }

        // A mirror puts its copy where it is itself.
        let is_copy = id == self.root.layer && self.root.mirror.is_some();
        let placement =
            if is_copy { Placement { origin: Default::default(), ..layer.placement } } else { layer.placement };
        let placement = placement.within(parent.placement);

        let crop = layer.crop.map(|crop| placement.rect_to_outer(crop).round());
        let mut own = Inherited {
            placement,
            clip: crop.map_or(parent.clip, |crop| crop.intersection(parent.clip)),
            rounded: parent.rounded,
            alpha: parent.alpha * layer.alpha,
            secure: parent.secure || layer.secure,
            cursor: parent.cursor || layer.cursor,
            window: if let Input::Window(info) = &layer.input { Some(info) } else { parent.window },
        };

        if layer.corner_radius > 0.0 {
            let outline = outline(layer, &own);
            own.rounded = Some(outline);
            own.clip = own.clip.intersection(outline.rect);
        }
        own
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

    /// A shadow lies outside its layer's crop, so only the parent clips it.
    fn add_effects(&mut self, id: LayerId, layer: &Layer, own: Inherited<'_>, parent: Inherited<'_>) {
        let in_pixels = |length: f32| (f64::from(length) * own.placement.least_scale()).min(MAX_EFFECT).round() as i32;

        if in_pixels(layer.blur) > 0 {
            let source = Source::Blur { radius: in_pixels(layer.blur) };
            self.add_item(id, Part::Blur, source, outline(layer, &own).rect, Region::default(), own);
        }

        if in_pixels(layer.shadow) > 0 {
            let caster = outline(layer, &own);
            let length = in_pixels(layer.shadow);
            let dest = caster.rect.grow(Insets::even(length));
            let around = Inherited { clip: parent.clip, rounded: parent.rounded, ..own };
            self.add_item(id, Part::Shadow, Source::Shadow { caster, length }, dest, Region::default(), around);
        }
    }

    fn add_content(&mut self, id: LayerId, layer: &Layer, own: Inherited<'a>, depth: usize) {
        match &layer.content {
            Content::None => {}
            Content::Color(color) => {
                self.add_item(id, Part::Content, Source::Color(*color), own.clip, own.clip.into(), own);
            }
            Content::Buffer(buffer) => self.add_buffer(id, buffer, layer.opaque, own),
            Content::Still(items) => self.add_still(id, items, own),
            // A mirror within a mirror shows nothing, or one could show itself.
            Content::Mirror(source) if self.root.mirror.is_none() => {
                let given = Inherited { secure: own.secure || self.tree.is_secure(*source), ..own };
                let outer = std::mem::replace(&mut self.root, Root { layer: *source, given, mirror: Some(id) });
                self.visit(*source, given, depth + 1);
                self.root = outer;
            }
            Content::Mirror(_) => {}
        }
    }

    fn add_buffer(&mut self, id: LayerId, buffer: &Buffer, is_opaque: bool, own: Inherited<'_>) {
        if self.root.mirror.is_none() {
            self.flat.shown.push(id);
        }

        let dest = own.placement.rect_to_outer(buffer.layer_size).round();
        let has_alpha = buffer.has_alpha && !is_opaque;

        let source = Source::Buffer {
            id: buffer.id,
            size: buffer.size,
            orientation: buffer.orientation,
            has_alpha,
            crop: buffer.source,
        };

        let opaque = if has_alpha { promised_opaque(buffer, dest, source.filter_reach(dest)) } else { dest.into() };

        self.add_item(id, Part::Content, source, dest, opaque, Inherited { alpha: own.alpha * buffer.alpha, ..own });
    }

    fn add_still(&mut self, id: LayerId, items: &[Item], own: Inherited<'_>) {
        let moved = |rect: Rect| own.placement.rect_to_outer(rect).round();
        let moved_outline = |outline: Rounded| {
            Rounded::new(moved(outline.rect), f64::from(outline.radius) * own.placement.least_scale())
        };

        for (item, index) in items.iter().zip(0..) {
            let source = match item.source {
                Source::Shadow { caster, length } => Source::Shadow { caster: moved_outline(caster), length },
                other => other,
            };

            let is_solid = Region::from(item.bounds).without(&item.opaque).is_empty();
            let opaque = if is_solid { moved(item.bounds).into() } else { Region::default() };

            let clip = moved(item.bounds).intersection(own.clip);
            let rounded = item.rounded.map(moved_outline);
            let alpha = own.alpha * f32::from(item.alpha) / 255.0;
            let secure = own.secure || item.secure;

            self.add_item(
                id,
                Part::Still(index),
                source,
                moved(item.dest),
                opaque,
                Inherited { clip, rounded, alpha, secure, ..own },
            );
        }
    }

    fn add_item(&mut self, layer: LayerId, part: Part, source: Source, dest: Rect, opaque: Region, own: Inherited<'_>) {
        let alpha = (own.alpha.clamp(0.0, 1.0) * 255.0).round() as u8;
        let bounds = dest.intersection(own.clip);
        if alpha == 0 || bounds.is_empty() {
            return;
        }

        let mut opaque = if alpha == u8::MAX { opaque.clipped(bounds) } else { Region::default() };
        for corner in own.rounded.iter().flat_map(|rounded| rounded.corners()) {
            opaque.subtract(corner);
        }

        self.flat.items.push(Item {
            key: ItemKey { layer, mirror: self.root.mirror, part },
            source,
            dest,
            bounds,
            rounded: own.rounded,
            alpha,
            opaque,
            visible: Region::default(),
            secure: own.secure,
            cursor: own.cursor,
            owner: own.window.map_or(0, |info| FxBuildHasher.hash_one(&info.app)),
        });
    }
}

/// A layer's own shape on the display: its buffer and its crop, or with neither, all that its parent leaves.
fn outline(layer: &Layer, own: &Inherited<'_>) -> Rounded {
    let buffer = if let Content::Buffer(buffer) = &layer.content { Some(buffer.layer_size.into()) } else { None };
    let shape = [buffer, layer.crop].into_iter().flatten().reduce(Rect::intersection);

    let rect = shape.map_or(own.clip, |shape| own.placement.rect_to_outer(shape).round());
    Rounded::new(rect, f64::from(layer.corner_radius) * own.placement.least_scale())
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

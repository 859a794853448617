//! `wl_subcompositor`. It is ours, not smithay's, which restacks before the parent commits and
//! follows a tree to whatever depth the client builds.

use smithay::wayland::compositor::{self, SUBSURFACE_ROLE};
use wayland_server::backend::ClientId;
use wayland_server::protocol::wl_subcompositor::{self, WlSubcompositor};
use wayland_server::protocol::wl_subsurface::{self, WlSubsurface};
use wayland_server::{Client, DataInit, DisplayHandle, GlobalDispatch, New};

use super::{Role, Surfaces, layer_of};
use crate::geometry::{Placement, Rect};
use crate::id::LayerId;
use crate::scene::Change;
use crate::wayland::Frontend;
use crate::wayland::object::{Call, Handled, Object, Violation, ensure};

/// The most levels in one tree of surfaces. Every recursion over such a tree relies on this.
const MAX_DEPTH: usize = 32;

/// Each commit of a surface goes through all of its children.
const MAX_CHILDREN: usize = 1024;

#[derive(Debug)]
pub(in crate::wayland) struct Subsurface {
    parent: LayerId,
    synchronized: bool,
    /// Takes effect with the parent's next commit.
    position: (i32, i32),
}

/// Where one commit of its parent puts a subsurface.
pub(super) struct Position {
    layer: LayerId,
    z: i32,
    at: (i32, i32),
}

impl Surfaces {
    /// Whether the surface's commits wait for its parent's.
    pub(super) fn is_synchronized(&self, layer: LayerId) -> bool {
        self.lineage(layer).any(|layer| self.subsurface(layer).is_some_and(|subsurface| subsurface.synchronized))
    }

    pub(super) fn subsurface_positions(&self, parent: LayerId) -> Vec<Position> {
        let Some(stack) = self.get(parent).map(|surface| &surface.stack) else { return Vec::new() };
        let below = stack.iter().take_while(|layer| **layer != parent).count() as i32;

        let placed = stack.iter().zip(-below..).filter(|(layer, _)| **layer != parent);
        placed.filter_map(|(&layer, z)| Some(Position { layer, z, at: self.subsurface(layer)?.position })).collect()
    }

    /// All that a surface and its subsurfaces cover, unless it has no content.
    pub fn extent(&self, layer: LayerId) -> Option<Rect> {
        let own = Rect::from(self.get(layer)?.size?);
        let placed = |child: Position| Some(self.extent(child.layer)?.offset(child.at.0, child.at.1));
        Some(self.subsurface_positions(layer).into_iter().filter_map(placed).fold(own, Rect::union))
    }

    fn subsurface(&self, layer: LayerId) -> Option<&Subsurface> {
        if let Role::Subsurface(subsurface) = &self.get(layer)?.role { Some(subsurface) } else { None }
    }

    /// The surface, then its ancestors.
    pub(super) fn lineage(&self, layer: LayerId) -> impl Iterator<Item = LayerId> {
        std::iter::successors(Some(layer), |layer| Some(self.subsurface(*layer)?.parent))
    }

    /// How many levels the tree under a surface has, counting its own.
    fn height(&self, layer: LayerId) -> usize {
        1 + self.subsurface_positions(layer).iter().map(|child| self.height(child.layer)).max().unwrap_or(0)
    }

    fn restack(&mut self, layer: LayerId, sibling: LayerId, above: bool) -> Handled {
        let parent = self.subsurface(layer).map(|subsurface| subsurface.parent);
        let Some(stack) = parent.and_then(|parent| self.get_mut(parent)).map(|parent| &mut parent.stack) else {
            return Ok(());
        };

        let is_sibling = sibling != layer && stack.contains(&sibling);
        ensure(is_sibling, wl_subsurface::Error::BadSurface, "the other surface is neither a sibling nor the parent")?;
        stack.retain(|other| *other != layer);
        let index = stack.iter().take_while(|other| **other != sibling).count();
        stack.insert(index + usize::from(above), layer);
        Ok(())
    }
}

impl Frontend {
    pub(super) fn arrange_subsurfaces(&mut self, parent: LayerId, positions: Vec<Position>) {
        let is_hovered = |window| self.seat.hovered_surface().is_some_and(|(hovered, ..)| hovered == window);
        let moves = |Position { layer, at: (x, y), .. }: &Position| {
            self.model.scene.layer(*layer).is_some_and(|own| own.placement != Placement::at(*x, *y))
        };

        self.surfaces.has_moved_under_mouse |=
            positions.iter().any(moves) && self.model.scene.window_showing(parent).is_some_and(is_hovered);

        for Position { layer, z, at: (x, y) } in positions {
            if self.surfaces.subsurface(layer).is_some_and(|subsurface| subsurface.parent == parent) {
                self.change_layer(
                    layer,
                    [Change::Parent(Some(parent)), Change::Z(z), Change::Placement(Placement::at(x, y))],
                );
                self.apply_cached(layer);
            }
        }
    }

    pub(super) fn detach_subsurface(&mut self, layer: LayerId) {
        let Some(parent) = self.surfaces.subsurface(layer).map(|subsurface| subsurface.parent) else { return };
        if let Some(parent) = self.surfaces.get_mut(parent) {
            parent.stack.retain(|other| *other != layer);
        }

        self.change_layer(layer, [Change::Parent(None)]);
        self.surfaces.set_role(layer, Role::None);
    }
}

/// smithay creates this global along with `wl_compositor`.
impl GlobalDispatch<WlSubcompositor, ()> for Frontend {
    fn bind(
        _: &mut Self,
        _: &DisplayHandle,
        _: &Client,
        new: New<WlSubcompositor>,
        _: &(),
        init: &mut DataInit<'_, Self>,
    ) {
        init.init(new, ());
    }
}

impl Object<WlSubcompositor> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<WlSubcompositor>,
        request: wl_subcompositor::Request,
    ) -> Handled {
        use wl_subcompositor::Error::{BadParent, BadSurface};

        let wl_subcompositor::Request::GetSubsurface { id, surface, parent } = request else { return Ok(()) };
        let layer = layer_of(&surface);
        let parent = layer_of(&parent);
        let surfaces = &mut frontend.surfaces;

        let is_free = surfaces.subsurface(layer).is_none() && compositor::give_role(&surface, SUBSURFACE_ROLE).is_ok();
        ensure(is_free, BadSurface, "the surface has a role already")?;
        ensure(
            surfaces.lineage(parent).all(|other| other != layer),
            BadParent,
            "a surface cannot be its own ancestor",
        )?;

        if surfaces.lineage(parent).count() + surfaces.height(layer) > MAX_DEPTH {
            return Err(Violation::new(BadParent, format!("surfaces can be nested {MAX_DEPTH} deep")));
        }
        if surfaces.get(parent).is_some_and(|parent| parent.stack.len() > MAX_CHILDREN) {
            return Err(Violation::new(BadParent, format!("a surface can have {MAX_CHILDREN} subsurfaces")));
        }

        surfaces.set_role(layer, Role::Subsurface(Subsurface { parent, synchronized: true, position: (0, 0) }));
        if let Some(parent) = surfaces.get_mut(parent) {
            parent.stack.push(layer);
        }

        call.init.init(id, layer);
        Ok(())
    }
}

impl Object<WlSubsurface> for LayerId {
    fn request(&self, frontend: &mut Frontend, _: Call<WlSubsurface>, request: wl_subsurface::Request) -> Handled {
        let surfaces = &mut frontend.surfaces;
        let Some(Role::Subsurface(subsurface)) = surfaces.get_mut(*self).map(|surface| &mut surface.role) else {
            return Ok(());
        };

        match request {
            wl_subsurface::Request::SetPosition { x, y } => subsurface.position = (x, y),
            wl_subsurface::Request::PlaceAbove { sibling } => surfaces.restack(*self, layer_of(&sibling), true)?,
            wl_subsurface::Request::PlaceBelow { sibling } => surfaces.restack(*self, layer_of(&sibling), false)?,
            wl_subsurface::Request::SetSync => subsurface.synchronized = true,
            wl_subsurface::Request::SetDesync => {
                subsurface.synchronized = false;
                if !surfaces.is_synchronized(*self) {
                    frontend.apply_cached(*self);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, _: &WlSubsurface, _: ClientId) {
        frontend.detach_subsurface(*self);
    }
}

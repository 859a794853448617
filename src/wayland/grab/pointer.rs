//! `zwp_pointer_constraints_v1`: an app that has both focus and the mouse may hold that still, or keep it inside.

use rustc_hash::FxHashMap;
use smithay::wayland::compositor::get_region_attributes;
use wayland_protocols::wp::pointer_constraints::zv1::server::zwp_confined_pointer_v1::{
    self as confined, ZwpConfinedPointerV1,
};
use wayland_protocols::wp::pointer_constraints::zv1::server::zwp_locked_pointer_v1::{
    self as locked, ZwpLockedPointerV1,
};
use wayland_protocols::wp::pointer_constraints::zv1::server::zwp_pointer_constraints_v1::{
    Error, Lifetime, Request, ZwpPointerConstraintsV1,
};
use wayland_server::backend::ClientId;
use wayland_server::protocol::wl_region::WlRegion;
use wayland_server::{DisplayHandle, WEnum};

use crate::devices::Report;
use crate::geometry::{Point, Rect, Shape};
use crate::id::LayerId;
use crate::input::{Confinement, DeviceEvent, Position, Reader};
use crate::model::Model;
use crate::wayland::object::{Call, Handled, Object, ensure};
use crate::wayland::seat::Seat;
use crate::wayland::surface::{Surfaces, layer_of, shape_of};
use crate::wayland::{Frontend, object};

enum Kind {
    Lock(ZwpLockedPointerV1),
    Confine(ZwpConfinedPointerV1),
}

#[derive(Clone, Default)]
struct Terms {
    region: Option<Shape>,
    /// Where the app draws the cursor meanwhile, and so where it should be afterwards.
    hint: Option<Point>,
}

struct Constraint {
    kind: Kind,
    pending: Terms,
    current: Terms,
    is_persistent: bool,
    is_spent: bool,
}

pub(in crate::wayland) struct Constraints {
    by_surface: FxHashMap<LayerId, Constraint>,
    active: Option<LayerId>,
}

impl Constraints {
    pub fn new(handle: &DisplayHandle) -> Self {
        object::offer::<ZwpPointerConstraintsV1>(handle, 1, None);
        Self { by_surface: FxHashMap::default(), active: None }
    }

    pub fn commit(&mut self, surface: LayerId) {
        if let Some(own) = self.by_surface.get_mut(&surface) {
            own.current = own.pending.clone();
        }
    }

    pub fn forget_surface(&mut self, surface: LayerId) {
        self.by_surface.remove(&surface);
    }

    pub(super) fn review(&mut self, model: &mut Model, seat: &Seat, surfaces: &Surfaces) {
        if self.by_surface.is_empty() && self.active.is_none() {
            return;
        }

        let (surface, confinement) = self.wanted(model, seat, surfaces).unzip();
        model.confine_mouse(confinement);

        let before = std::mem::replace(&mut self.active, surface);
        if before != surface {
            self.tell(before, false);
            self.tell(surface, true);
        }
    }

    fn tell(&mut self, surface: Option<LayerId>, is_active: bool) {
        let Some(own) = surface.and_then(|surface| self.by_surface.get_mut(&surface)) else { return };
        own.is_spent = !is_active && !own.is_persistent;

        match (&own.kind, is_active) {
            (Kind::Lock(lock), true) => lock.locked(),
            (Kind::Lock(lock), false) => lock.unlocked(),
            (Kind::Confine(fence), true) => fence.confined(),
            (Kind::Confine(fence), false) => fence.unconfined(),
        }
    }

    /// A region that is no rectangle confines to its bounds.
    fn wanted(&self, model: &Model, seat: &Seat, surfaces: &Surfaces) -> Option<(LayerId, Confinement)> {
        let wm = &model.wm;
        let (window, surface, (x, y)) = seat.hovered_surface()?;
        let own = self.by_surface.get(&surface).filter(|own| !own.is_spent)?;
        let drawn = model.input.surface(model.cursor()?.display, surface)?;

        let whole = Rect::from(surfaces.get(surface)?.size?);
        let region = own.current.region.as_ref().map_or(whole.into(), |region| region.clipped(whole));
        let has_focus = model.focus().is_some_and(|focus| wm.main_window(focus) == wm.main_window(window));

        if !has_focus || !(self.active == Some(surface) || region.contains(x as i32, y as i32)) {
            return None;
        }

        let bounds = region.to_simple_region().map_or(whole, |simple| simple.bounds());
        let area = drawn.placement.rect_to_outer(bounds).round_in().intersection(drawn.clip);
        let is_still = matches!(own.kind, Kind::Lock(_)) || area.is_empty();
        Some((surface, if is_still { Confinement::Still } else { Confinement::Within(area) }))
    }

    /// Gives the place that the cursor is to move to, if any.
    fn end(&mut self, surface: LayerId, model: &mut Model, surfaces: &Surfaces) -> Option<Position> {
        let own = self.by_surface.remove(&surface)?;
        self.active.take_if(|active| *active == surface)?;
        model.confine_mouse(None);

        let display = model.cursor()?.display;
        let whole = Rect::from(surfaces.get(surface)?.size?);
        let hint = own.current.hint.filter(|hint| whole.contains(hint.x as i32, hint.y as i32))?;
        let at = model.input.surface(display, surface)?.placement.to_outer(hint);
        Some(Position::Pixel(display, at))
    }
}

fn shape(region: Option<WlRegion>) -> Option<Shape> {
    region.map(|region| shape_of(&get_region_attributes(&region)))
}

fn end_constraint(frontend: &mut Frontend, surface: LayerId) {
    if let Some(place) = frontend.grabs.pointer.end(surface, &mut frontend.model, &frontend.surfaces) {
        frontend.report_virtual(Reader::MOUSE, Report::Pointer(DeviceEvent::MouseTo(place)));
    }
}

impl Object<ZwpPointerConstraintsV1> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<ZwpPointerConstraintsV1>, request: Request) -> Handled {
        let (kind, surface, region, lifetime) = match request {
            Request::LockPointer { id, surface, region, lifetime, .. } => {
                (Kind::Lock(call.init.init(id, layer_of(&surface))), surface, region, lifetime)
            }
            Request::ConfinePointer { id, surface, region, lifetime, .. } => {
                (Kind::Confine(call.init.init(id, layer_of(&surface))), surface, region, lifetime)
            }
            _ => return Ok(()),
        };

        let terms = Terms { region: shape(region), hint: None };
        let is_persistent = lifetime == WEnum::Value(Lifetime::Persistent);
        let own = Constraint { kind, pending: terms.clone(), current: terms, is_persistent, is_spent: false };
        let earlier = frontend.grabs.pointer.by_surface.insert(layer_of(&surface), own);
        ensure(earlier.is_none(), Error::AlreadyConstrained, "the surface has a constraint already")
    }
}

impl Object<ZwpLockedPointerV1> for LayerId {
    fn request(&self, frontend: &mut Frontend, _: Call<ZwpLockedPointerV1>, request: locked::Request) -> Handled {
        match (request, frontend.grabs.pointer.by_surface.get_mut(self)) {
            (locked::Request::SetRegion { region }, Some(own)) => own.pending.region = shape(region),
            (locked::Request::SetCursorPositionHint { surface_x, surface_y }, Some(own)) => {
                own.pending.hint = Some(Point::new(surface_x, surface_y));
            }
            _ => {}
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, _: &ZwpLockedPointerV1, _: ClientId) {
        end_constraint(frontend, *self);
    }
}

impl Object<ZwpConfinedPointerV1> for LayerId {
    fn request(&self, frontend: &mut Frontend, _: Call<ZwpConfinedPointerV1>, request: confined::Request) -> Handled {
        if let (confined::Request::SetRegion { region }, Some(own)) =
            (request, frontend.grabs.pointer.by_surface.get_mut(self))
        {
            own.pending.region = shape(region);
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, _: &ZwpConfinedPointerV1, _: ClientId) {
        end_constraint(frontend, *self);
    }
}

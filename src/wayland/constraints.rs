//! `zwp_pointer_constraints_v1`: an app that has both focus and the mouse may hold that still, or keep it inside.

use rustc_hash::FxHashMap;
use smithay::reexports::wayland_protocols::wp::pointer_constraints::zv1::server::zwp_confined_pointer_v1::{
    self as confined, ZwpConfinedPointerV1,
};
use smithay::reexports::wayland_protocols::wp::pointer_constraints::zv1::server::zwp_locked_pointer_v1::{
    self as locked, ZwpLockedPointerV1,
};
use smithay::reexports::wayland_protocols::wp::pointer_constraints::zv1::server::zwp_pointer_constraints_v1::{
    Error, Lifetime, Request, ZwpPointerConstraintsV1,
};
use smithay::wayland::compositor::get_region_attributes;
use wayland_server::backend::ClientId;
use wayland_server::protocol::wl_region::WlRegion;
use wayland_server::{DisplayHandle, WEnum};

use super::Frontend;
use super::object::{self, Call, Handled, Object, ensure};
use super::surface::{layer_of, shape_of};
use crate::devices::Report;
use crate::geometry::{Point, Rect, Shape};
use crate::id::LayerId;
use crate::input::{Confinement, DeviceEvent, Position, Reader};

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

pub(super) struct Constraints {
    by_surface: FxHashMap<LayerId, Constraint>,
    active: Option<LayerId>,
}

impl Constraints {
    pub fn new(handle: &DisplayHandle) -> Self {
        object::offer::<ZwpPointerConstraintsV1>(handle, 1, None);
        Self { by_surface: FxHashMap::default(), active: None }
    }

    pub fn commit(&mut self, surface: LayerId) {
        self.by_surface.entry(surface).and_modify(|own| own.current = own.pending.clone());
    }

    pub fn forget_surface(&mut self, surface: LayerId) {
        self.by_surface.remove(&surface);
    }
}

fn shape(region: Option<WlRegion>) -> Option<Shape> {
    region.map(|region| shape_of(&get_region_attributes(&region)))
}

impl Frontend {
    pub(super) fn review_constraints(&mut self) {
        if self.constraints.by_surface.is_empty() && self.constraints.active.is_none() {
            return;
        }

        let wanted = self.wanted_constraint();
        self.model.confine_mouse(wanted.map(|(_, confinement)| confinement));
        let (before, now) = (self.constraints.active, wanted.map(|(surface, _)| surface));
        self.constraints.active = now;

        for (surface, is_active) in [(before, false), (now, true)].into_iter().filter(|_| before != now) {
            let Some(own) = surface.and_then(|surface| self.constraints.by_surface.get_mut(&surface)) else { continue };
            own.is_spent = !is_active && !own.is_persistent;
            match (&own.kind, is_active) {
                (Kind::Lock(lock), true) => lock.locked(),
                (Kind::Lock(lock), false) => lock.unlocked(),
                (Kind::Confine(fence), true) => fence.confined(),
                (Kind::Confine(fence), false) => fence.unconfined(),
            }
        }
    }

    /// A region that is no rectangle confines to its bounds.
    fn wanted_constraint(&self) -> Option<(LayerId, Confinement)> {
        let (wm, (window, surface, (x, y))) = (&self.model.wm, self.seat.hovered_surface()?);
        let own = self.constraints.by_surface.get(&surface).filter(|own| !own.is_spent)?;
        let drawn = self.model.input.surface(self.model.cursor()?.display, surface)?;

        let whole = Rect::from(self.surfaces.get(surface)?.size?);
        let region = own.current.region.as_ref().map_or(whole.into(), |region| region.clipped(whole));
        let has_focus = self.model.focus().is_some_and(|focus| wm.main_window(focus) == wm.main_window(window));
        if !has_focus || !(self.constraints.active == Some(surface) || region.contains(x as i32, y as i32)) {
            return None;
        }

        let bounds = region.to_simple_region().map_or(whole, |simple| simple.bounds());
        let area = drawn.placement.rect_to_outer(bounds).round_in().intersection(drawn.clip);
        Some((
            surface,
            if matches!(own.kind, Kind::Lock(_)) || area.is_empty() {
                Confinement::Still
            } else {
                Confinement::Within(area)
            },
        ))
    }

    fn end_constraint(&mut self, surface: LayerId) -> Option<()> {
        let own = self.constraints.by_surface.remove(&surface)?;
        self.constraints.active.take_if(|active| *active == surface)?;
        self.model.confine_mouse(None);

        let (display, whole) = (self.model.cursor()?.display, Rect::from(self.surfaces.get(surface)?.size?));
        let hint = own.current.hint.filter(|hint| whole.contains(hint.x as i32, hint.y as i32))?;
        let at = self.model.input.surface(display, surface)?.placement.to_outer(hint);
        self.report_virtual(Reader::MOUSE, Report::Pointer(DeviceEvent::MouseTo(Position::Pixel(display, at))));
        Some(())
    }
}

impl Object<ZwpPointerConstraintsV1> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<'_, '_, ZwpPointerConstraintsV1>,
        request: Request,
    ) -> Handled {
        let (kind, surface, region, lifetime) = match request {
            Request::LockPointer { id, surface, region, lifetime, .. } => {
                (Kind::Lock(call.init.init(id, layer_of(&surface))), surface, region, lifetime)
            }
            Request::ConfinePointer { id, surface, region, lifetime, .. } => {
                (Kind::Confine(call.init.init(id, layer_of(&surface))), surface, region, lifetime)
            }
            _ => return Ok(()),
        };

        let (terms, is_persistent) =
            (Terms { region: shape(region), hint: None }, lifetime == WEnum::Value(Lifetime::Persistent));
        let own = Constraint { kind, pending: terms.clone(), current: terms, is_persistent, is_spent: false };
        let earlier = frontend.constraints.by_surface.insert(layer_of(&surface), own);
        ensure(earlier.is_none(), Error::AlreadyConstrained, "the surface has a constraint already")
    }
}

impl Object<ZwpLockedPointerV1> for LayerId {
    fn request(
        &self,
        frontend: &mut Frontend,
        _: Call<'_, '_, ZwpLockedPointerV1>,
        request: locked::Request,
    ) -> Handled {
        match (request, frontend.constraints.by_surface.get_mut(self)) {
            (locked::Request::SetRegion { region }, Some(own)) => own.pending.region = shape(region),
            (locked::Request::SetCursorPositionHint { surface_x, surface_y }, Some(own)) => {
                own.pending.hint = Some(Point::new(surface_x, surface_y))
            }
            _ => {}
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, _: &ZwpLockedPointerV1, _: ClientId) {
        frontend.end_constraint(*self);
    }
}

impl Object<ZwpConfinedPointerV1> for LayerId {
    fn request(
        &self,
        frontend: &mut Frontend,
        _: Call<'_, '_, ZwpConfinedPointerV1>,
        request: confined::Request,
    ) -> Handled {
        if let (confined::Request::SetRegion { region }, Some(own)) =
            (request, frontend.constraints.by_surface.get_mut(self))
        {
            own.pending.region = shape(region);
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, _: &ZwpConfinedPointerV1, _: ClientId) {
        frontend.end_constraint(*self);
    }
}

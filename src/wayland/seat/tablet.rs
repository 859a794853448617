//! `zwp_tablet_manager_v2`: pens, with pressure and tilt. To a client, all tablets are one, which comes with its first pen.

use fanlight_protocol::{MotionAction, MotionEvent, Tool};
use wayland_protocols::wp::tablet::zv2::server::zwp_tablet_manager_v2::{Request, ZwpTabletManagerV2};
use wayland_protocols::wp::tablet::zv2::server::zwp_tablet_seat_v2::ZwpTabletSeatV2;
use wayland_protocols::wp::tablet::zv2::server::zwp_tablet_tool_v2::{Capability, Type, ZwpTabletToolV2};
use wayland_protocols::wp::tablet::zv2::server::zwp_tablet_v2::ZwpTabletV2;
use wayland_server::protocol::wl_surface::WlSurface;
use wayland_server::{DisplayHandle, Resource};

use super::{Addressee, next_serial};
use crate::id::WindowId;
use crate::time::{Time, wrapping_millis};
use crate::wayland::object::{Call, Handled, Object};
use crate::wayland::{Frontend, object};

const FULL_PRESSURE: f32 = 65_535.0;

pub(super) fn offer(handle: &DisplayHandle) {
    object::offer::<ZwpTabletManagerV2>(handle, 1, None);
}

/// One `zwp_tablet_seat_v2`'s objects.
struct Kit {
    tablet: ZwpTabletV2,
    pen: ZwpTabletToolV2,
    eraser: ZwpTabletToolV2,
}

impl Kit {
    fn new(handle: &DisplayHandle, seat: &ZwpTabletSeatV2) -> Option<Self> {
        let client = seat.client()?;
        let tablet: ZwpTabletV2 = client.create_resource::<_, _, Frontend>(handle, 1, ()).ok()?;
        seat.tablet_added(&tablet);
        tablet.name("Tablet".into());
        tablet.done();

        let [pen, eraser] = [Type::Pen, Type::Eraser].map(|kind| {
            let tool: ZwpTabletToolV2 = client.create_resource::<_, _, Frontend>(handle, 1, ()).ok()?;
            seat.tool_added(&tool);
            tool._type(kind);

            for capability in [Capability::Pressure, Capability::Tilt] {
                tool.capability(capability);
            }

            tool.done();
            Some(tool)
        });

        Some(Self { tablet, pen: pen?, eraser: eraser? })
    }
}

struct Stay {
    window: WindowId,
    surface: WlSurface,
    tools: Vec<ZwpTabletToolV2>,
    is_down: bool,
}

#[derive(Default)]
pub(super) struct Tablets {
    seats: Vec<(ZwpTabletSeatV2, Option<Kit>)>,
    stay: Option<Stay>,
}

impl Tablets {
    pub fn is_wanted(&self) -> bool {
        self.seats.iter().any(|(seat, _)| seat.is_alive())
    }

    pub fn motion(&mut self, handle: &DisplayHandle, to: Addressee<'_>, event: &MotionEvent) {
        let surface = to.surface.filter(|_| !matches!(event.action, MotionAction::HoverExit | MotionAction::Cancel));
        if self.stay.as_ref().map(|stay| &stay.surface) != surface {
            self.leave(event.time);
            self.stay = surface.map(|surface| self.enter(handle, to.window, surface, event.pointer().tool));
        }

        let Some(stay) = &mut self.stay else { return };
        let pen = event.pointer();
        let is_down = matches!(event.action, MotionAction::Down | MotionAction::Move);
        let was_down = std::mem::replace(&mut stay.is_down, is_down);

        for tool in &stay.tools {
            tool.motion(pen.x.into(), pen.y.into());
            tool.pressure(if is_down { (pen.pressure.clamp(0.0, 1.0) * FULL_PRESSURE) as u32 } else { 0 });
            tool.tilt(pen.tilt_x.into(), pen.tilt_y.into());

            match (was_down, is_down) {
                (false, true) => tool.down(next_serial()),
                (true, false) => tool.up(),
                _ => {}
            }

            tool.frame(wrapping_millis(event.time));
        }
    }

    pub fn leave_window(&mut self, window: WindowId, time: Time) {
        if self.stay.as_ref().is_some_and(|stay| stay.window == window) {
            self.leave(time);
        }
    }

    fn enter(&mut self, handle: &DisplayHandle, window: WindowId, surface: &WlSurface, kind: Tool) -> Stay {
        let mut tools = Vec::new();
        for (seat, kit) in &mut self.seats {
            *kit = kit.take().or_else(|| Kit::new(handle, seat));

            if let Some(Kit { tablet, pen, eraser }) = kit.as_ref().filter(|kit| kit.tablet.is_alive()) {
                let tool = if kind == Tool::Eraser { eraser } else { pen };
                tool.proximity_in(next_serial(), tablet, surface);
                tools.push(tool.clone());
            }
        }

        Stay { window, surface: surface.clone(), tools, is_down: false }
    }

    fn leave(&mut self, time: Time) {
        let Some(Stay { tools, is_down, .. }) = self.stay.take() else { return };
        for tool in tools {
            if is_down {
                tool.up();
            }

            tool.proximity_out();
            tool.frame(wrapping_millis(time));
        }
    }
}

impl Object<ZwpTabletManagerV2> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<ZwpTabletManagerV2>, request: Request) -> Handled {
        if let Request::GetTabletSeat { tablet_seat, .. } = request {
            let seats = &mut frontend.seat.clients.entry(call.session).or_default().tablets.seats;
            seats.retain(|(seat, _)| seat.is_alive());
            seats.push((call.init.init(tablet_seat, ()), None));
        }
        Ok(())
    }
}

impl Object<ZwpTabletSeatV2> for () {}
impl Object<ZwpTabletV2> for () {}
impl Object<ZwpTabletToolV2> for () {}

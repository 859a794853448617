//! `zwlr_virtual_pointer_v1`: a mouse, for clients that may inject input.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::Duration;

use fanlight_protocol::{Scroll, ScrollSource};
use wayland_protocols_wlr::virtual_pointer::v1::server::zwlr_virtual_pointer_manager_v1::{
    self as manager, ZwlrVirtualPointerManagerV1,
};
use wayland_protocols_wlr::virtual_pointer::v1::server::zwlr_virtual_pointer_v1::{
    Error, Request, ZwlrVirtualPointerV1,
};
use wayland_server::backend::ClientId;
use wayland_server::protocol::wl_pointer::{Axis, AxisSource, ButtonState};
use wayland_server::{DisplayHandle, WEnum};

use crate::devices::Report;
use crate::geometry::Point;
use crate::id::{DeviceId, DisplayId};
use crate::input::{DeviceEvent, Position};
use crate::mutex::Unpoisoned;
use crate::permission::Permission;
use crate::time::Time;
use crate::wayland::object::{Call, Handled, Object, Violation};
use crate::wayland::{Frontend, object};

const FRAME_PATIENCE: Duration = Duration::from_millis(100);
const MAX_FRAME_EVENTS: usize = 32;

pub(in crate::wayland) fn offer(handle: &DisplayHandle) {
    object::offer::<ZwlrVirtualPointerManagerV1>(handle, 2, Some(Permission::InjectInput));
}

impl Object<ZwlrVirtualPointerManagerV1> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<ZwlrVirtualPointerManagerV1>,
        request: manager::Request,
    ) -> Handled {
        let (id, output) = match request {
            manager::Request::CreateVirtualPointer { id, .. } => (id, None),
            manager::Request::CreateVirtualPointerWithOutput { id, output, .. } => (id, output),
            _ => return Ok(()),
        };

        let display = output.and_then(|output| frontend.outputs.display_of(&output));
        call.init.init(id, VirtualPointer { device: frontend.devices.add(), display, scroll: Mutex::default() });
        Ok(())
    }
}

struct VirtualPointer {
    device: DeviceId,
    /// The display that absolute positions are on. Without one they span all.
    display: Option<DisplayId>,
    /// Gathered until the frame ends.
    scroll: Mutex<Option<Scroll>>,
}

impl VirtualPointer {
    fn read(&self, request: Request) -> Result<Option<DeviceEvent>, Violation> {
        let mut scroll = self.scroll.locked();

        match request {
            Request::Motion { dx, dy, .. } => return Ok(Some(DeviceEvent::MouseBy(Point::new(dx, dy)))),
            Request::MotionAbsolute { x, y, x_extent: width @ 1.., y_extent: height @ 1.., .. } => {
                let at = Point::new(f64::from(x) / f64::from(width), f64::from(y) / f64::from(height));
                let position = self.display.map_or(Position::Anywhere(at), |display| Position::Fraction(display, at));
                return Ok(Some(DeviceEvent::MouseTo(position)));
            }
            Request::Button { button, state, .. } => {
                return Ok(Some(DeviceEvent::Button {
                    code: button,
                    pressed: state == WEnum::Value(ButtonState::Pressed),
                }));
            }
            Request::Frame => return Ok(scroll.take().map(DeviceEvent::Scroll)),
            Request::Axis { axis, value, .. } => add_scroll(scroll.get_or_insert_default(), axis, value, 0)?,
            Request::AxisStop { axis, .. } => add_scroll(scroll.get_or_insert_default(), axis, 0.0, 0)?,
            Request::AxisDiscrete { axis, value, discrete, .. } => {
                add_scroll(scroll.get_or_insert_default(), axis, value, discrete.saturating_mul(Scroll::NOTCH))?;
            }
            Request::AxisSource { axis_source } => {
                scroll.get_or_insert_default().source = match axis_source {
                    WEnum::Value(AxisSource::Finger) => ScrollSource::Finger,
                    WEnum::Value(AxisSource::Continuous) => ScrollSource::Continuous,
                    WEnum::Value(_) => ScrollSource::Wheel,
                    WEnum::Unknown(_) => {
                        return Err(Violation::new(Error::InvalidAxisSource, "the axis source is unknown"));
                    }
                };
            }
            _ => {}
        }
        Ok(None)
    }
}

fn add_scroll(scroll: &mut Scroll, axis: WEnum<Axis>, distance: f64, steps: i32) -> Handled {
    let axis = axis.into_result().map_err(|_| Violation::new(Error::InvalidAxis, "the axis is unknown"))?;
    scroll.add(axis == Axis::HorizontalScroll, distance as f32, steps);
    Ok(())
}

/// Each virtual pointer's events since its last frame, and when they go without one, as some clients send none.
#[derive(Default)]
pub(in crate::wayland) struct Unframed(BTreeMap<DeviceId, (Time, Vec<DeviceEvent>)>);

impl Unframed {
    pub fn next_deadline(&self) -> Option<Time> {
        self.0.values().map(|(deadline, _)| *deadline).min()
    }
}

impl Frontend {
    pub(in crate::wayland) fn end_overdue_frames(&mut self) {
        let overdue = self.unframed.0.iter().filter(|(_, (deadline, _))| *deadline <= self.clock.now());
        for device in overdue.map(|(device, _)| *device).collect::<Vec<_>>() {
            self.end_frame(device);
        }
    }

    fn end_frame(&mut self, device: DeviceId) {
        for event in self.unframed.0.remove(&device).into_iter().flat_map(|(_, events)| events) {
            self.report_virtual(device, Report::Pointer(event));

            // A burst of moves must meet the window's socket, and be merged, before it can fill the queue.
            self.deliver_input();
        }
    }
}

impl Object<ZwlrVirtualPointerV1> for VirtualPointer {
    fn request(&self, frontend: &mut Frontend, call: Call<ZwlrVirtualPointerV1>, request: Request) -> Handled {
        let is_frame = matches!(request, Request::Frame);
        let event = self.read(request)?;
        let is_allowed = frontend.model.wm.may(call.session, Permission::InjectInput);

        let (_, events) =
            frontend.unframed.0.entry(self.device).or_insert((frontend.clock.now() + FRAME_PATIENCE, Vec::new()));
        events.extend(event.map(|event| if is_allowed { event } else { DeviceEvent::Reset }));
        if is_frame || events.len() == MAX_FRAME_EVENTS {
            frontend.end_frame(self.device);
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, _: &ZwlrVirtualPointerV1, _: ClientId) {
        frontend.end_frame(self.device);
        frontend.report_virtual(self.device, Report::Removed);
    }
}

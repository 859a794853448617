//! A mouse or a touchscreen, which reports through the same door as any other.

use fanlight::devices::Report;
use fanlight::geometry::Point;
use fanlight::id::{DeviceId, DisplayId};
use fanlight::input::{DeviceEvent, Position};
use wayland_sys::common::{wl_fixed_t, wl_fixed_to_double};

use crate::remote::Remote;

pub struct Device {
    remote: Remote,
    id: DeviceId,
}

impl Device {
    pub fn new(remote: Remote) -> Option<Self> {
        Some(Self { id: remote.call(|server| server.frontend.devices.add())?, remote })
    }

    fn report<const N: usize>(&self, events: [DeviceEvent; N]) {
        let id = self.id;
        self.remote.call(move |server| events.map(|event| server.frontend.report_virtual(id, Report::Pointer(event))));
    }
}

fn fixed(x: wl_fixed_t, y: wl_fixed_t) -> Point {
    Point::new(wl_fixed_to_double(x), wl_fixed_to_double(y))
}

impl wlcs::Pointer for Device {
    fn move_absolute(&mut self, x: wl_fixed_t, y: wl_fixed_t) {
        self.report([DeviceEvent::MouseTo(Position::Pixel(DisplayId::DEFAULT, fixed(x, y)))]);
    }

    fn move_relative(&mut self, x: wl_fixed_t, y: wl_fixed_t) {
        self.report([DeviceEvent::MouseBy(fixed(x, y))]);
    }

    fn button_up(&mut self, button: i32) {
        self.report([DeviceEvent::Button { code: button as u32, pressed: false }]);
    }

    fn button_down(&mut self, button: i32) {
        self.report([DeviceEvent::Button { code: button as u32, pressed: true }]);
    }
}

/// Its header says that these are fixed-point numbers, but the suite passes whole pixels.
fn whole(x: wl_fixed_t, y: wl_fixed_t) -> Position {
    Position::Pixel(DisplayId::DEFAULT, Point::new(x, y))
}

impl wlcs::Touch for Device {
    fn touch_down(&mut self, x: wl_fixed_t, y: wl_fixed_t) {
        self.report([DeviceEvent::TouchDown { slot: 0, at: whole(x, y) }, DeviceEvent::TouchFrame]);
    }

    fn touch_move(&mut self, x: wl_fixed_t, y: wl_fixed_t) {
        self.report([DeviceEvent::TouchMove { slot: 0, at: whole(x, y) }, DeviceEvent::TouchFrame]);
    }

    fn touch_up(&mut self) {
        self.report([DeviceEvent::TouchUp { slot: 0 }, DeviceEvent::TouchFrame]);
    }
}

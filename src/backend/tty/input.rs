//! libinput's events, as reports. Touchscreens and pens belong to the default display.

use std::collections::HashMap;
use std::os::fd::{AsFd, OwnedFd};
use std::time::Duration;

use anyhow::{Context, Result};
use fanlight_protocol::{Scroll, ScrollSource};
use smithay::backend::libinput::LibinputSessionInterface;
use smithay::backend::session::Session;
use smithay::backend::session::libseat::LibSeatSession;
use smithay::reexports::input::event::keyboard::{KeyState, KeyboardEventTrait};
use smithay::reexports::input::event::pointer::{Axis, ButtonState, PointerEventTrait, PointerScrollEvent};
use smithay::reexports::input::event::tablet_tool::{ProximityState, TabletToolEventTrait, TabletToolType, TipState};
use smithay::reexports::input::event::touch::{TouchEventPosition, TouchEventSlot, TouchEventTrait};
use smithay::reexports::input::event::{self, EventTrait, PointerEvent, TabletToolEvent, TouchEvent};
use smithay::reexports::input::{Device, Event, Libinput};

use crate::backend::Host;
use crate::devices::Report;
use crate::geometry::Point;
use crate::id::{DeviceId, DisplayId};
use crate::input::{DeviceEvent, Position, StylusContact, StylusState};

/// libinput scales absolute positions to a whole number of units. This many keeps its precision.
const SPAN: u32 = 1 << 16;

struct Known {
    id: DeviceId,
    is_pen_down: bool,
}

pub(super) struct Input {
    libinput: Libinput,
    devices: HashMap<Device, Known>,
}

impl Input {
    pub fn new(session: &LibSeatSession) -> Result<Self> {
        let mut libinput = Libinput::new_with_udev(LibinputSessionInterface::from(session.clone()));
        libinput
            .udev_assign_seat(&session.seat())
            .ok()
            .context("cannot look for input devices; check that udev is running")?;

        // Devices cannot be opened until the session is active.
        if !session.is_active() {
            libinput.suspend();
        }
        Ok(Self { libinput, devices: HashMap::new() })
    }

    pub fn poll_fd(&self) -> Result<OwnedFd> {
        Ok(self.libinput.as_fd().try_clone_to_owned()?)
    }

    pub fn suspend(&mut self, host: &mut impl Host) {
        self.libinput.suspend();
        self.dispatch(host);
    }

    /// The devices are announced at once. Left until the first key, that key would be lost.
    pub fn resume(&mut self, host: &mut impl Host) {
        if self.libinput.resume().is_err() {
            tracing::warn!("cannot reopen the input devices");
        }
        self.dispatch(host);
    }

    pub fn dispatch(&mut self, host: &mut impl Host) {
        if let Err(error) = self.libinput.dispatch() {
            tracing::warn!("cannot read the input devices: {error}");
        }

        for event in &mut self.libinput {
            let mut device = event.device();
            let known = self.devices.entry(device.clone()).or_insert_with(|| {
                _ = device.config_tap_set_enabled(true);
                Known { id: host.add_device(), is_pen_down: false }
            });

            let (report, microseconds) = match event {
                Event::Keyboard(event::KeyboardEvent::Key(key)) => (
                    Some(Report::Key { code: key.key(), pressed: key.key_state() == KeyState::Pressed }),
                    key.time_usec(),
                ),
                Event::Pointer(event) => (read_pointer(&event).map(Report::Pointer), event.time_usec()),
                Event::Touch(event) => (read_touch(&event).map(Report::Pointer), event.time_usec()),
                Event::Tablet(event) => {
                    (Some(Report::Pointer(read_pen(&event, &mut known.is_pen_down))), event.time_usec())
                }
                Event::Device(event::DeviceEvent::Removed(_)) => {
                    host.report(known.id, Report::Removed, host.now());
                    self.devices.remove(&device);
                    continue;
                }
                _ => continue,
            };
            report.into_iter().for_each(|report| host.report(known.id, report, Duration::from_micros(microseconds)));
        }
    }
}

fn fraction(x: f64, y: f64) -> Point {
    Point::new(x / f64::from(SPAN), y / f64::from(SPAN))
}

fn read_pointer(event: &PointerEvent) -> Option<DeviceEvent> {
    Some(match event {
        PointerEvent::Motion(motion) => DeviceEvent::MouseBy(Point::new(motion.dx(), motion.dy())),
        PointerEvent::MotionAbsolute(motion) => DeviceEvent::MouseTo(Position::Anywhere(fraction(
            motion.absolute_x_transformed(SPAN),
            motion.absolute_y_transformed(SPAN),
        ))),
        PointerEvent::Button(button) => {
            DeviceEvent::Button { code: button.button(), pressed: button.button_state() == ButtonState::Pressed }
        }
        PointerEvent::ScrollWheel(wheel) => {
            read_scroll(wheel, ScrollSource::Wheel, |axis| wheel.scroll_value_v120(axis) as i32)
        }
        PointerEvent::ScrollFinger(fingers) => read_scroll(fingers, ScrollSource::Finger, |_| 0),
        PointerEvent::ScrollContinuous(stick) => read_scroll(stick, ScrollSource::Continuous, |_| 0),
        _ => return None,
    })
}

fn read_scroll(event: &impl PointerScrollEvent, source: ScrollSource, steps: impl Fn(Axis) -> i32) -> DeviceEvent {
    let mut scroll = Scroll::default();
    scroll.source = source;

    for axis in [Axis::Horizontal, Axis::Vertical].into_iter().filter(|axis| event.has_axis(*axis)) {
        scroll.add(axis == Axis::Horizontal, event.scroll_value(axis) as f32, steps(axis));
    }
    DeviceEvent::Scroll(scroll)
}

fn read_touch(event: &TouchEvent) -> Option<DeviceEvent> {
    fn position(event: &impl TouchEventPosition) -> Position {
        Position::AcrossPanel(DisplayId::DEFAULT, fraction(event.x_transformed(SPAN), event.y_transformed(SPAN)))
    }

    Some(match event {
        TouchEvent::Down(down) => DeviceEvent::TouchDown { slot: down.seat_slot(), at: position(down) },
        TouchEvent::Motion(motion) => DeviceEvent::TouchMove { slot: motion.seat_slot(), at: position(motion) },
        TouchEvent::Up(up) => DeviceEvent::TouchUp { slot: up.seat_slot() },
        TouchEvent::Frame(_) => DeviceEvent::TouchFrame,
        TouchEvent::Cancel(_) => DeviceEvent::Reset,
        _ => return None,
    })
}

fn read_pen(event: &TabletToolEvent, is_down: &mut bool) -> DeviceEvent {
    if let TabletToolEvent::Tip(tip) = event {
        *is_down = tip.tip_state() == TipState::Down;
    }

    let contact = match event {
        TabletToolEvent::Proximity(proximity) if proximity.proximity_state() == ProximityState::Out => {
            StylusContact::Away
        }
        _ if *is_down => StylusContact::Down,
        _ => StylusContact::Hovering,
    };
    DeviceEvent::Stylus(StylusState {
        at: Position::AcrossPanel(DisplayId::DEFAULT, fraction(event.x_transformed(SPAN), event.y_transformed(SPAN))),
        contact,
        is_eraser: event.tool().tool_type() == Some(TabletToolType::Eraser),
        pressure: event.pressure() as f32,
        tilt: (event.tilt_x() as f32, event.tilt_y() as f32),
    })
}

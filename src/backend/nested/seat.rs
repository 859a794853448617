//! The host's keyboard, pointer and touchscreen, as three devices of ours.

use std::collections::BTreeMap;

use fanlight_protocol::{Scroll, ScrollSource};
use wayland_client::protocol::wl_keyboard::{self, KeyState, WlKeyboard};
use wayland_client::protocol::wl_pointer::{self, Axis, AxisSource, ButtonState, WlPointer};
use wayland_client::protocol::wl_seat::{self, Capability, WlSeat};
use wayland_client::protocol::wl_touch::{self, WlTouch};
use wayland_client::{Connection, Dispatch, Proxy, QueueHandle, WEnum};

use super::{Nested, News};
use crate::backend::Host;
use crate::config::DeviceKind;
use crate::devices::{DeviceInfo, Report};
use crate::id::DeviceId;
use crate::input::{DeviceEvent, XkbModifiers};
use crate::keyboard::Layout;

struct Device<P> {
    id: DeviceId,
    /// Set while the host has such a device.
    proxy: Option<P>,
}

impl<P: Proxy> Device<P> {
    /// Follows the host's capability. Returns what to report if that takes the device away.
    fn update(&mut self, is_present: bool, acquire: impl FnOnce() -> P, release: fn(&P)) -> Option<News> {
        if is_present {
            self.proxy.get_or_insert_with(acquire);
            return None;
        }

        let proxy = self.proxy.take()?;
        if proxy.version() >= wl_pointer::REQ_RELEASE_SINCE {
            release(&proxy);
        }

        Some(News::Report(self.id, Report::Reset))
    }
}

pub(super) struct Seat {
    keyboard: Device<WlKeyboard>,
    pointer: Device<WlPointer>,
    touch: Device<WlTouch>,
    /// A window, by its index.
    hovered: usize,
    /// Gathered until the pointer's frame ends.
    scroll: Option<Scroll>,
    fingers: BTreeMap<i32, usize>,
}

impl Seat {
    pub fn new(host: &mut impl Host) -> Self {
        Self {
            keyboard: Device { id: host.add_device(DeviceInfo::of_host(DeviceKind::Keyboard)), proxy: None },
            pointer: Device { id: host.add_device(DeviceInfo::of_host(DeviceKind::Mouse)), proxy: None },
            touch: Device { id: host.add_device(DeviceInfo::of_host(DeviceKind::Touchscreen)), proxy: None },
            hovered: 0,
            scroll: None,
            fingers: BTreeMap::new(),
        }
    }

    fn add_scroll(&mut self, axis: WEnum<Axis>, distance: f64, steps: i32) {
        self.scroll.get_or_insert_default().add(axis == WEnum::Value(Axis::HorizontalScroll), distance as f32, steps);
    }
}

impl Dispatch<WlSeat, ()> for Nested {
    fn event(
        nested: &mut Self,
        seat: &WlSeat,
        event: wl_seat::Event,
        _: &(),
        _: &Connection,
        events: &QueueHandle<Self>,
    ) {
        let wl_seat::Event::Capabilities { capabilities: WEnum::Value(has) } = event else { return };
        let Seat { keyboard, pointer, touch, .. } = &mut nested.seat;

        let losses = [
            keyboard.update(has.contains(Capability::Keyboard), || seat.get_keyboard(events, ()), WlKeyboard::release),
            pointer.update(has.contains(Capability::Pointer), || seat.get_pointer(events, ()), WlPointer::release),
            touch.update(has.contains(Capability::Touch), || seat.get_touch(events, ()), WlTouch::release),
        ];
        nested.news.extend(losses.into_iter().flatten());
    }
}

impl Dispatch<WlKeyboard, ()> for Nested {
    fn event(
        nested: &mut Self,
        _: &WlKeyboard,
        event: wl_keyboard::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        let report = match event {
            wl_keyboard::Event::Keymap { fd, size, .. } => match Layout::from_fd(fd, size) {
                Ok(layout) => Report::Layout(layout),
                Err(fault) => return tracing::warn!("the host's keyboard layout is ignored, as {fault}"),
            },
            wl_keyboard::Event::Key { key, state, .. } => {
                Report::Key { code: key, pressed: state == WEnum::Value(KeyState::Pressed) }
            }
            wl_keyboard::Event::Modifiers {
                mods_depressed: depressed,
                mods_latched: latched,
                mods_locked: locked,
                group,
                ..
            } => Report::Modifiers(XkbModifiers { depressed, latched, locked, group }),
            // The releases of what is held now will go to someone else.
            wl_keyboard::Event::Leave { .. } => Report::Reset,
            _ => return,
        };

        nested.news.push(News::Report(nested.seat.keyboard.id, report));
    }
}

impl Dispatch<WlPointer, ()> for Nested {
    fn event(
        nested: &mut Self,
        pointer: &WlPointer,
        event: wl_pointer::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let wl_pointer::Event::Enter { serial, surface, .. } = &event {
            nested.seat.hovered = nested.window_with(surface);
            pointer.set_cursor(*serial, None, 0, 0);
        }

        let seat = &mut nested.seat;
        let event = match event {
            wl_pointer::Event::Enter { surface_x: x, surface_y: y, .. }
            | wl_pointer::Event::Motion { surface_x: x, surface_y: y, .. } => {
                nested.windows[seat.hovered].position(x, y).map(DeviceEvent::MouseTo)
            }
            wl_pointer::Event::Leave { .. } => Some(DeviceEvent::Reset),
            wl_pointer::Event::Button { button, state, .. } => {
                Some(DeviceEvent::Button { code: button, pressed: state == WEnum::Value(ButtonState::Pressed) })
            }
            wl_pointer::Event::Frame => seat.scroll.take().map(DeviceEvent::Scroll),
            scrolling => {
                match scrolling {
                    wl_pointer::Event::Axis { axis, value, .. } => seat.add_scroll(axis, value, 0),
                    wl_pointer::Event::AxisStop { axis, .. } => seat.add_scroll(axis, 0.0, 0),
                    wl_pointer::Event::AxisValue120 { axis, value120 } => seat.add_scroll(axis, 0.0, value120),
                    wl_pointer::Event::AxisDiscrete { axis, discrete } => {
                        seat.add_scroll(axis, 0.0, discrete.saturating_mul(Scroll::NOTCH));
                    }
                    wl_pointer::Event::AxisSource { axis_source: WEnum::Value(AxisSource::Finger) } => {
                        seat.scroll.get_or_insert_default().source = ScrollSource::Finger;
                    }
                    _ => {}
                }

                seat.scroll.take_if(|_| pointer.version() < wl_pointer::EVT_FRAME_SINCE).map(DeviceEvent::Scroll)
            }
        };

        nested.news.extend(event.map(|event| News::Report(seat.pointer.id, Report::Pointer(event))));
    }
}

impl Dispatch<WlTouch, ()> for Nested {
    fn event(nested: &mut Self, _: &WlTouch, event: wl_touch::Event, _: &(), _: &Connection, _: &QueueHandle<Self>) {
        if let wl_touch::Event::Down { id, surface, .. } = &event {
            nested.seat.fingers.insert(*id, nested.window_with(surface));
        }

        let at = |id: i32, x: f64, y: f64| nested.windows[*nested.seat.fingers.get(&id)?].position(x, y);
        let event = match event {
            wl_touch::Event::Down { id, x, y, .. } => {
                at(id, x, y).map(|at| DeviceEvent::TouchDown { slot: id as u32, at })
            }
            wl_touch::Event::Motion { id, x, y, .. } => {
                at(id, x, y).map(|at| DeviceEvent::TouchMove { slot: id as u32, at })
            }
            wl_touch::Event::Up { id, .. } => {
                nested.seat.fingers.remove(&id);
                Some(DeviceEvent::TouchUp { slot: id as u32 })
            }
            wl_touch::Event::Frame => Some(DeviceEvent::TouchFrame),
            wl_touch::Event::Cancel => Some(DeviceEvent::Reset),
            _ => None,
        };

        nested.news.extend(event.map(|event| News::Report(nested.seat.touch.id, Report::Pointer(event))));
    }
}

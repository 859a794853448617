//! The seat's input devices, as they come, speak and go.

use std::collections::HashMap;
use std::os::fd::{AsFd, OwnedFd};
use std::time::Duration;

use anyhow::{Context, Result};
use smithay::backend::libinput::LibinputSessionInterface;
use smithay::backend::session::Session;
use smithay::backend::session::libseat::LibSeatSession;
use smithay::reexports::input::event::gesture::GestureEventTrait;
use smithay::reexports::input::event::keyboard::{KeyState, KeyboardEventTrait};
use smithay::reexports::input::event::pointer::PointerEventTrait;
use smithay::reexports::input::event::switch::{self, SwitchState};
use smithay::reexports::input::event::tablet_tool::TabletToolEventTrait;
use smithay::reexports::input::event::touch::TouchEventTrait;
use smithay::reexports::input::event::{DeviceEvent, EventTrait, KeyboardEvent, SwitchEvent};
use smithay::reexports::input::{Device, Event, Led, Libinput};

use super::events::{self, Pen};
use super::settings;
use crate::backend::Host;
use crate::config::DeviceRule;
use crate::devices::{Report, Switch};
use crate::id::DeviceId;
use crate::keyboard::Leds;

struct Known {
    id: DeviceId,
    pen: Pen,
    /// Those of its switches that are on.
    switches: Vec<Switch>,
}

pub(super) struct Input {
    libinput: Libinput,
    devices: HashMap<Device, Known>,
    pub rules: Vec<DeviceRule>,
    leds: Led,
}

impl Input {
    pub fn new(session: &LibSeatSession, rules: &[DeviceRule]) -> Result<Self> {
        let mut libinput = Libinput::new_with_udev(LibinputSessionInterface::from(session.clone()));
        libinput
            .udev_assign_seat(&session.seat())
            .ok()
            .context("cannot look for input devices; check that udev is running")?;

        // Devices cannot be opened until the session is active.
        if !session.is_active() {
            libinput.suspend();
        }
        Ok(Self { libinput, devices: HashMap::new(), rules: rules.to_vec(), leds: Led::empty() })
    }

    pub fn poll_fd(&self) -> Result<OwnedFd> {
        Ok(self.libinput.as_fd().try_clone_to_owned()?)
    }

    pub fn set_leds(&mut self, Leds { caps_lock, num_lock, scroll_lock }: Leds) {
        self.leds.set(Led::CAPSLOCK, caps_lock);
        self.leds.set(Led::NUMLOCK, num_lock);
        self.leds.set(Led::SCROLLLOCK, scroll_lock);

        for device in self.devices.keys() {
            device.clone().led_update(self.leds);
        }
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

        // A device that is added says only which of its switches are on.
        self.report_switches(host);
    }

    pub fn dispatch(&mut self, host: &mut impl Host) {
        if let Err(error) = self.libinput.dispatch() {
            tracing::warn!("cannot read the input devices: {error}");
        }

        while let Some(event) = self.libinput.next() {
            self.follow(event, host);
        }
    }

    fn follow(&mut self, event: Event, host: &mut impl Host) {
        let mut device = event.device();
        let known = self.devices.entry(device.clone()).or_insert_with(|| {
            device.led_update(self.leds);
            let id = host.add_device(settings::set_up(&mut device, &self.rules));
            Known { id, pen: Pen::new(!settings::is_a_screen(&device)), switches: Vec::new() }
        });

        let id = known.id;
        let display = host.display_under(known.id);

        let (pointing, microseconds) = match event {
            Event::Pointer(event) => (events::read_pointer(&event, display), event.time_usec()),
            Event::Gesture(event) => (events::read_gesture(&event), event.time_usec()),
            Event::Touch(event) => (display.and_then(|display| events::read_touch(&event, display)), event.time_usec()),
            Event::Tablet(event) => (known.pen.read(&event, display), event.time_usec()),
            Event::Keyboard(KeyboardEvent::Key(key)) => {
                let report = Report::Key { code: key.key(), pressed: key.key_state() == KeyState::Pressed };
                return host.report(id, report, Duration::from_micros(key.time_usec()));
            }
            Event::Switch(SwitchEvent::Toggle(toggle)) => {
                let switch = match toggle.switch() {
                    Some(switch::Switch::Lid) => Switch::Lid,
                    Some(switch::Switch::TabletMode) => Switch::TabletMode,
                    _ => return,
                };

                known.switches.retain(|other| *other != switch);
                if toggle.switch_state() == SwitchState::On {
                    known.switches.push(switch);
                }
                return self.report_switches(host);
            }
            Event::Device(DeviceEvent::Removed(_)) => {
                self.devices.remove(&device);
                return host.report(id, Report::Removed, host.now());
            }
            _ => return,
        };

        if let Some(event) = pointing {
            host.report(id, Report::Pointer(event), Duration::from_micros(microseconds));
        }
    }

    fn report_switches(&self, host: &mut impl Host) {
        for switch in [Switch::Lid, Switch::TabletMode] {
            host.switched(switch, self.devices.values().any(|known| known.switches.contains(&switch)));
        }
    }
}

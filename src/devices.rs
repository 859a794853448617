//! The one door by which real, virtual and injected devices reach the dispatcher.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::config::DeviceKind;
use crate::geometry::Size;
use crate::id::{Counter, DeviceId, DisplayId};
use crate::input::{DeviceEvent, Key, Outcome, XkbModifiers};
use crate::keyboard::{Keyboards, Layout};
use crate::model::{Model, PointerContext};
use crate::time::Time;

/// What a device has to say.
pub enum Report {
    Pointer(DeviceEvent),
    /// The code is evdev's.
    Key {
        code: u32,
        pressed: bool,
    },
    /// From now on the device has a layout and modifiers of its own.
    Layout(Layout),
    Modifiers(XkbModifiers),
    /// The device lets go of all that it holds.
    Reset,
    Removed,
}

/// A device that is plugged in.
#[derive(Clone, Debug, Default)]
pub struct DeviceInfo {
    pub name: String,
    pub kinds: Vec<DeviceKind>,
    /// The screen that the config or udev says it lies on.
    pub screen: Option<String>,
    pub size_mm: Option<Size>,
    /// On USB or Bluetooth.
    pub is_external: bool,
    /// Where its touches go. While the screen that it lies on is absent, they go nowhere.
    pub display: Option<DisplayId>,
}

impl DeviceInfo {
    /// One that stands for those of the desktop that we are nested in.
    pub fn of_host(kind: DeviceKind) -> Self {
        Self { name: format!("Host {kind:?}"), kinds: vec![kind], ..Self::default() }
    }

    pub fn lies_on_a_screen(&self) -> bool {
        self.screen.is_some()
            || self.kinds.iter().any(|kind| matches!(kind, DeviceKind::Touchscreen | DeviceKind::Tablet))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Switch {
    /// On is closed.
    Lid,
    TabletMode,
}

pub struct Devices {
    pub keyboards: Keyboards,
    pub plugged: BTreeMap<DeviceId, DeviceInfo>,
    pub is_lid_closed: bool,
    pub is_in_tablet_mode: bool,
    ids: Counter,
}

impl Devices {
    pub fn new(layout: Layout) -> Self {
        Self {
            keyboards: Keyboards::new(layout),
            plugged: BTreeMap::new(),
            is_lid_closed: false,
            is_in_tablet_mode: false,
            ids: Counter::default(),
        }
    }

    pub fn add(&mut self) -> DeviceId {
        self.ids.issue()
    }

    /// Takes a report of something that happened at `time`.
    pub fn report(&mut self, model: &mut Model, device: DeviceId, report: Report, time: Time, now: Time) {
        if matches!(report, Report::Reset | Report::Removed) {
            self.point(model, device, DeviceEvent::Reset, time, None);
        }

        let keys: Vec<Key> = match report {
            Report::Pointer(event) => {
                self.point(model, device, event, time, None);
                return;
            }
            Report::Key { code, pressed } => Vec::from_iter(self.keyboards.key(device, code, pressed, time)),
            Report::Layout(layout) => self.keyboards.set_layout(device, layout, time),
            Report::Modifiers(modifiers) => Vec::from_iter(self.keyboards.set_modifiers(device, modifiers, time)),
            Report::Reset => self.keyboards.reset(device, time),
            Report::Removed => {
                self.plugged.remove(&device);
                self.keyboards.remove(device, time)
            }
        };

        for key in keys {
            model.key(key, now);
        }
    }

    /// Takes a pointer's event, which `only_app` can confine to one app, and says what became of it.
    pub fn point(
        &self,
        model: &mut Model,
        device: DeviceId,
        event: DeviceEvent,
        time: Time,
        only_app: Option<Arc<str>>,
    ) -> Vec<Outcome> {
        model.pointer(device, event, &PointerContext { time, modifiers: self.keyboards.modifiers(), only_app })
    }
}

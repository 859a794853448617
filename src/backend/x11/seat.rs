//! The X server's keyboard, pointer and touchscreen, as three devices of ours.

use fanlight_protocol::{BTN_LEFT, Scroll};
use x11rb::protocol::Event;
use x11rb::protocol::xinput::{self, KeyEventFlags, KeyPressEvent, NotifyMode};
use x11rb::protocol::xproto::{self, AtomEnum, ConnectionExt as _};

use super::Link;
use super::window::Window;
use crate::backend::Host;
use crate::config::DeviceKind;
use crate::devices::{DeviceInfo, Report};
use crate::geometry::Point;
use crate::id::DeviceId;
use crate::input::{DeviceEvent, Position, XkbModifiers};
use crate::keyboard::{Layout, LayoutNames};

/// X11's key codes are evdev's, plus this.
const KEY_OFFSET: u32 = 8;

/// How far one notch of a wheel scrolls, as libinput has it.
const NOTCH_DISTANCE: f32 = 15.0;

pub(super) struct Seat {
    keyboard: DeviceId,
    pointer: DeviceId,
    touch: DeviceId,
}

impl Seat {
    pub fn new(link: &Link, host: &mut impl Host) -> Self {
        let kinds = [DeviceKind::Keyboard, DeviceKind::Mouse, DeviceKind::Touchscreen];
        let [keyboard, pointer, touch] = kinds.map(|kind| host.add_device(DeviceInfo::of_host(kind)));

        let seat = Self { keyboard, pointer, touch };
        seat.adopt_layout(link, host);
        seat
    }

    pub fn adopt_layout(&self, link: &Link, host: &mut impl Host) {
        match layout_names(link).map(|names| Layout::from_names(&names)) {
            Some(Ok(layout)) => host.report(self.keyboard, Report::Layout(layout), host.now()),
            Some(Err(fault)) => tracing::warn!("the host's keyboard layout is ignored, as {fault}"),
            None => {}
        }
    }

    pub fn follow(&self, event: &Event, windows: &[Window], host: &mut impl Host) {
        let at = |id: xproto::Window, x: xinput::Fp1616, y: xinput::Fp1616| {
            let display = host.display_on(windows.iter().find(|window| window.id == id)?.screen)?;
            Some(Position::OnPanel(display, Point::new(f64::from(x) / 65536.0, f64::from(y) / 65536.0)))
        };

        let (device, read) = match event {
            Event::XinputKeyPress(key) => return self.key(key, true, host),
            Event::XinputKeyRelease(key) => return self.key(key, false, host),
            // The releases of what is held now will go to someone else.
            Event::XinputFocusOut(_) => return host.report(self.keyboard, Report::Reset, host.now()),

            Event::XinputEnter(enter) => {
                (self.pointer, at(enter.event, enter.event_x, enter.event_y).map(DeviceEvent::MouseTo))
            }
            Event::XinputMotion(motion) => {
                (self.pointer, at(motion.event, motion.event_x, motion.event_y).map(DeviceEvent::MouseTo))
            }
            Event::XinputLeave(leave) => {
                let is_dragging = leave.mode == NotifyMode::NORMAL && leave.buttons.iter().any(|held| *held != 0);
                (self.pointer, (!is_dragging).then_some(DeviceEvent::Reset))
            }
            Event::XinputButtonPress(button) => {
                self.adopt_modifiers(button.mods, button.group, host);
                (self.pointer, read_button(button.detail, true))
            }
            Event::XinputButtonRelease(button) => (self.pointer, read_button(button.detail, false)),

            Event::XinputTouchBegin(touch) => (
                self.touch,
                at(touch.event, touch.event_x, touch.event_y)
                    .map(|at| DeviceEvent::TouchDown { slot: touch.detail, at }),
            ),
            Event::XinputTouchUpdate(touch) => (
                self.touch,
                at(touch.event, touch.event_x, touch.event_y)
                    .map(|at| DeviceEvent::TouchMove { slot: touch.detail, at }),
            ),
            Event::XinputTouchEnd(touch) => (self.touch, Some(DeviceEvent::TouchUp { slot: touch.detail })),
            _ => return,
        };

        let frame = (device == self.touch).then_some(DeviceEvent::TouchFrame);
        for event in read.into_iter().chain(frame) {
            host.report(device, Report::Pointer(event), host.now());
        }
    }

    fn key(&self, key: &KeyPressEvent, pressed: bool, host: &mut impl Host) {
        if !key.flags.contains(KeyEventFlags::KEY_REPEAT) {
            self.adopt_modifiers(key.mods, key.group, host);
            host.report(
                self.keyboard,
                Report::Key { code: key.detail.saturating_sub(KEY_OFFSET), pressed },
                host.now(),
            );
        }
    }

    /// An event carries the modifiers from before it, which brings in what changed while we had no focus.
    fn adopt_modifiers(&self, modifiers: xinput::ModifierInfo, group: xinput::GroupInfo, host: &mut impl Host) {
        let xinput::ModifierInfo { base: depressed, latched, locked, .. } = modifiers;
        let modifiers = XkbModifiers { depressed, latched, locked, group: group.effective.into() };
        host.report(self.keyboard, Report::Modifiers(modifiers), host.now());
    }
}

/// Buttons 4 to 7 are the notches of a wheel.
fn read_button(number: u32, pressed: bool) -> Option<DeviceEvent> {
    let offset = match number {
        1 => 0,
        2 => 2,
        3 => 1,
        4..=7 => {
            let mut scroll = Scroll::default();
            let sign = if number.is_multiple_of(2) { -1 } else { 1 };
            scroll.add(number >= 6, sign as f32 * NOTCH_DISTANCE, sign * Scroll::NOTCH);
            return pressed.then_some(DeviceEvent::Scroll(scroll));
        }
        8..=12 => number - 5,
        _ => return None,
    };

    Some(DeviceEvent::Button { code: BTN_LEFT + offset, pressed })
}

fn layout_names(Link { connection, root, atoms, .. }: &Link) -> Option<LayoutNames> {
    let property = connection.get_property(false, *root, atoms._XKB_RULES_NAMES, AtomEnum::STRING, 0, 1024).ok()?;
    let text = String::from_utf8(property.reply().ok()?.value).ok()?;

    let mut after_rules = text.split('\0').skip(1).map(str::to_owned);
    let mut next = || after_rules.next();
    Some(LayoutNames { model: next()?, layout: next()?, variant: next()?, options: next().unwrap_or_default() })
}

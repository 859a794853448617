//! Turns what pointing devices report into pointers on displays. Real, virtual and injected
//! devices all speak [`DeviceEvent`].

use std::collections::BTreeMap;

use fanlight_protocol::{BTN_LEFT, Pointer, Scroll, Tool};

use super::event::PointerAction;
use super::layout::{Layout, Place, Position, Spot};
use super::touchpad::{GestureKind, GestureStep, TouchpadGesture};
use crate::geometry::{Point, Rect};
use crate::id::{DeviceId, DisplayId};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DeviceEvent {
    MouseBy(Point),
    MouseTo(Position),
    /// The code is evdev's.
    Button {
        code: u32,
        pressed: bool,
    },
    Scroll(Scroll),
    Touchpad(TouchpadGesture),
    TouchDown {
        slot: u32,
        at: Position,
    },
    TouchMove {
        slot: u32,
        at: Position,
    },
    TouchUp {
        slot: u32,
    },
    /// The touch moves since the last frame happened together.
    TouchFrame,
    Stylus(StylusState),
    /// The device lets go of everything: it was unplugged, suspended, or cancelled its touches.
    Reset,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StylusState {
    pub at: Position,
    pub contact: StylusContact,
    pub is_eraser: bool,
    pub pressure: f32,
    pub tilt: (f32, f32),
    /// On a tablet that is not a screen, only the cursor shows where the pen is.
    pub moves_cursor: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StylusContact {
    Away,
    Hovering,
    Down,
}

/// Where an app keeps the mouse.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Confinement {
    Still,
    /// In pixels of the display that it is on.
    Within(Rect),
}

/// A step for the dispatcher, short of the time and the keyboard's modifiers.
#[derive(Debug)]
pub struct Reading {
    pub device: DeviceId,
    pub display: DisplayId,
    pub action: PointerAction,
    pub buttons: u32,
}

#[derive(Default)]
struct Touchscreen {
    /// Each finger that is down, by slot.
    fingers: BTreeMap<u32, (DisplayId, Pointer)>,
    moved: bool,
}

#[derive(Default)]
pub struct Reader {
    layout: Layout,
    /// The one cursor that all mice move. It is unset until one is first used.
    cursor: Option<Spot>,
    pub confinement: Option<Confinement>,
    /// Each held button and the mouse that holds it.
    buttons: Vec<(DeviceId, u32)>,
    touchscreens: BTreeMap<DeviceId, Touchscreen>,
    styluses_down: Vec<DeviceId>,
    /// The touchpad whose gesture is under way.
    gesturing: Option<(DeviceId, GestureKind)>,
    readings: Vec<Reading>,
}

impl Reader {
    /// The device that the dispatcher knows all mice as.
    pub const MOUSE: DeviceId = DeviceId(0);

    /// Returns the steps that end the touches on a display that has turned or changed its size under them.
    pub fn set_layout(&mut self, layout: Vec<Place>) -> Vec<Reading> {
        let old = std::mem::replace(&mut self.layout, Layout(layout));
        self.cursor = self.cursor.map(|cursor| self.locate_mouse(Position::Pixel(cursor.display, cursor.at)));

        let has_changed = |display: DisplayId| {
            old.projection(display).is_some_and(|old| Some(old) != self.layout.projection(display))
        };

        let is_lost = |screen: &Touchscreen| screen.fingers.values().any(|(display, _)| has_changed(*display));
        let lost: Vec<DeviceId> =
            self.touchscreens.iter().filter(|(_, screen)| is_lost(screen)).map(|(device, _)| *device).collect();

        for device in lost {
            self.reset(device);
        }

        std::mem::take(&mut self.readings)
    }

    pub fn cursor(&self) -> Option<Spot> {
        self.cursor
    }

    pub fn read(&mut self, device: DeviceId, event: DeviceEvent) -> Vec<Reading> {
        match event {
            DeviceEvent::MouseBy(delta) => self.move_mouse(self.layout.travel(self.cursor_or_centre(), delta)),
            DeviceEvent::MouseTo(position) => self.move_mouse(self.locate_mouse(position)),
            DeviceEvent::Button { code, pressed: true } => self.press(device, code),
            DeviceEvent::Button { code, pressed: false } => self.release(device, code),
            DeviceEvent::Scroll(scroll) => {
                let pointer = self.wake_mouse();
                self.report_mouse(PointerAction::Scroll(pointer, scroll));
            }
            DeviceEvent::Touchpad(gesture) => {
                self.gesturing = (!matches!(gesture.step, GestureStep::End { .. })).then_some((device, gesture.kind));
                self.wake_mouse();
                self.report_mouse(PointerAction::Touchpad(gesture));
            }
            DeviceEvent::TouchDown { slot, at } => self.touch_down(device, slot, at),
            DeviceEvent::TouchMove { slot, at } => self.touch_move(device, slot, at),
            DeviceEvent::TouchUp { slot } => self.touch_up(device, slot),
            DeviceEvent::TouchFrame => self.flush_touch_moves(device),
            DeviceEvent::Stylus(state) => self.stylus(device, state),
            DeviceEvent::Reset => self.reset(device),
        }

        std::mem::take(&mut self.readings)
    }

    fn move_mouse(&mut self, mut to: Spot) {
        // A drag cannot leave its display, as the window that it belongs to cannot.
        if let Some(from) = self.cursor.filter(|from| !self.buttons.is_empty() && from.display != to.display) {
            to = self.layout.hold_on(from.display, to);
        }

        self.cursor = Some(self.confine(to));

        let pointer = self.mouse_pointer();
        let dragging = !self.buttons.is_empty();
        self.report_mouse(if dragging { PointerAction::Move(vec![pointer]) } else { PointerAction::Hover(pointer) });
    }

    fn confine(&self, to: Spot) -> Spot {
        match (self.confinement, self.cursor) {
            (Some(Confinement::Still), Some(from)) => from,
            (Some(Confinement::Within(area)), Some(from)) => {
                let Point { x, y } =
                    if to.display == from.display { to.at } else { self.layout.hold_on(from.display, to).at };
                let within = |value: f64, start: i32, end: i32| value.min(f64::from(end - 1)).max(start.into());
                Spot { at: Point::new(within(x, area.left, area.right), within(y, area.top, area.bottom)), ..from }
            }
            _ => to,
        }
    }

    /// Makes sure that the window under the cursor knows of it before a click or a scroll.
    fn wake_mouse(&mut self) -> Pointer {
        if self.buttons.is_empty() {
            self.move_mouse(self.cursor_or_centre());
        }
        self.mouse_pointer()
    }

    fn press(&mut self, device: DeviceId, code: u32) {
        let is_button = (BTN_LEFT..BTN_LEFT + 32).contains(&code);
        if !is_button || self.buttons.contains(&(device, code)) {
            return;
        }

        self.wake_mouse();
        let before = self.button_mask();
        self.buttons.push((device, code));

        if before == 0 {
            self.report_mouse(PointerAction::Down(self.mouse_pointer()));
        }
        if before != self.button_mask() {
            self.report_mouse(PointerAction::Button { code, pressed: true });
        }
    }

    fn release(&mut self, device: DeviceId, code: u32) {
        let before = self.button_mask();
        self.buttons.retain(|held| *held != (device, code));
        if before == self.button_mask() {
            return;
        }

        self.report_mouse(PointerAction::Button { code, pressed: false });
        if self.buttons.is_empty() {
            self.report_mouse(PointerAction::Up(0));
            self.wake_mouse();
        }
    }

    fn button_mask(&self) -> u32 {
        self.buttons.iter().fold(0, |mask, (_, code)| mask | 1 << (code - BTN_LEFT))
    }

    fn mouse_pointer(&self) -> Pointer {
        pointer(0, Tool::Mouse, self.cursor_or_centre().at, if self.buttons.is_empty() { 0.0 } else { 1.0 })
    }

    fn report_mouse(&mut self, action: PointerAction) {
        let display = self.cursor_or_centre().display;
        self.readings.push(Reading { device: Self::MOUSE, display, action, buttons: self.button_mask() });
    }

    fn touch_down(&mut self, device: DeviceId, slot: u32, at: Position) {
        self.touch_up(device, slot);

        let Spot { display, at } = self.layout.locate(at);
        let fingers = &mut self.touchscreens.entry(device).or_default().fingers;
        let Some(id) = (0..32).find(|id| fingers.values().all(|(_, finger)| finger.id != *id)) else { return };

        let finger = pointer(id, Tool::Finger, at, 1.0);
        fingers.insert(slot, (display, finger));
        self.report(device, display, PointerAction::Down(finger));
    }

    fn touch_move(&mut self, device: DeviceId, slot: u32, at: Position) {
        let at = self.layout.locate(at).at;
        if let Some(screen) = self.touchscreens.get_mut(&device)
            && let Some((_, finger)) = screen.fingers.get_mut(&slot)
        {
            *finger = pointer(finger.id, Tool::Finger, at, 1.0);
            screen.moved = true;
        }
    }

    fn touch_up(&mut self, device: DeviceId, slot: u32) {
        self.flush_touch_moves(device);
        let lifted = self.touchscreens.get_mut(&device).and_then(|screen| screen.fingers.remove(&slot));
        if let Some((display, finger)) = lifted {
            self.report(device, display, PointerAction::Up(finger.id));
        }
    }

    fn flush_touch_moves(&mut self, device: DeviceId) {
        let Some(screen) = self.touchscreens.get_mut(&device).filter(|screen| screen.moved) else { return };
        screen.moved = false;

        let (displays, fingers): (Vec<_>, Vec<_>) = screen.fingers.values().copied().unzip();
        if let Some(display) = displays.first() {
            self.report(device, *display, PointerAction::Move(fingers));
        }
    }

    fn stylus(&mut self, device: DeviceId, state: StylusState) {
        let Spot { display, at } = self.layout.locate(state.at);
        let mut pen = pointer(0, if state.is_eraser { Tool::Eraser } else { Tool::Stylus }, at, state.pressure);
        (pen.tilt_x, pen.tilt_y) = state.tilt;

        if state.moves_cursor && self.buttons.is_empty() {
            self.cursor = Some(Spot { display, at });
        }

        let was_down = self.styluses_down.contains(&device);
        if was_down && state.contact != StylusContact::Down {
            self.styluses_down.retain(|other| *other != device);
            self.report(device, display, PointerAction::Up(0));
        }

        let action = match state.contact {
            StylusContact::Away => PointerAction::Cancel,
            StylusContact::Hovering => PointerAction::Hover(pen),
            StylusContact::Down if was_down => PointerAction::Move(vec![pen]),
            StylusContact::Down => {
                self.styluses_down.push(device);
                PointerAction::Down(pen)
            }
        };

        self.report(device, display, action);
    }

    fn reset(&mut self, device: DeviceId) {
        if let Some((_, kind)) = self.gesturing.take_if(|(by, _)| *by == device) {
            self.report_mouse(PointerAction::Touchpad(TouchpadGesture {
                kind,
                step: GestureStep::End { is_cancelled: true },
            }));
        }

        let held: Vec<u32> = self.buttons.iter().filter(|(by, _)| *by == device).map(|(_, code)| *code).collect();
        if !held.is_empty() && held.len() == self.buttons.len() {
            self.buttons.clear();
            self.report_mouse(PointerAction::Cancel);
        } else {
            for code in held {
                self.release(device, code);
            }
        }

        self.touchscreens.remove(&device);
        self.styluses_down.retain(|other| *other != device);
        self.report(device, DisplayId::DEFAULT, PointerAction::Cancel);
    }

    fn report(&mut self, device: DeviceId, display: DisplayId, action: PointerAction) {
        self.readings.push(Reading { device, display, action, buttons: 0 });
    }

    fn cursor_or_centre(&self) -> Spot {
        self.cursor.unwrap_or_else(|| self.layout.locate(Position::Fraction(DisplayId::DEFAULT, Point::new(0.5, 0.5))))
    }

    fn locate_mouse(&self, position: Position) -> Spot {
        self.layout.travel(self.layout.locate(position), Point::default())
    }
}

fn pointer(id: u32, tool: Tool, at: Point, pressure: f32) -> Pointer {
    let mut pointer = Pointer::new(id, tool, at.x as f32, at.y as f32);
    pointer.pressure = pressure;
    pointer
}

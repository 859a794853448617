//! libinput's pointing events, in our terms.

use fanlight_protocol::{Scroll, ScrollSource};
use smithay::reexports::input::event::gesture::{
    GestureEndEvent, GestureEventCoordinates, GestureEventTrait, GestureHoldEvent, GesturePinchEvent,
    GesturePinchEventTrait, GestureSwipeEvent,
};
use smithay::reexports::input::event::pointer::{Axis, ButtonState, PointerScrollEvent};
use smithay::reexports::input::event::tablet_tool::{ProximityState, TabletToolEventTrait, TabletToolType, TipState};
use smithay::reexports::input::event::touch::{TouchEventPosition, TouchEventSlot};
use smithay::reexports::input::event::{GestureEvent, PointerEvent, TabletToolEvent, TouchEvent};

use crate::geometry::Point;
use crate::id::DisplayId;
use crate::input::{DeviceEvent, GestureKind, GestureStep, Position, StylusContact, StylusState, TouchpadGesture};

/// libinput scales absolute positions to a whole number of units. This many keeps its precision.
const SPAN: u32 = 1 << 16;

fn fraction(x: f64, y: f64) -> Point {
    Point::new(x / f64::from(SPAN), y / f64::from(SPAN))
}

/// An absolute pointer spans all displays, unless it lies on one.
pub(super) fn read_pointer(event: &PointerEvent, display: Option<DisplayId>) -> Option<DeviceEvent> {
    Some(match event {
        PointerEvent::Motion(motion) => DeviceEvent::MouseBy(Point::new(motion.dx(), motion.dy())),
        PointerEvent::MotionAbsolute(motion) => {
            let at = fraction(motion.absolute_x_transformed(SPAN), motion.absolute_y_transformed(SPAN));
            DeviceEvent::MouseTo(display.map_or(Position::Anywhere(at), |display| Position::AcrossPanel(display, at)))
        }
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

pub(super) fn read_gesture(event: &GestureEvent) -> Option<DeviceEvent> {
    use GestureEvent::{Hold, Pinch, Swipe};
    let begin = GestureStep::Begin { fingers: event.finger_count() as u32 };
    let end = |is_cancelled| GestureStep::End { is_cancelled };

    let (kind, step) = match event {
        Swipe(GestureSwipeEvent::Begin(_)) => (GestureKind::Swipe, begin),
        Swipe(GestureSwipeEvent::Update(swipe)) => (
            GestureKind::Swipe,
            GestureStep::Update { delta: Point::new(swipe.dx(), swipe.dy()), scale: 1.0, turn: 0.0 },
        ),
        Swipe(GestureSwipeEvent::End(swipe)) => (GestureKind::Swipe, end(swipe.cancelled())),
        Pinch(GesturePinchEvent::Begin(_)) => (GestureKind::Pinch, begin),
        Pinch(GesturePinchEvent::Update(pinch)) => {
            let delta = Point::new(pinch.dx(), pinch.dy());
            (GestureKind::Pinch, GestureStep::Update { delta, scale: pinch.scale(), turn: pinch.angle_delta() })
        }
        Pinch(GesturePinchEvent::End(pinch)) => (GestureKind::Pinch, end(pinch.cancelled())),
        Hold(GestureHoldEvent::Begin(_)) => (GestureKind::Hold, begin),
        Hold(GestureHoldEvent::End(hold)) => (GestureKind::Hold, end(hold.cancelled())),
        _ => return None,
    };

    Some(DeviceEvent::Touchpad(TouchpadGesture { kind, step }))
}

pub(super) fn read_touch(event: &TouchEvent, display: DisplayId) -> Option<DeviceEvent> {
    fn across(display: DisplayId, event: &impl TouchEventPosition) -> Position {
        Position::AcrossPanel(display, fraction(event.x_transformed(SPAN), event.y_transformed(SPAN)))
    }

    Some(match event {
        TouchEvent::Down(down) => DeviceEvent::TouchDown { slot: down.seat_slot(), at: across(display, down) },
        TouchEvent::Motion(motion) => DeviceEvent::TouchMove { slot: motion.seat_slot(), at: across(display, motion) },
        TouchEvent::Up(up) => DeviceEvent::TouchUp { slot: up.seat_slot() },
        TouchEvent::Frame(_) => DeviceEvent::TouchFrame,
        TouchEvent::Cancel(_) => DeviceEvent::Reset,
        _ => return None,
    })
}

pub(super) struct Pen {
    is_down: bool,
    /// Its tablet is not a screen, so it does not turn with one.
    is_indirect: bool,
}

impl Pen {
    pub fn new(is_indirect: bool) -> Self {
        Self { is_down: false, is_indirect }
    }

    pub fn read(&mut self, event: &TabletToolEvent, display: Option<DisplayId>) -> Option<DeviceEvent> {
        if let TabletToolEvent::Tip(tip) = event {
            self.is_down = tip.tip_state() == TipState::Down;
        }

        let contact = match event {
            TabletToolEvent::Proximity(proximity) if proximity.proximity_state() == ProximityState::Out => {
                StylusContact::Away
            }
            _ if self.is_down => StylusContact::Down,
            _ => StylusContact::Hovering,
        };

        let position = if self.is_indirect { Position::Fraction } else { Position::AcrossPanel };

        Some(DeviceEvent::Stylus(StylusState {
            at: position(display?, fraction(event.x_transformed(SPAN), event.y_transformed(SPAN))),
            contact,
            is_eraser: event.tool().tool_type() == Some(TabletToolType::Eraser),
            pressure: event.pressure() as f32,
            tilt: (event.tilt_x() as f32, event.tilt_y() as f32),
            moves_cursor: self.is_indirect,
        }))
    }
}

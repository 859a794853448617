//! `fanlight input`, on the server's side.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use fanlight_protocol::Scroll;
use serde::{Deserialize, Serialize};

use crate::geometry::{Point, Size};
use crate::id::{DeviceId, DisplayId};
use crate::input::{DeviceEvent, DropReason, Outcome, Position, StylusContact, StylusState};
use crate::wayland::Frontend;
use crate::wm::MAX_OFFSET;

/// How far one notch of a wheel scrolls, as libinput has it.
const NOTCH_DISTANCE: f32 = 15.0;

/// The most strokes in one request.
const MAX_STROKES: usize = 256;

/// Positions are in display pixels.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Step {
    FingerDown(u32, [f64; 2]),
    FingerMove(u32, [f64; 2]),
    FingerUp(u32),
    MouseTo([f64; 2]),
    Button {
        code: u32,
        pressed: bool,
    },
    /// Notches to the right and down.
    Wheel([i16; 2]),
    PenDown([f64; 2]),
    PenMove([f64; 2]),
    PenUp([f64; 2]),
}

impl Step {
    /// Whether it starts something, so that reaching no window is worth a word.
    fn is_press(self) -> bool {
        matches!(self, Self::FingerDown(..) | Self::PenDown(_) | Self::Button { pressed: true, .. } | Self::Wheel(_))
    }

    fn to_event(self, display: DisplayId, size: Size) -> Result<DeviceEvent> {
        let position = |[x, y]: [f64; 2]| {
            let is_inside = (0.0..=size.width.into()).contains(&x) && (0.0..=size.height.into()).contains(&y);
            let may_stray = !self.is_press() && x.abs().max(y.abs()) <= MAX_OFFSET.into();

            ensure!(
                is_inside || may_stray,
                "{x},{y} is off display {display}, which is {}x{}",
                size.width,
                size.height
            );
            Ok(Position::Pixel(display, Point::new(x, y)))
        };

        let pen = |at, contact| {
            let pressure = if contact == StylusContact::Down { 1.0 } else { 0.0 };
            DeviceEvent::Stylus(StylusState {
                at,
                contact,
                is_eraser: false,
                pressure,
                tilt: (0.0, 0.0),
                moves_cursor: false,
            })
        };

        Ok(match self {
            Self::FingerDown(slot, at) => DeviceEvent::TouchDown { slot, at: position(at)? },
            Self::FingerMove(slot, at) => DeviceEvent::TouchMove { slot, at: position(at)? },
            Self::FingerUp(slot) => DeviceEvent::TouchUp { slot },
            Self::MouseTo(at) => DeviceEvent::MouseTo(position(at)?),
            Self::Button { code, pressed } => DeviceEvent::Button { code, pressed },
            Self::PenDown(at) | Self::PenMove(at) => pen(position(at)?, StylusContact::Down),
            Self::PenUp(at) => pen(position(at)?, StylusContact::Away),
            Self::Wheel(notches) => {
                let mut scroll = Scroll::default();
                for (notches, is_horizontal) in notches.into_iter().zip([true, false]) {
                    scroll.add(is_horizontal, f32::from(notches) * NOTCH_DISTANCE, i32::from(notches) * Scroll::NOTCH);
                }

                DeviceEvent::Scroll(scroll)
            }
        })
    }
}

pub fn display_size(frontend: &Frontend, display: DisplayId) -> Result<Size> {
    let content = frontend.model.wm.display(display);
    Ok(content
        .with_context(|| format!("there is no display {display}; `fanlight dump displays` lists them"))?
        .info
        .size)
}

/// Returns why any presses among the steps reached no window.
pub fn point(
    frontend: &mut Frontend,
    device: DeviceId,
    steps: &[Step],
    display: DisplayId,
    target: Option<String>,
) -> Result<Vec<String>> {
    let size = display_size(frontend, display)?;
    let events: Vec<DeviceEvent> = steps.iter().map(|step| step.to_event(display, size)).collect::<Result<_>>()?;
    let now = frontend.clock.now();
    let only_app = target.map(|target| identity_of(frontend, target));
    frontend.model.sync_input(now);

    let mut send = |event| frontend.devices.point(&mut frontend.model, device, event, now, only_app.clone());
    let mut misses = Vec::new();
    for (step, event) in steps.iter().zip(events) {
        let outcomes = send(event);
        misses.extend(why_missed(&outcomes).filter(|_| step.is_press()).map(|reason| reason.to_string()));
    }

    send(DeviceEvent::TouchFrame);
    Ok(misses)
}

/// One event can make several steps, of which the last is the press. A button's only says that
/// nobody holds the pointer, and the step before it says why.
fn why_missed(outcomes: &[Outcome]) -> Option<DropReason> {
    let dropped = |outcome: &Outcome| if let Outcome::Dropped(reason) = outcome { Some(*reason) } else { None };
    outcomes
        .iter()
        .rev()
        .map_while(dropped)
        .reduce(|later, earlier| if later == DropReason::NoGesture { earlier } else { later })
}

/// Returns how many of the keys will be reported as settled, with the device's number as their ticket.
pub fn keys(
    frontend: &mut Frontend,
    device: DeviceId,
    strokes: &[(u32, bool)],
    target: Option<String>,
) -> Result<usize> {
    ensure!(strokes.len() <= MAX_STROKES, "one request can have {MAX_STROKES} strokes");
    let now = frontend.clock.now();
    let only_app = target.map(|target| identity_of(frontend, target));
    let keys = frontend.devices.keyboards.type_keysyms(device, strokes, now).map_err(|fault| anyhow!(fault))?;
    frontend.model.sync_input(now);

    // Only the last press of a combination counts. Its modifiers may reach nobody while a shortcut
    // works all the same, and its release may find that the press has closed the window.
    let mut keys = keys.into_iter().peekable();
    let mut tickets = 0;

    while let Some(mut key) = keys.next() {
        let counts = key.is_down() && keys.peek().is_none_or(|next| !next.is_down());
        key.ticket = counts.then_some(device.0);
        key.only_app = only_app.clone();
        tickets += usize::from(counts);
        frontend.model.key(key, now);
    }
    Ok(tickets)
}

/// A target is named by its identity, or by the app id of one of its windows.
fn identity_of(frontend: &Frontend, target: String) -> Arc<str> {
    let wm = &frontend.model.wm;
    let is_identity = wm.sessions().any(|(_, session)| *session.app.name == target);
    let window = wm.all_windows().into_iter().find(|window| !is_identity && wm.app_id_of(*window) == target);
    window.and_then(|window| wm.window(window)).map_or_else(|| target.into(), |window| window.app.name.clone())
}

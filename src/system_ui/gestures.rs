//! Swipes from the edges: in from a side goes back, up from the bottom goes home, and up and held shows the recents.

use std::time::Duration;

use fanlight_client::{
    Animation, Display, Error, Event, Gravity, InputEvent, InputFeatures, LayoutParams, MotionAction, MotionEvent,
    PrivateFlags, Rect, Session, Size, Tool, Window, WindowFlags, WindowType,
};

use super::Context;
use super::navigation::Destination;
use crate::paint::{Scale, Sheet, Symbol, centred};

/// These are in density-independent pixels: how near an edge a swipe starts, and how far it must go.
const SIDE_REACH: i32 = 20;
const BOTTOM_REACH: i32 = 32;
const TRAVEL: i32 = 48;
const STILLNESS: i32 = 12;
const HINT_SIDE: i32 = 48;

/// A finger that rests this long before it lifts was held. So is one that took this long over the whole swipe.
const HOLD: Duration = Duration::from_millis(250);
const SLOW_SWIPE: Duration = Duration::from_millis(900);

#[derive(Clone, Copy, PartialEq)]
enum Edge {
    Left,
    Right,
    Bottom,
}

struct Swipe {
    edge: Edge,
    start: (f32, f32),
    /// Where the finger last came to, and when.
    rest: ((f32, f32), Duration),
    /// It has been taken from the app.
    is_ours: bool,
}

/// A spy window along the edges, which sees touches without keeping them from apps until they turn out to be swipes.
pub(super) struct EdgeGestures {
    spy: Window,
    display: Display,
    swipe: Option<Swipe>,
    /// Shows that lifting the finger now would act.
    hint: Option<(Window, Symbol)>,
}

fn overlay(title: &str) -> LayoutParams {
    let mut params = LayoutParams::new(WindowType::NAVIGATION_BAR_PANEL).edge_to_edge().translucent().title(title);
    params.private_flags = PrivateFlags::TRUSTED_OVERLAY;
    params.flags(WindowFlags::NOT_FOCUSABLE)
}

impl EdgeGestures {
    /// The window is one stretched pixel with no alpha, so it takes no memory and is never drawn.
    pub fn add(session: &Session, display: &Display) -> Result<Self, Error> {
        let mut params = overlay("Edge gestures").flags(WindowFlags::SCALED);
        params.input_features = InputFeatures::SPY;
        params.alpha = 0.0;

        let spy = session.add_window_on(display.id, params)?;
        spy.relayout(None, Some(Size::new(1, 1)), None)?;
        let mut gestures = Self { spy, display: display.clone(), swipe: None, hint: None };
        gestures.fit(display);
        Ok(gestures)
    }

    pub fn fit(&mut self, display: &Display) {
        self.display = display.clone();
        self.spy.set_touchable_region(Some(&self.strips().map(|(_, strip)| strip)));
    }

    pub fn handle(&mut self, event: &Event, context: &mut Context) -> Result<Option<Destination>, Error> {
        match (event, &self.hint) {
            (Event::Input(input), _) if input.window() == self.spy.id() => {
                if let InputEvent::Motion(motion) = input.event() {
                    return self.follow(motion, &context.session);
                }
            }
            (Event::Redraw(window), _) if *window == self.spy.id() => self.spy.draw(|canvas| canvas.fill(0))?,
            (Event::Redraw(window), Some((hint, symbol))) if *window == hint.id() => hint.draw(|canvas| {
                let mut sheet = Sheet::new(canvas);
                let painter = &mut context.painter;
                let area = sheet.area();
                sheet.clear(0);
                sheet.rounded(area, area.width() / 2, painter.palette.accent);
                painter.symbol(&mut sheet, centred(self.scale().square(24), area), *symbol, painter.palette.on_accent);
            })?,
            _ => {}
        }
        Ok(None)
    }

    fn scale(&self) -> Scale {
        Scale::of_density(self.display.density)
    }

    fn strips(&self) -> [(Edge, Rect); 3] {
        let whole = Rect::from(self.display.size);
        let side = self.scale().px(SIDE_REACH);
        [
            (Edge::Bottom, Rect { top: whole.bottom - self.scale().px(BOTTOM_REACH), ..whole }),
            (Edge::Left, Rect { right: side, ..whole }),
            (Edge::Right, Rect { left: whole.right - side, ..whole }),
        ]
    }

    fn follow(&mut self, motion: &MotionEvent, session: &Session) -> Result<Option<Destination>, Error> {
        let pointer = motion.pointer();
        let at = (pointer.raw_x, pointer.raw_y);

        match motion.action {
            MotionAction::Down if pointer.tool == Tool::Finger => {
                let strip = self.strips().into_iter().find(|(_, strip)| strip.contains(at.0 as i32, at.1 as i32));
                self.swipe = strip.map(|(edge, _)| Swipe { edge, start: at, rest: (at, motion.time), is_ours: false });
            }
            MotionAction::Move => self.move_to(at, motion.time, session)?,
            MotionAction::Up => {
                let swipe = self.swipe.take().filter(|swipe| swipe.is_ours && swipe.is_far_enough(at, self.scale()));
                self.hint = None;
                return Ok(swipe.map(|swipe| swipe.outcome(motion)));
            }
            MotionAction::Cancel | MotionAction::PointerDown => {
                self.swipe = None;
                self.hint = None;
            }
            _ => {}
        }
        Ok(None)
    }

    fn move_to(&mut self, at: (f32, f32), time: Duration, session: &Session) -> Result<(), Error> {
        let scale = self.scale();
        let Some(swipe) = &mut self.swipe else { return Ok(()) };
        if (at.0 - swipe.rest.0.0).hypot(at.1 - swipe.rest.0.1) > scale.px(STILLNESS) as f32 {
            swipe.rest = (at, time);
        }

        // A finger that goes along the edge is scrolling the app.
        let (inwards, along) = swipe.travel(at);
        if !swipe.is_ours && along > inwards.max(scale.px(TRAVEL) as f32) {
            self.swipe = None;
        } else if !swipe.is_far_enough(at, scale) {
            self.hint = None;
        } else if self.hint.is_none() {
            swipe.is_ours = swipe.is_ours || self.spy.pilfer_pointers()?;
            let (params, symbol) = swipe.hint(scale);
            self.hint = Some((session.add_window_on(self.display.id, params)?, symbol));
        }
        Ok(())
    }
}

impl Swipe {
    /// How far the finger has come in from its edge, and how far along it.
    fn travel(&self, (x, y): (f32, f32)) -> (f32, f32) {
        let right = x - self.start.0;
        let down = y - self.start.1;
        match self.edge {
            Edge::Left => (right, down.abs()),
            Edge::Right => (-right, down.abs()),
            Edge::Bottom => (-down, right.abs()),
        }
    }

    fn is_far_enough(&self, at: (f32, f32), scale: Scale) -> bool {
        self.travel(at).0 >= scale.px(TRAVEL) as f32
    }

    fn outcome(&self, lift: &MotionEvent) -> Destination {
        let was_held = lift.time >= self.rest.1 + HOLD || lift.time >= lift.down_time + SLOW_SWIPE;
        match self.edge {
            Edge::Left | Edge::Right => Destination::Back,
            Edge::Bottom if was_held => Destination::Recents,
            Edge::Bottom => Destination::Home,
        }
    }

    fn hint(&self, scale: Scale) -> (LayoutParams, Symbol) {
        let side = scale.px(HINT_SIDE);
        let margin = scale.px(12);
        let (x, y) = (self.start.0 as i32 - side / 2, self.start.1 as i32 - side * 3 / 2);

        let (gravity, x, y, symbol) = match self.edge {
            Edge::Left => (Gravity::LEFT | Gravity::TOP, margin, y, Symbol::Back),
            Edge::Right => (Gravity::RIGHT | Gravity::TOP, margin, y, Symbol::Back),
            Edge::Bottom => (Gravity::LEFT | Gravity::BOTTOM, x, side + margin, Symbol::Home),
        };

        let params = overlay("Gesture hint").flags(WindowFlags::NOT_TOUCHABLE).animation(Animation::Zoom);
        (params.size(side, side).place(gravity, x, y), symbol)
    }
}

//! The three pure parts, wired together: the window manager writes the scene, and the scene as
//! drawn feeds the input dispatcher.

mod edge_swipe;

use std::sync::Arc;

use fanlight_protocol::{Modifiers, Refusal};

use self::edge_swipe::EdgeSwipes;
use crate::geometry::Rect;
use crate::id::{DeviceId, DisplayId, WindowId};
use crate::input::{self, Cursor, DeviceEvent, Dispatcher, Medium, Outcome, PointerInput, Reader};
use crate::scene::{Frame, Scene};
use crate::time::{Time, earliest};
use crate::wm::{self, AddRequest, WindowEvent, WindowKind, WindowManager};

/// What the world outside the model must act on.
#[derive(Debug)]
pub enum Event {
    Wm(wm::Effect),
    Input(input::Effect),
    FocusChanged { from: Option<WindowId>, to: Option<WindowId> },
}

/// What goes with a pointing device's event, besides the event itself.
#[derive(Clone, Debug, Default)]
pub struct PointerContext {
    pub time: Time,
    pub modifiers: Modifiers,
    pub only_app: Option<Arc<str>>,
}

pub struct Model {
    pub wm: WindowManager,
    pub scene: Scene,
    pub input: Dispatcher,
    reader: Reader,
    edge_swipes: EdgeSwipes,
    focus: Option<WindowId>,
}

impl Model {
    pub fn new(wm: WindowManager, input: Dispatcher) -> Self {
        Self {
            wm,
            scene: Scene::default(),
            input,
            reader: Reader::default(),
            edge_swipes: EdgeSwipes::default(),
            focus: None,
        }
    }

    /// Adds a window, with its input queue.
    pub fn add_window(&mut self, request: AddRequest, now: Time) -> Result<WindowId, Refusal> {
        let medium = if request.kind == WindowKind::Native { Medium::Channel } else { Medium::Seat };
        let id = self.wm.add_window(request, now)?;

        if self.wm.window(id).is_some_and(|window| window.has_input_channel()) {
            self.input.open_channel(id, medium);
        }
        Ok(id)
    }

    /// The window that the window manager has chosen for keys, as last announced.
    pub fn focus(&self) -> Option<WindowId> {
        self.focus
    }

    pub fn cursor(&self) -> Option<Cursor> {
        self.reader.cursor()
    }

    /// The displays side by side, in pixels.
    pub fn layout(&self) -> Vec<(DisplayId, Rect)> {
        let place = |left: &mut i32, (id, display): (DisplayId, &wm::DisplayContent)| {
            let area = Rect::at(*left, 0, display.info.size);
            *left = area.right;
            Some((id, area))
        };
        self.wm.displays().scan(0, place).collect()
    }

    /// Takes one event from a pointing device, and says what became of each step that it made.
    pub fn pointer(&mut self, device: DeviceId, event: DeviceEvent, context: &PointerContext) -> Vec<Outcome> {
        let mut outcomes = Vec::new();

        for reading in self.reader.read(device, event) {
            let input = PointerInput {
                device: reading.device,
                display: reading.display,
                time: context.time,
                action: reading.action,
                buttons: reading.buttons,
                modifiers: context.modifiers,
                only_app: context.only_app.clone(),
            };

            let display = self.wm.display(input.display);
            if let Some(edge) = display.and_then(|display| self.edge_swipes.observe(&input, &display.info)) {
                self.wm.swiped_from_edge(input.display, edge, input.time);
            }
            outcomes.push(self.input.pointer(input));
        }
        outcomes
    }

    /// Takes a display's next frame. From now on, input is aimed at what that frame shows.
    pub fn latch(&mut self, display: DisplayId, present_time: Time, now: Time) -> Option<Frame> {
        let (frame, windows) = self.scene.latch(display, present_time)?;
        self.input.set_windows(display, windows, now);
        Some(frame)
    }

    /// Aims input at what is about to be drawn, for a script that acts faster than an eye could.
    pub fn sync_input(&mut self, now: Time) {
        let stale = self.wm.displays().map(|(id, _)| id).filter(|id| self.scene.needs_frame(*id));
        for display in stale {
            self.input.set_windows(display, self.scene.input_windows(display, now), now);
        }
    }

    /// Lets each part act on the commands so far and on the time. Call it until it returns nothing.
    pub fn settle(&mut self, now: Time) -> Vec<Event> {
        let mut events = Vec::new();

        for effect in self.input.take_effects() {
            if let input::Effect::PointerDown { display, window } = effect {
                self.wm.touched(display, window);
            }
            events.push(Event::Input(effect));
        }

        self.wm.place(now);
        self.scene.apply(self.wm.take_transaction());
        for effect in self.wm.take_effects() {
            self.follow(&effect, now);
            events.push(Event::Wm(effect));
        }

        let focus = self.wm.focus();
        self.input.request_focus(focus, now);
        if focus.window != self.focus {
            events.push(Event::FocusChanged { from: self.focus, to: focus.window });
            self.focus = focus.window;
        }

        self.input.tick(now);
        events
    }

    pub fn next_deadline(&self) -> Option<Time> {
        earliest([self.wm.next_deadline(), self.input.next_deadline()])
    }

    fn follow(&mut self, effect: &wm::Effect, now: Time) {
        match effect {
            wm::Effect::Window(window, WindowEvent::Removed(_)) => self.input.close_channel(*window, now),
            wm::Effect::Window(..) => {}
            wm::Effect::DisplayChanged(_) => self.reader.set_layout(self.layout()),
            wm::Effect::DisplayRemoved(display) => {
                self.input.set_windows(*display, Vec::new(), now);
                self.reader.set_layout(self.layout());
            }
        }
    }
}

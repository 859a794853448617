//! The pure parts, wired together: the activity manager arranges tasks, the window manager writes the scene, and the scene as
//! drawn feeds the input dispatcher.

mod corner_taps;
mod data_drag;
mod edge_swipe;
mod power;
mod task_drag;

use std::sync::Arc;

use fanlight_protocol::{Modifiers, Pointer, Refusal, Sides};

pub use self::corner_taps::CornerTaps;
pub use self::data_drag::{DragStep, DragTarget};
use self::edge_swipe::EdgeSwipes;
pub use self::power::{Power, SleepCause};
use self::task_drag::TaskDrag;
use crate::activity::{self, ActivityManager};
use crate::id::{DeviceId, DisplayId, SessionId, TaskId, WindowId};
use crate::input::{
    self, DeviceEvent, Dispatcher, Key, Medium, Outcome, Place, PointerAction, PointerInput, Reader, Reading, Spot,
};
use crate::scene::{Frame, Scene, Transaction};
use crate::time::{Time, earliest};
use crate::wm::{self, AddRequest, WindowEvent, WindowKind, WindowManager};

/// What the world outside the model must act on.
#[derive(Debug)]
pub enum Event {
    Wm(wm::Effect),
    Activity(activity::Effect),
    Input(input::Effect),
    Drag(DragStep),
    CornerTapped,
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
    pub activities: ActivityManager,
    pub scene: Scene,
    pub input: Dispatcher,
    pub power: Power,
    pub corner_taps: CornerTaps,
    was_corner_tapped: bool,
    /// What waits for a synchronised change to finish.
    held: Transaction,
    reader: Reader,
    /// The displays may differ from those that the reader knows.
    is_layout_stale: bool,
    edge_swipes: EdgeSwipes,
    task_drag: Option<TaskDrag>,
    /// The device and the pointer of a drag and drop.
    dragging: Option<(DeviceId, u32)>,
    drag_steps: Vec<DragStep>,
    /// Where the latest pointer landed, which is where a drag of it takes hold, however late the app asks.
    landing: Option<(DeviceId, Pointer)>,
    focus: Option<WindowId>,
}

impl Model {
    pub fn new(wm: WindowManager, activities: ActivityManager, input: Dispatcher, power: Power) -> Self {
        Self {
            power,
            corner_taps: CornerTaps::default(),
            was_corner_tapped: false,
            wm,
            activities,
            task_drag: None,
            dragging: None,
            drag_steps: Vec::new(),
            landing: None,
            scene: Scene::default(),
            input,
            held: Transaction::default(),
            reader: Reader::default(),
            is_layout_stale: false,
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

    pub fn focused_session(&self) -> Option<SessionId> {
        Some(self.wm.window(self.focus?)?.session)
    }

    pub fn cursor(&self) -> Option<Spot> {
        self.reader.cursor()
    }

    pub fn confine_mouse(&mut self, confinement: Option<input::Confinement>) {
        self.reader.confinement = confinement;
    }

    /// Makes changes part of the synchronised change that is under way.
    pub fn hold(&mut self, transaction: Transaction) {
        self.held.append(transaction);
    }

    /// Takes one event from a pointing device, and says what became of each step that it made.
    pub fn pointer(&mut self, device: DeviceId, event: DeviceEvent, context: &PointerContext) -> Vec<Outcome> {
        if self.power.takes_pointer(device, &event, context.time) {
            return vec![self.input.spend_pointer_on_waking(device, context.time)];
        }

        let readings = self.reader.read(device, event);
        self.dispatch(readings, context)
    }

    pub fn key(&mut self, key: Key, now: Time) {
        if self.power.takes_key(key.is_down(), now) {
            self.input.spend_key_on_waking(&key, now);
        } else {
            self.input.key(key, now);
        }
    }

    fn dispatch(&mut self, readings: Vec<Reading>, context: &PointerContext) -> Vec<Outcome> {
        let mut outcomes = Vec::new();

        for reading in readings {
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
            self.was_corner_tapped |=
                display.is_some_and(|display| self.corner_taps.observe(&input, display.info.scale()));
            if let Some(edge) = display.and_then(|display| self.edge_swipes.observe(&input, &display.info)) {
                self.wm.swiped_from_edge(input.display, edge, input.time);
            }

            if let PointerAction::Down(pointer) = input.action {
                self.landing = Some((input.device, pointer));
            }

            self.task_drag.take_if(|drag| !drag.follow(&input, &mut self.wm));
            self.follow_data_drag(&input);
            outcomes.push(self.input.pointer(input));
        }
        outcomes
    }

    /// Lets the pointer that a window holds move its floating task, or with `edges` resize it. Returns whether it could.
    pub fn start_task_drag(&mut self, window: WindowId, edges: Sides, now: Time) -> bool {
        let floats = |task: &TaskId| self.wm.task(*task).is_some_and(wm::Task::floats);
        let Some(task) = self.wm.activity_of(window).map(|activity| activity.task).filter(floats) else { return false };
        let Some((device, pointer)) = self.input.seize(window, now) else { return false };

        let landing = self.landing.filter(|(other, landed)| (*other, landed.id) == (device, pointer.id));
        let drag = TaskDrag::new(task, edges, device, landing.map_or(pointer, |(_, landed)| landed), &self.wm);
        drag.move_to(&pointer, &mut self.wm);
        self.task_drag = Some(drag);
        true
    }

    pub fn is_dragging_task(&self) -> bool {
        self.task_drag.is_some()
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
        let mut events: Vec<Event> = self.drag_steps.drain(..).map(Event::Drag).collect();
        if std::mem::take(&mut self.was_corner_tapped) {
            events.push(Event::CornerTapped);
        }

        for effect in self.input.take_effects() {
            // A locked task keeps the keys, even from other displays.
            if let input::Effect::PointerDown { display, window } = effect
                && self
                    .activities
                    .locked_task()
                    .is_none_or(|task| self.wm.display_of(wm::Container::Task(task)) == display)
            {
                self.wm.touched(display, window);
            }

            events.push(Event::Input(effect));
        }

        self.activities.reconcile(&mut self.wm, now);
        let is_released = self.wm.finish_sync(now);
        self.held.append(self.wm.take_transaction());

        if is_released {
            self.scene.apply(std::mem::take(&mut self.held));
            self.wm.resume_resize();
        }

        for effect in self.wm.take_effects() {
            self.follow(&effect, now);
            events.push(Event::Wm(effect));
        }

        if is_released && std::mem::take(&mut self.is_layout_stale) {
            self.update_layout(now);
        }

        events.extend(self.activities.take_effects().into_iter().map(Event::Activity));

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
        earliest([
            self.wm.next_deadline(),
            self.activities.next_deadline(),
            self.input.next_deadline(),
            self.power.next_deadline(),
        ])
    }

    fn follow(&mut self, effect: &wm::Effect, now: Time) {
        match effect {
            wm::Effect::Window(window, WindowEvent::Removed(_)) => self.input.close_channel(*window, now),
            wm::Effect::Window(..) | wm::Effect::Synced { .. } => {}
            wm::Effect::DisplayChanged(_) => self.is_layout_stale = true,
            wm::Effect::DisplayRemoved(display) => {
                self.input.set_windows(*display, Vec::new(), now);
                self.is_layout_stale = true;
            }
        }
    }

    fn update_layout(&mut self, time: Time) {
        let areas = self.wm.display_areas();
        let place = |(id, display): (DisplayId, &wm::DisplayContent)| Place {
            display: id,
            area: areas[&id],
            projection: display.projection(),
            mirror_of: display.info.mirror_of,
            is_reachable: !display.info.is_virtual && display.info.mirror_of.is_none(),
        };

        let cancellations = self.reader.set_layout(self.wm.displays().map(place).collect());
        self.dispatch(cancellations, &PointerContext { time, ..PointerContext::default() });
    }
}

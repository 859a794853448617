//! A native app on the client crate, which draws when asked and writes down what it is sent.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use fanlight_client::{
    Activity, AddOptions, Event, Gravity, Input, InputEvent, LayoutParams, MotionAction, Progress, Rect, ResultCode,
    Session, Window, WindowFlags, WindowId, WindowType,
};

use super::{Hangup, Rig};

pub const GREY: u32 = 0x80_8080;

pub struct App<'a> {
    rig: &'a Rig,
    pub session: Session,
    pub handles_keys: Cell<bool>,
    windows: RefCell<Vec<(Weak<Window>, u32)>>,
    /// Set while it gives no answers.
    unanswered: RefCell<Option<Vec<Input>>>,
    inputs: RefCell<Vec<String>>,
    news: RefCell<Vec<String>>,
    _hangup: Hangup,
}

/// A window that needs no token, at exactly this place, which takes touches only there.
pub fn pane(title: &str, frame: Rect) -> LayoutParams {
    let params = LayoutParams::new(WindowType::APPLICATION_OVERLAY).title(title).size(frame.width(), frame.height());
    params.place(Gravity::LEFT | Gravity::TOP, frame.left, frame.top).flags(WindowFlags::NOT_TOUCH_MODAL)
}

pub fn bar(window_type: WindowType, title: &str, edge: Gravity, height: i32) -> LayoutParams {
    LayoutParams::new(window_type)
        .title(title)
        .edge_to_edge()
        .size(-1, height)
        .place(edge, 0, 0)
        .flags(WindowFlags::NOT_FOCUSABLE)
}

pub fn sub_window(window_type: WindowType, title: &str, parent: &Window) -> LayoutParams {
    LayoutParams::new(window_type).title(title).token(parent.token()).size(100, 100)
}

impl Rig {
    pub fn app(&self, name: &str) -> App<'_> {
        let stream = self.connect(name);

        App {
            rig: self,
            _hangup: Hangup::of(&stream),
            session: Session::from_stream(stream).unwrap(),
            handles_keys: Cell::new(true),
            windows: RefCell::default(),
            unanswered: RefCell::default(),
            inputs: RefCell::default(),
            news: RefCell::default(),
        }
    }
}

impl App<'_> {
    /// A new activity with its base window on screen.
    pub fn start(&self, title: &str, color: u32) -> (Activity, Rc<Window>) {
        let activity = self.session.create_activity(title).unwrap();
        let window = self.show_in(activity.base_window().title(title), color);
        (activity, window)
    }

    pub fn show(&self, params: LayoutParams) -> Rc<Window> {
        self.show_in(params, GREY)
    }

    pub fn show_in(&self, params: LayoutParams, color: u32) -> Rc<Window> {
        self.adopt(self.session.add_window(params).unwrap(), color)
    }

    /// From now on, draws a window whenever it needs it.
    pub fn adopt(&self, window: Window, color: u32) -> Rc<Window> {
        let window = Rc::new(window);
        self.windows.borrow_mut().push((Rc::downgrade(&window), color));
        self.settle();
        window
    }

    /// Only adds a window: it is not laid out.
    pub fn add(&self, params: LayoutParams) -> Window {
        self.session.add_window_with(params, &AddOptions::default()).unwrap()
    }

    pub fn refusal(&self, params: LayoutParams) -> Option<ResultCode> {
        self.session.add_window(params).err().and_then(|error| error.code())
    }

    /// Draws what needs it, and lets that reach the screen.
    pub fn settle(&self) {
        self.pump();
        self.rig.frame();
        self.pump();
    }

    pub fn stop_answering(&self) {
        self.unanswered.replace(Some(Vec::new()));
    }

    pub fn resume_answering(&self) {
        self.unanswered.take();
        self.pump();
    }

    /// The input since this was last asked.
    pub fn input(&self) -> Vec<String> {
        self.pump();
        self.inputs.take()
    }

    /// The other events since this was last asked.
    pub fn news(&self) -> Vec<String> {
        self.pump();
        self.news.take()
    }

    /// Handles events until the server, having seen the answers, has no more.
    pub fn pump(&self) {
        loop {
            self.session.sync().unwrap();
            self.rig.call(|_| ());

            let events = std::iter::from_fn(|| self.session.try_next_event().unwrap());
            if events.map(|event| self.handle(event)).count() == 0 {
                return;
            }
        }
    }

    fn find(&self, id: WindowId) -> Option<(Rc<Window>, u32)> {
        self.windows
            .borrow()
            .iter()
            .filter_map(|(window, color)| Some((window.upgrade()?, *color)))
            .find(|(window, _)| window.id() == id)
    }

    fn title(&self, id: WindowId) -> String {
        self.find(id).map(|(window, _)| window.params().title).unwrap_or_default()
    }

    fn handle(&self, event: Event) {
        let news = match event {
            Event::Input(input) => return self.take_input(input),
            Event::Redraw(id) => {
                return self
                    .find(id)
                    .into_iter()
                    .for_each(|(window, color)| window.draw(|canvas| canvas.fill(0xff00_0000 | color)).unwrap());
            }
            Event::TasksChanged => return,
            Event::Transaction(_, Progress::Committed) => "committed".into(),
            Event::Transaction(_, Progress::Presented(_)) => "presented".into(),
            Event::Resized(id) => format!("{} resized", self.title(id)),
            Event::Moved(id) => format!("{} moved", self.title(id)),
            Event::InsetsChanged(id) => format!("{} insets", self.title(id)),
            Event::AppVisibility(id, visible) => format!("{} visible {visible}", self.title(id)),
            Event::WallpaperOffsets(id, x, _) => format!("{} offset {x}", self.title(id)),
            Event::CloseRequested(id) => format!("{} close", self.title(id)),
            Event::Removed(id, reason) => format!("{} removed: {reason}", self.title(id)),
            Event::FocusObserved(_, focused) => format!("observed {focused}"),
            Event::NotResponding(report) => format!("{} not responding: {}", report.app_id, report.reason),
            Event::Responding(_) => "responding".into(),
            Event::Display(display) => format!("display {} density {}", display.id, display.density),
            Event::DisplayRemoved(id) => format!("display {id} removed"),
            other => format!("{other:?}"),
        };

        self.news.borrow_mut().push(news);
    }

    fn take_input(&self, input: Input) {
        let line = match input.event() {
            InputEvent::Focus(focused) => format!("focus {focused}"),
            InputEvent::Key(key) => {
                let name = fanlight::keyboard::keysym_name(key.keysym);
                format!("{name} {} {:?}{}{}", key.action.name(), key.text, names(key.modifiers), names(key.flags))
            }
            InputEvent::Motion(motion) => {
                let flags = if motion.action == MotionAction::Cancel { String::new() } else { names(motion.flags) };
                format!("{} {},{}{flags}", motion.action.name(), motion.pointer().x, motion.pointer().y)
            }
            other => format!("{other:?}"),
        };

        self.inputs.borrow_mut().push(format!("{} {line}", self.title(input.window())));

        match &mut *self.unanswered.borrow_mut() {
            Some(unanswered) => unanswered.push(input),
            None => input.finish(self.handles_keys.get()),
        }
    }
}

fn names(flags: impl bitflags::Flags) -> String {
    flags.iter_names().map(|(name, _)| format!(" {}", name.to_lowercase())).collect()
}

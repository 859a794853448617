//! Starting windows, title bars, the split divider and a kiosk's splash, in the role of Android's WM Shell.
//!
//! It is a thread with a connection of its own, and uses only what `fanlight-client` offers any
//! organizer. So the compositor never waits for a font or an icon.

mod divider;
mod splash;
mod starting;
mod title_bar;

use std::collections::BTreeMap;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;

use fanlight_client::{
    Display, Error, Event, InputEvent, MotionEvent, Organizer, Session, TaskFlags, TaskInfo, WindowId,
};

use self::divider::Divider;
use self::splash::Splash;
use self::starting::StartingWindow;
use self::title_bar::TitleBar;
use crate::config::{Color, Theme};
use crate::paint::{Painter, Scale};

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub theme: Theme,
    pub splash: Option<PathBuf>,
    pub splash_color: Option<Color>,
    /// Those that get the splash while their app shows nothing.
    pub kiosk_displays: Vec<u32>,
}

/// The windows of activities are kept by the activity's token.
struct Decorator {
    session: Session,
    organizer: Organizer,
    painter: Painter,
    starting_windows: BTreeMap<String, StartingWindow>,
    title_bars: BTreeMap<String, TitleBar>,
    dividers: BTreeMap<u32, Divider>,
    splashes: BTreeMap<u32, Splash>,
    settings: Settings,
}

/// Runs until the compositor hangs up.
pub fn run(stream: UnixStream, settings: Settings) {
    match Decorator::connect(stream, settings).and_then(Decorator::serve) {
        Ok(()) | Err(Error::Disconnected(_)) => {}
        Err(error) => tracing::error!("the decorator has stopped: {error}"),
    }
}

impl Decorator {
    fn connect(stream: UnixStream, settings: Settings) -> Result<Self, Error> {
        let session = Session::from_stream(stream)?;
        Ok(Self {
            organizer: session.organize()?,
            painter: Painter::new(&settings.theme),
            starting_windows: BTreeMap::new(),
            title_bars: BTreeMap::new(),
            dividers: BTreeMap::new(),
            splashes: BTreeMap::new(),
            settings,
            session,
        })
    }

    fn serve(mut self) -> Result<(), Error> {
        loop {
            let outcome = match self.session.next_event()? {
                Event::TasksChanged | Event::Display(_) | Event::DisplayRemoved(_) => self.update(),
                Event::Redraw(window) => self.draw(window),
                Event::Input(input) => match input.event() {
                    InputEvent::Motion(motion) => self.point(input.window(), motion),
                    _ => Ok(()),
                },
                _ => Ok(()),
            };

            unless_overtaken(outcome)?;
        }
    }

    fn update(&mut self) -> Result<(), Error> {
        let tasks = self.organizer.tasks();
        let displays = self.session.displays();

        self.update_starting_windows(&tasks)?;
        self.update_title_bars(&tasks, &displays)?;
        self.update_splashes(&tasks)?;
        self.update_dividers(&tasks, &displays)
    }

    fn update_starting_windows(&mut self, tasks: &[TaskInfo]) -> Result<(), Error> {
        let wanting = || visible_with(TaskFlags::WANTS_STARTING_WINDOW, tasks);
        self.starting_windows.retain(|token, _| wanting().any(|task| task.token == *token));

        for task in wanting() {
            if !self.starting_windows.contains_key(&task.token)
                && let Some(window) = unless_overtaken(StartingWindow::add(&self.session, task))?
            {
                self.starting_windows.insert(task.token.clone(), window);
            }
        }
        Ok(())
    }

    fn update_title_bars(&mut self, tasks: &[TaskInfo], displays: &[Display]) -> Result<(), Error> {
        let wanting = || visible_with(TaskFlags::WANTS_TITLE_BAR, tasks);
        let scale_of = |task: &TaskInfo| {
            let display = displays.iter().find(|display| display.id == task.display);
            display.map_or(Scale(1.0), |display| Scale::of_density(display.density))
        };

        self.title_bars.retain(|token, bar| wanting().any(|task| task.token == *token && bar.suits(scale_of(task))));

        for task in wanting() {
            if let Some(bar) = self.title_bars.get_mut(&task.token) {
                bar.follow(task);
            } else if let Some(bar) = unless_overtaken(TitleBar::add(&self.session, task, scale_of(task)))? {
                self.title_bars.insert(task.token.clone(), bar);
            }
        }
        Ok(())
    }

    fn update_splashes(&mut self, tasks: &[TaskInfo]) -> Result<(), Error> {
        self.splashes.retain(|display, _| Splash::is_needed(*display, tasks));

        for &display in &self.settings.kiosk_displays {
            if Splash::is_needed(display, tasks)
                && !self.splashes.contains_key(&display)
                && let Some(splash) = unless_overtaken(Splash::add(&self.session, display))?
            {
                self.splashes.insert(display, splash);
            }
        }
        Ok(())
    }

    fn update_dividers(&mut self, tasks: &[TaskInfo], displays: &[Display]) -> Result<(), Error> {
        let mut old = std::mem::take(&mut self.dividers);

        for display in displays {
            let gap = self.organizer.divider(display.id).filter(|gap| Divider::is_in_sight(*gap, display.id, tasks));
            let Some(gap) = gap else { continue };

            let placed = Divider::place(old.remove(&display.id), &self.session, display, gap);
            if let Some(divider) = unless_overtaken(placed)? {
                self.dividers.insert(display.id, divider);
            }
        }
        Ok(())
    }

    fn draw(&mut self, window: WindowId) -> Result<(), Error> {
        if let Some(starting) = self.starting_windows.values_mut().find(|starting| starting.is(window)) {
            return starting.draw(&self.organizer, &mut self.painter);
        }

        self.title_bars.values().try_for_each(|bar| bar.draw(window, &mut self.painter))?;
        self.splashes.values().try_for_each(|splash| splash.draw(window, &self.settings, &mut self.painter))?;
        self.dividers.values().try_for_each(|divider| divider.draw(window, self.painter.palette))
    }

    fn point(&mut self, window: WindowId, motion: &MotionEvent) -> Result<(), Error> {
        self.title_bars.values_mut().try_for_each(|bar| bar.point(window, motion, &self.organizer))?;
        self.dividers.values_mut().try_for_each(|divider| divider.point(window, motion, &self.organizer))
    }
}

fn visible_with(flag: TaskFlags, tasks: &[TaskInfo]) -> impl Iterator<Item = &TaskInfo> {
    tasks.iter().filter(move |task| task.flags.contains(flag | TaskFlags::VISIBLE))
}

/// A task can change between our hearing of it and acting on that. News of the change is then on its way.
pub fn unless_overtaken<T>(outcome: Result<T, Error>) -> Result<Option<T>, Error> {
    match outcome {
        Err(Error::Refused(_) | Error::Removed(_)) => Ok(None),
        outcome => outcome.map(Some),
    }
}

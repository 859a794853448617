//! All that the system UI has on one display.

use fanlight_client::{Display, Error, Event, TaskInfo, WindowingMode};

use super::Context;
use super::gestures::EdgeGestures;
use super::launcher::Launcher;
use super::navigation::{Destination, NavigationBar};
use super::recents::Recents;
use super::status_bar::StatusBar;
use super::wallpaper::Wallpaper;
use crate::decorator::unless_overtaken;

pub(super) struct Shell {
    display: u32,
    wallpaper: Wallpaper,
    status_bar: Option<StatusBar>,
    navigation_bar: Option<NavigationBar>,
    gestures: Option<EdgeGestures>,
    launcher: Option<Launcher>,
    recents: Option<Recents>,
}

/// A part that is refused, as a bar is when another program has brought one, is done without.
fn part<T>(is_wanted: bool, add: impl FnOnce() -> Result<T, Error>) -> Result<Option<T>, Error> {
    let added = is_wanted.then(add).transpose();
    Ok(unless_overtaken(added.inspect_err(|error| tracing::warn!("the system UI lacks a part: {error}")))?.flatten())
}

impl Shell {
    pub fn new(display: &Display, context: &Context) -> Result<Self, Error> {
        let session = &context.session;
        let wishes = &context.settings.system_ui;

        let mut shell = Self {
            display: display.id,
            status_bar: part(wishes.status_bar, || StatusBar::add(session, display))?,
            navigation_bar: part(wishes.navigation_bar, || NavigationBar::add(session, display))?,
            gestures: part(wishes.edge_gestures, || EdgeGestures::add(session, display))?,
            wallpaper: Wallpaper::add(session, display.id)?,
            launcher: part(context.settings.home.is_none(), || Launcher::add(display.id, context))?,
            recents: None,
        };

        shell.follow_tasks(context);
        Ok(shell)
    }

    pub fn follow_display(&mut self, display: &Display) -> Result<(), Error> {
        if let Some(status) = &mut self.status_bar {
            status.bar.fit(display)?;
        }
        if let Some(navigation) = &mut self.navigation_bar {
            navigation.bar.fit(display)?;
        }
        if let Some(gestures) = &mut self.gestures {
            gestures.fit(display);
        }
        Ok(())
    }

    pub fn follow_apps(&mut self, context: &Context) {
        if let Some(launcher) = &mut self.launcher {
            launcher.list_matches(context);
        }
    }

    pub fn follow_clock(&self) {
        if let Some(status) = &self.status_bar {
            status.bar.window.invalidate();
        }
        if let Some(launcher) = &self.launcher {
            launcher.invalidate();
        }
    }

    pub fn handle(&mut self, event: &Event, context: &mut Context) -> Result<(), Error> {
        self.wallpaper.handle(event, context)?;

        if let Some(status) = &self.status_bar {
            status.handle(event, context)?;
        }
        if let Some(launcher) = &mut self.launcher {
            launcher.handle(event, context)?;
        }
        if let Some(recents) = &mut self.recents
            && !recents.handle(event, context)?
        {
            self.recents = None;
        }

        if let Some(navigation) = &mut self.navigation_bar
            && let Some(destination) = navigation.handle(event, context)?
        {
            return self.go(destination, context);
        }
        if let Some(gestures) = &mut self.gestures
            && let Some(destination) = gestures.handle(event, context)?
        {
            return self.go(destination, context);
        }

        match event {
            Event::TasksChanged => self.follow_tasks(context),
            Event::RecentsRequested(display) if *display == self.display => self.go(Destination::Recents, context)?,
            _ => {}
        }
        Ok(())
    }

    fn go(&mut self, destination: Destination, context: &mut Context) -> Result<(), Error> {
        if destination != Destination::Recents
            && let Some(launcher) = &mut self.launcher
        {
            launcher.end_search(context);
        }

        match destination {
            Destination::Back => context.organizer.go_back()?,
            Destination::Home => context.organizer.go_home()?,
            Destination::Recents if self.recents.is_some() => self.recents = None,
            Destination::Recents => self.recents = Recents::open(self.display, context)?,
        }
        Ok(())
    }

    /// The bars are clear over the wallpaper, and solid over an app.
    fn follow_tasks(&mut self, context: &Context) {
        let is_an_apps = |task: &&TaskInfo| task.app_id != super::IDENTITY;
        let fills =
            |task: &TaskInfo| matches!(task.windowing_mode, WindowingMode::Fullscreen | WindowingMode::MultiWindow);
        let apps = || context.tasks_in_sight(self.display).filter(is_an_apps);
        let is_solid = apps().any(fills);
        let front = apps().find(|task| task.windowing_mode != WindowingMode::Pinned);

        if let Some(navigation) = &mut self.navigation_bar {
            navigation.bar.set_solid(is_solid);
        }
        if let Some(status) = &mut self.status_bar {
            status.bar.set_solid(is_solid);
            status.name_app(front.map_or("", |task| &task.label));
        }
    }
}

//! The thread that draws starting windows, title bars, dividers and a kiosk's splash.

use std::os::unix::net::UnixStream;
use std::thread::{self, JoinHandle};

use anyhow::Result;

use crate::decorator;
use crate::decorator::Settings;
use crate::id::SessionId;
use crate::model::Model;
use crate::permission::DECORATOR;
use crate::server::Server;

/// It is started on first need, so that a device with one fullscreen app never loads a font.
pub(in crate::server) enum Decorator {
    Absent,
    Unneeded,
    Started { thread: JoinHandle<()>, session: SessionId, settings: Box<Settings> },
}

impl Decorator {
    pub fn is_running(&self) -> bool {
        matches!(self, Self::Started { thread, .. } if !thread.is_finished())
    }
}

impl Server {
    pub(in crate::server) fn start_decorator_if_needed(&mut self) {
        let Model { wm, activities, .. } = &self.frontend.model;
        if matches!(self.session.decorator, Decorator::Unneeded)
            && (self.session.is_kiosk_locked() || activities.needs_decor(wm))
        {
            let started =
                self.start_decorator().inspect_err(|error| tracing::warn!("tasks get no decorations: {error}"));
            self.session.decorator = started.unwrap_or(Decorator::Absent);
        }
    }

    /// One whose settings are out of date is ended, and the next need starts another.
    pub(in crate::server) fn review_decorator(&mut self) {
        if let Decorator::Started { session, settings, .. } = &self.session.decorator
            && **settings != self.decorator_settings()
        {
            self.frontend.clients.disconnect(*session);
            self.session.decorator = Decorator::Unneeded;
        }
    }

    fn decorator_settings(&self) -> Settings {
        let locked = self.placed_kiosk_apps().into_iter().filter(|_| self.session.is_kiosk_locked());
        Settings {
            theme: self.config.theme.clone(),
            splash: self.config.kiosk.splash.clone(),
            splash_color: self.config.kiosk.splash_color,
            kiosk_displays: locked.map(|(_, display)| display.0 as u32).collect(),
        }
    }

    fn start_decorator(&mut self) -> Result<Decorator> {
        let (ours, theirs) = UnixStream::pair()?;
        let settings = Box::new(self.decorator_settings());
        let session = self.frontend.connect_own(ours, DECORATOR)?;
        let its_own = settings.clone();

        let thread = thread::Builder::new().name("decorator".into()).spawn(|| decorator::run(theirs, *its_own))?;
        Ok(Decorator::Started { thread, session, settings })
    }
}

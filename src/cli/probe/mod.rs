//! `fanlight probe`: a native client that is driven by JSON lines. `docs/probe.md` lists them.

mod activities;
mod command;
mod layers;
mod report;

use std::collections::BTreeMap;
use std::io;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use fanlight_client::{Event, FocusObserver, Input, Layer, Organizer, Session, Token, TransactionId, Window, WindowId};
use rustix::event::{PollFd, PollFlags, poll};
use serde_json::{Value, json};

use self::activities::ProbeActivity;
use self::command::{Color, Command};
use super::print;

const NOT_UNDERSTOOD: &str = "the command is not understood";

struct ProbeWindow {
    window: Window,
    /// What it is drawn with whenever it needs drawing. Unset, it waits to be told.
    color: Option<Color>,
    /// Whether its events count as handled.
    handles: bool,
    /// Set while it gives no answers.
    unanswered: Option<Vec<Input>>,
}

/// What a script has made, and named.
enum Thing {
    Activity(ProbeActivity),
    Token(Token),
    Window(Box<ProbeWindow>),
    Observer(FocusObserver),
    Layer(Layer),
}

struct Probe {
    things: BTreeMap<String, Thing>,
    organizer: Option<Organizer>,
    /// How many activities it has been sent.
    launches: u32,
    /// The names of those that have yet to be presented.
    transactions: BTreeMap<TransactionId, Option<String>>,
    session: Session,
}

pub(super) fn run(stay: bool) -> Result<()> {
    let mut probe = Probe {
        things: BTreeMap::new(),
        organizer: None,
        launches: 0,
        transactions: BTreeMap::new(),
        session: Session::connect()?,
    };

    let stdin = io::stdin();
    let mut unread = Vec::new();
    let mut chunk = [0; 4096];

    loop {
        probe.report_events(Duration::ZERO)?;
        let mut sources = [PollFd::new(&stdin, PollFlags::IN), PollFd::new(&probe.session, PollFlags::IN)];
        rustix::io::retry_on_intr(|| poll(&mut sources, None))?;

        if sources[0].revents().is_empty() {
            continue;
        }

        // Not through the standard buffer, whose contents `poll` would not see.
        let length = rustix::io::read(&stdin, &mut chunk).context("cannot read the input")?;
        unread.extend(if length == 0 { b"\n" } else { &chunk[..length] });
        while let Some(end) = unread.iter().position(|byte| *byte == b'\n') {
            probe.obey(&unread.drain(..=end).collect::<Vec<u8>>())?;
        }

        if length == 0 {
            return probe.report_events(if stay { Duration::MAX } else { Duration::ZERO });
        }
    }
}

impl Probe {
    /// Carries out one line. It gets exactly one result, unless it is blank.
    fn obey(&mut self, line: &[u8]) -> Result<()> {
        let line = line.trim_ascii().strip_prefix("\u{feff}".as_bytes()).unwrap_or(line.trim_ascii());
        if line.is_empty() {
            return Ok(());
        }

        let parsed: serde_json::Result<Value> = serde_json::from_slice(line);
        let subject =
            parsed.as_ref().map_or(json!({}), |command| json!({ "cmd": command["cmd"], "name": command["name"] }));

        let outcome = parsed.context(NOT_UNDERSTOOD).and_then(|command| {
            if activities::COMMANDS.iter().any(|name| command["cmd"] == *name) {
                return self.execute_for_activities(serde_json::from_value(command).context(NOT_UNDERSTOOD)?);
            }
            if layers::COMMANDS.iter().any(|name| command["cmd"] == *name) {
                return self.execute_for_layers(serde_json::from_value(command).context(NOT_UNDERSTOOD)?);
            }
            self.execute(serde_json::from_value::<Command>(command).context(NOT_UNDERSTOOD)?)
        });

        self.session.sync()?;
        print::json(&report::merged(subject, report::result(outcome)))?;
        self.report_events(Duration::ZERO)
    }

    /// Prints events, and draws and answers, until `duration` has passed and nothing more is waiting.
    fn report_events(&mut self, duration: Duration) -> Result<()> {
        let start = Instant::now();

        while let Some(event) = self.session.next_event_within(duration.saturating_sub(start.elapsed()))? {
            if let Some(line) = report::event(self, &event).or_else(|| self.follow_transaction(&event)) {
                print::json(&line)?;
            }

            match event {
                Event::Redraw(id) => {
                    if let Some((_, window)) = self.find(id) {
                        window.redraw(true)?;
                    }
                }
                Event::Input(input) => self.answer(input),
                event => self.follow_lifecycle(event)?,
            }
        }
        Ok(())
    }

    fn answer(&mut self, input: Input) {
        let name = self.find(input.window()).map(|(name, _)| name.to_owned());
        match name.and_then(|name| self.window(&name).ok()) {
            Some(ProbeWindow { unanswered: Some(unanswered), .. }) => unanswered.push(input),
            Some(window) => input.finish(window.handles),
            None => {}
        }
    }

    fn find(&self, id: WindowId) -> Option<(&str, &ProbeWindow)> {
        self.things.iter().find_map(|(name, thing)| match thing {
            Thing::Window(window) if window.window.id() == id => Some((name.as_str(), &**window)),
            _ => None,
        })
    }

    fn window(&mut self, name: &str) -> Result<&mut ProbeWindow> {
        match self.things.get_mut(name) {
            Some(Thing::Window(window)) => Ok(window),
            _ => bail!("no window is named {name:?}"),
        }
    }

    /// The token of the thing with this name, or else the text itself, which may be another process's token.
    fn token(&self, text: String) -> String {
        match self.things.get(&text) {
            Some(Thing::Activity(own)) => own.activity.token().into(),
            Some(Thing::Token(token)) => token.token().into(),
            Some(Thing::Window(window)) => window.window.token(),
            Some(Thing::Observer(_) | Thing::Layer(_)) | None => text,
        }
    }
}

impl ProbeWindow {
    fn redraw(&self, finish: bool) -> Result<()> {
        if let Some(Color(color)) = self.color {
            self.window.draw_unfinished(|canvas| canvas.fill(color))?;
            if finish {
                self.window.finish_drawing();
            }
        }
        Ok(())
    }
}

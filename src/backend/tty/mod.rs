//! A session on a virtual terminal: libseat for access, udev for discovery, KMS and libinput.

mod card;
mod events;
mod framebuffer;
mod input;
mod lifting;
mod monitor;
mod planes;
mod scanout;
mod settings;

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::{Rc, Weak};

use anyhow::{Context, Result, anyhow};
use calloop::generic::Generic;
use calloop::{Interest, LoopHandle, PostAction, RegistrationToken};
use smithay::backend::session::libseat::LibSeatSession;
use smithay::backend::session::{Event as SessionEvent, Session};
use smithay::backend::udev::{UdevBackend, UdevEvent, all_gpus, primary_gpu};

use self::card::Card;
use self::input::Input;
use super::{Host, Seat};
use crate::config::DeviceRule;
use crate::keyboard::Leds;

/// Linux's device numbers for `/dev/tty1` to `/dev/tty63`.
const VT_MAJOR: u32 = 4;
const VT_MINORS: std::ops::Range<u32> = 1..64;

pub(super) fn is_on_virtual_terminal() -> bool {
    let is_vt = |stat: rustix::fs::Stat| {
        rustix::fs::major(stat.st_rdev) == VT_MAJOR && VT_MINORS.contains(&rustix::fs::minor(stat.st_rdev))
    };

    std::env::var_os("XDG_VTNR").is_some() || rustix::fs::fstat(std::io::stdin()).is_ok_and(is_vt)
}

struct Tty<H: 'static> {
    this: Weak<RefCell<Self>>,
    handle: LoopHandle<'static, H>,
    session: LibSeatSession,
    input: Input,
    cards: Vec<(Card, RegistrationToken)>,
    /// Cards cannot be opened until the session is active.
    has_been_active: bool,
}

/// The session is its own copy, as a switch's action can ask for it while input is being read.
struct Controls<H: 'static> {
    session: LibSeatSession,
    tty: Rc<RefCell<Tty<H>>>,
}

impl<H: Host> Seat for Controls<H> {
    fn switch_vt(&self, vt: i32) {
        if let Err(error) = self.session.clone().change_vt(vt) {
            tracing::warn!("cannot switch to virtual terminal {vt}: {error}");
        }
    }

    fn set_leds(&self, leds: Leds) {
        self.tty.borrow_mut().input.set_leds(leds);
    }

    /// Opening the devices anew is what brings back the default of a setting that is no longer made.
    fn set_device_rules(&self, rules: &[DeviceRule]) {
        let tty = self.tty.clone();
        let rules = rules.to_vec();

        self.tty.borrow().handle.insert_idle(move |host| {
            let tty = &mut *tty.borrow_mut();
            tty.input.rules = rules;
            if tty.session.is_active() {
                tty.input.suspend(host);
                tty.input.resume(host);
            }
        });
    }
}

pub(super) fn start<H: Host>(
    handle: &LoopHandle<'static, H>,
    host: &mut H,
    rules: &[DeviceRule],
) -> Result<Box<dyn Seat>> {
    let (session, notifier) = LibSeatSession::new().ok().context(
        "there is no seat to take; log in on a virtual terminal, or start seatd and join its group, or use --backend headless",
    )?;
    let udev = UdevBackend::new(session.seat()).context("cannot watch for monitors; check that udev is running")?;
    let input = Input::new(&session, rules)?;
    let input_source = Generic::new(input.poll_fd()?, Interest::READ, calloop::Mode::Level);

    let tty = Rc::new_cyclic(|this| {
        let this = this.clone();
        let handle = handle.clone();
        let session = session.clone();
        RefCell::new(Tty { this, handle, session, input, cards: Vec::new(), has_been_active: false })
    });

    if session.is_active() {
        tty.borrow_mut().activate(host)?;
    } else {
        tracing::info!("waiting for the seat; switch to this session's virtual terminal");
    }

    let for_input = tty.clone();
    let for_udev = tty.clone();
    let for_session = tty.clone();

    let on_input = move |_, _: &mut _, host: &mut H| {
        for_input.borrow_mut().input.dispatch(host);
        Ok(PostAction::Continue)
    };

    let on_udev = move |event, (): &mut (), host: &mut H| for_udev.borrow_mut().on_udev(event, host);
    let on_session = move |event, (): &mut (), host: &mut H| match event {
        SessionEvent::PauseSession => for_session.borrow_mut().pause(host),
        SessionEvent::ActivateSession => {
            for_session.borrow_mut().activate(host).unwrap_or_else(|error| host.quit(Err(error)));
        }
    };

    handle.insert_source(input_source, on_input).map_err(|error| anyhow!("cannot watch input devices: {error}"))?;
    handle.insert_source(udev, on_udev).map_err(|error| anyhow!("cannot watch udev: {error}"))?;
    handle.insert_source(notifier, on_session).map_err(|error| anyhow!("cannot watch the seat: {error}"))?;
    Ok(Box::new(Controls { session, tty }))
}

impl<H: Host> Tty<H> {
    fn activate(&mut self, host: &mut H) -> Result<()> {
        for (card, _) in &mut self.cards {
            card.activate();
        }

        let mut faults = self.open_new_cards();

        if !std::mem::replace(&mut self.has_been_active, true) {
            // The card with the first monitor is the one to draw for.
            if self.cards.len() > 1 {
                self.cards.sort_by_cached_key(|(card, _)| !card.has_monitor());
            }

            let none = || {
                anyhow!(
                    "no DRM device can drive a monitor; load the display's kernel driver, or use --backend headless"
                )
            };

            let (first, _) = self.cards.first().ok_or_else(|| faults.pop().unwrap_or_else(none))?;
            host.choose_renderer(Some(first.fd()))?;
        }

        for fault in &faults {
            tracing::warn!("{fault:#}");
        }

        host.set_active(true);
        for (card, _) in &mut self.cards {
            card.scan(host);
        }

        self.input.resume(host);
        Ok(())
    }

    fn pause(&mut self, host: &mut H) {
        host.set_active(false);
        self.input.suspend(host);
        for (card, _) in &mut self.cards {
            card.pause();
        }
    }

    /// What comes or changes while we are away is found on our return.
    fn on_udev(&mut self, event: UdevEvent, host: &mut H) {
        match event {
            UdevEvent::Removed { device_id } => {
                for (card, token) in self.cards.extract_if(.., |(card, _)| card.id() == device_id) {
                    self.handle.remove(token);
                    card.remove_monitors(host);
                }
            }
            _ if !self.session.is_active() || !self.has_been_active => {}
            UdevEvent::Added { device_id, .. } | UdevEvent::Changed { device_id } => {
                if matches!(event, UdevEvent::Added { .. }) {
                    for fault in &self.open_new_cards() {
                        tracing::warn!("{fault:#}");
                    }
                }

                for (card, _) in self.cards.iter_mut().filter(|(card, _)| card.id() == device_id) {
                    card.scan(host);
                }
            }
        }
    }

    /// Returns what was wrong with those that did not open.
    fn open_new_cards(&mut self) -> Vec<anyhow::Error> {
        let mut paths: Vec<PathBuf> = all_gpus(self.session.seat()).unwrap_or_default();
        let primary = primary_gpu(self.session.seat()).ok().flatten();
        paths.sort_by_key(|path| Some(path) != primary.as_ref());

        let is_open = |id| self.cards.iter().any(|(card, _)| card.id() == id);
        paths.retain(|path| !rustix::fs::stat(path).is_ok_and(|stat| is_open(stat.st_rdev)));
        paths.iter().filter_map(|path| self.open_card(path).err()).collect()
    }

    fn open_card(&mut self, path: &Path) -> Result<()> {
        let Some((card, notifier)) = Card::open(&mut self.session, path)? else { return Ok(()) };

        let tty = self.this.clone();
        let id = card.id();

        let on_event = move |event, metadata: &mut _, host: &mut H| {
            if let Some(tty) = tty.upgrade()
                && let Some((card, _)) = tty.borrow().cards.iter().find(|(card, _)| card.id() == id)
            {
                card.on_event(event, *metadata, host);
            }
        };

        let token = self.handle.insert_source(notifier, on_event);
        self.cards.push((card, token.map_err(|error| anyhow!("cannot watch {}: {error}", path.display()))?));
        Ok(())
    }
}

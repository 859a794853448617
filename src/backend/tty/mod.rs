//! A session on a virtual terminal: libseat for access, udev for discovery, KMS and libinput.

mod card;
mod input;
mod scanout;

use std::cell::RefCell;
use std::rc::Rc;

use anyhow::{Context, Result, anyhow};
use calloop::generic::Generic;
use calloop::{Interest, LoopHandle, PostAction};
use smithay::backend::session::libseat::LibSeatSession;
use smithay::backend::session::{Event as SessionEvent, Session};
use smithay::backend::udev::{UdevBackend, UdevEvent};

use self::card::Card;
use self::input::Input;
use super::{Host, VtSwitch};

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
    handle: LoopHandle<'static, H>,
    session: LibSeatSession,
    input: Input,
    /// Opened when the session first becomes active.
    card: Option<Rc<RefCell<Card>>>,
}

pub(super) fn start<H: Host>(handle: &LoopHandle<'static, H>, host: &mut H) -> Result<VtSwitch> {
    let (mut session, notifier) = LibSeatSession::new().ok().context(
        "there is no seat to take; log in on a virtual terminal, or start seatd and join its group, or use --backend headless",
    )?;
    let udev = UdevBackend::new(session.seat()).context("cannot watch for monitors; check that udev is running")?;
    let input = Input::new(&session)?;
    let input_source = Generic::new(input.poll_fd()?, Interest::READ, calloop::Mode::Level);

    let tty = Rc::new(RefCell::new(Tty { handle: handle.clone(), session: session.clone(), input, card: None }));
    if session.is_active() {
        tty.borrow_mut().activate(host)?;
    } else {
        tracing::info!("waiting for the seat; switch to this session's virtual terminal");
    }

    let (for_input, for_udev) = (tty.clone(), tty.clone());
    let on_input = move |_, _: &mut _, host: &mut H| {
        for_input.borrow_mut().input.dispatch(host);
        Ok(PostAction::Continue)
    };
    let on_udev = move |event, (): &mut (), host: &mut H| {
        if let UdevEvent::Changed { .. } = event {
            for_udev.borrow().scan_monitors(host);
        }
    };
    let on_session = move |event, (): &mut (), host: &mut H| match event {
        SessionEvent::PauseSession => tty.borrow_mut().pause(host),
        SessionEvent::ActivateSession => tty.borrow_mut().activate(host).unwrap_or_else(|error| host.quit(Err(error))),
    };

    handle.insert_source(input_source, on_input).map_err(|error| anyhow!("cannot watch input devices: {error}"))?;
    handle.insert_source(udev, on_udev).map_err(|error| anyhow!("cannot watch udev: {error}"))?;
    handle.insert_source(notifier, on_session).map_err(|error| anyhow!("cannot watch the seat: {error}"))?;

    Ok(Box::new(move |vt| {
        if let Err(error) = session.change_vt(vt) {
            tracing::warn!("cannot switch to virtual terminal {vt}: {error}");
        }
    }))
}

impl<H: Host> Tty<H> {
    fn activate(&mut self, host: &mut H) -> Result<()> {
        match &self.card {
            Some(card) => card.borrow_mut().activate(),
            None => self.card = Some(Card::open(&mut self.session, &self.handle)?),
        }

        host.set_active(true);
        self.scan_monitors(host);
        self.input.resume(host);
        Ok(())
    }

    fn pause(&mut self, host: &mut H) {
        host.set_active(false);
        self.input.suspend(host);
        self.card.iter().for_each(|card| card.borrow_mut().pause());
    }

    fn scan_monitors(&self, host: &mut H) {
        if let Some(card) = self.card.as_ref().filter(|_| self.session.is_active()) {
            card.borrow_mut().scan(host);
        }
    }
}

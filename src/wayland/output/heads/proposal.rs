//! `zwlr_output_configuration_v1`: gathering what a tool wants, and finding what of that is a change.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard};

use wayland_protocols_wlr::output_management::v1::server::zwlr_output_configuration_head_v1::{
    self as entry, ZwlrOutputConfigurationHeadV1,
};
use wayland_protocols_wlr::output_management::v1::server::zwlr_output_configuration_v1::{
    Error, Request, ZwlrOutputConfigurationV1,
};
use wayland_server::Resource;

use super::{Setting, State};
use crate::geometry::{Mode, ModeWish, Orientation, Size};
use crate::id::ScreenId;
use crate::mutex::Unpoisoned;
use crate::panel::HeadChange;
use crate::permission::Permission;
use crate::wayland::object::{Call, Handled, Object, Violation, ensure};
use crate::wayland::{Frontend, Notice};

/// The least step of a `wl_fixed`.
const SCALE_STEP: f64 = 1.0 / 256.0;

/// Changes that the server is to try, and answer.
#[derive(Debug)]
pub struct Proposal {
    pub changes: Vec<(ScreenId, HeadChange)>,
    pub is_test: bool,
    resource: ZwlrOutputConfigurationV1,
}

impl Proposal {
    pub fn answer(self, has_succeeded: bool) {
        if has_succeeded { self.resource.succeeded() } else { self.resource.failed() }
    }

    pub fn cancel(self) {
        self.resource.cancelled();
    }
}

type Wishes = BTreeMap<ScreenId, HeadChange>;

#[derive(Clone)]
pub(super) struct Draft {
    serial: u32,
    /// It is empty once it has been used.
    wishes: Arc<Mutex<Option<Wishes>>>,
}

impl Draft {
    pub fn new(serial: u32) -> Self {
        Self { serial, wishes: Arc::new(Mutex::new(Some(Wishes::new()))) }
    }

    fn lock(&self) -> MutexGuard<'_, Option<Wishes>> {
        self.wishes.locked()
    }

    fn add(&self, screen: ScreenId, is_enabled: bool) -> Handled {
        let wish = HeadChange { is_enabled: Some(is_enabled), ..HeadChange::default() };
        let earlier = self.lock().as_mut().ok_or_else(spent)?.insert(screen, wish);
        ensure(earlier.is_none(), Error::AlreadyConfiguredHead, "the head is in the configuration already")
    }

    fn submit(&self, frontend: &mut Frontend, call: &Call<ZwlrOutputConfigurationV1>, is_test: bool) -> Handled {
        let wishes = self.lock().take().ok_or_else(spent)?;
        let states = &frontend.outputs.heads.states;

        if !frontend.model.wm.may(call.session, Permission::DisplaySettings) {
            call.resource.failed();
        } else if self.serial != frontend.outputs.heads.serial
            || wishes.keys().any(|screen| !states.contains_key(screen))
        {
            call.resource.cancelled();
        } else {
            ensure(wishes.len() == states.len(), Error::UnconfiguredHead, "every head must be enabled or disabled")?;
            let proposal = Proposal { changes: changes(&wishes, states), is_test, resource: call.resource.clone() };
            frontend.notices.push(Notice::Proposed(proposal));
        }
        Ok(())
    }
}

fn screen_of(head: &impl Resource) -> Result<ScreenId, Violation> {
    head.data().copied().ok_or_else(|| Violation::uncoded("the head is gone"))
}

fn spent() -> Violation {
    Violation::new(Error::AlreadyUsed, "the configuration was applied or tested already")
}

/// Tools repeat every value, and a repeated one must not overrule the config from then on.
fn changes(wishes: &Wishes, states: &BTreeMap<ScreenId, State>) -> Vec<(ScreenId, HeadChange)> {
    let mut changes: Vec<_> = wishes.iter().map(|(screen, wish)| (*screen, change(*wish, &states[screen]))).collect();

    // Screens without a position of their own would make way for the one that moves.
    if changes.iter().any(|(_, change)| change.position.is_some()) {
        for (screen, change) in changes.iter_mut().filter(|(_, change)| change.is_enabled != Some(false)) {
            change.position = change.position.or(states[screen].setting.map(|setting| setting.position));
        }
    }
    changes
}

/// For a screen that is off, what a tool repeats is its own defaults.
fn change(wish: HeadChange, state: &State) -> HeadChange {
    let plain = || Setting { mode: state.modes[0], position: (0, 0), orientation: Orientation::default(), scale: 1.0 };
    let now = state.setting.unwrap_or_else(plain);

    HeadChange {
        is_enabled: wish.is_enabled.filter(|is_enabled| *is_enabled != state.setting.is_some()),
        mode: wish.mode.filter(|mode| *mode != now.mode.into()),
        position: wish.position.filter(|position| *position != now.position),
        scale: wish.scale.filter(|scale| (scale - now.scale).abs() >= SCALE_STEP),
        orientation: wish.orientation.filter(|orientation| *orientation != now.orientation),
    }
}

impl Object<ZwlrOutputConfigurationV1> for Draft {
    fn request(&self, frontend: &mut Frontend, call: Call<ZwlrOutputConfigurationV1>, request: Request) -> Handled {
        match request {
            Request::EnableHead { id, head } => {
                let screen = screen_of(&head)?;
                call.init.init(id, Entry { draft: self.clone(), screen });
                self.add(screen, true)
            }
            Request::DisableHead { head } => self.add(screen_of(&head)?, false),
            Request::Apply => self.submit(frontend, &call, false),
            Request::Test => self.submit(frontend, &call, true),
            _ => Ok(()),
        }
    }
}

struct Entry {
    draft: Draft,
    screen: ScreenId,
}

impl Object<ZwlrOutputConfigurationHeadV1> for Entry {
    fn request(&self, _: &mut Frontend, _: Call<ZwlrOutputConfigurationHeadV1>, request: entry::Request) -> Handled {
        let mut wishes = self.draft.lock();
        let Some(wish) = wishes.as_mut().and_then(|wishes| wishes.get_mut(&self.screen)) else { return Ok(()) };

        match request {
            entry::Request::SetMode { mode } => {
                let own = mode.data::<(ScreenId, Mode)>().filter(|(screen, _)| *screen == self.screen);
                let (_, mode) =
                    own.ok_or_else(|| Violation::new(entry::Error::InvalidMode, "the mode is another head's"))?;
                set_once(&mut wish.mode, (*mode).into())
            }
            entry::Request::SetCustomMode { width, height, refresh } => {
                ensure(width > 0 && height > 0 && refresh >= 0, entry::Error::InvalidCustomMode, "that is no mode")?;
                let refresh_mhz = (refresh > 0).then_some(refresh as u32);
                set_once(&mut wish.mode, ModeWish { size: Size::new(width, height), refresh_mhz })
            }
            entry::Request::SetPosition { x, y } => set_once(&mut wish.position, (x, y)),
            entry::Request::SetTransform { transform } => {
                ensure(u32::from(transform) < 8, entry::Error::InvalidTransform, "that is no transform")?;
                set_once(&mut wish.orientation, Orientation::from_wire(transform.into()))
            }
            entry::Request::SetScale { scale } => {
                ensure(scale > 0.0, entry::Error::InvalidScale, "a scale must be above 0")?;
                set_once(&mut wish.scale, scale)
            }
            _ => Ok(()),
        }
    }
}

fn set_once<T>(slot: &mut Option<T>, value: T) -> Handled {
    ensure(slot.replace(value).is_none(), entry::Error::AlreadySet, "the property was set already")
}

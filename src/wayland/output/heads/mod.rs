//! `zwlr_output_manager_v1`: telling tools such as wlr-randr about every screen, whether it is in use or not.

mod proposal;

use std::collections::BTreeMap;
use std::sync::Arc;

use wayland_protocols_wlr::output_management::v1::server::zwlr_output_head_v1::{self, ZwlrOutputHeadV1};
use wayland_protocols_wlr::output_management::v1::server::zwlr_output_manager_v1::{Request, ZwlrOutputManagerV1};
use wayland_protocols_wlr::output_management::v1::server::zwlr_output_mode_v1::ZwlrOutputModeV1;
use wayland_server::protocol::wl_output::Transform;
use wayland_server::{DisplayHandle, Resource};

pub use self::proposal::Proposal;
use crate::geometry::{Mode, Orientation};
use crate::id::{DisplayId, ScreenId, SessionId};
use crate::panel::{Head, Panel};
use crate::permission::Permission;
use crate::wayland::object::{Call, Handled, Object};
use crate::wayland::{Frontend, object};
use crate::wm::WindowManager;

/// How an enabled screen is set.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Setting {
    mode: Mode,
    position: (i32, i32),
    orientation: Orientation,
    scale: f64,
}

/// All that tools are told of a screen that can change.
#[derive(Clone, Debug, PartialEq)]
struct State {
    modes: Vec<Mode>,
    setting: Option<Setting>,
}

/// One tool's objects for a screen.
struct Mirror {
    head: ZwlrOutputHeadV1,
    modes: Vec<(Mode, ZwlrOutputModeV1)>,
}

struct Watcher {
    manager: ZwlrOutputManagerV1,
    mirrors: BTreeMap<ScreenId, Mirror>,
}

pub struct Heads {
    all: Vec<Head>,
    /// As tools were last told, and how many times that has changed.
    states: BTreeMap<ScreenId, State>,
    serial: u32,
    pub(super) is_stale: bool,
    watchers: Vec<Watcher>,
}

impl Heads {
    pub(super) fn new(handle: &DisplayHandle) -> Self {
        object::offer::<ZwlrOutputManagerV1>(handle, 3, Some(Permission::DisplaySettings));
        Self { all: Vec::new(), states: BTreeMap::new(), serial: 0, is_stale: false, watchers: Vec::new() }
    }

    pub fn panel_of(&self, display: DisplayId) -> Option<&Panel> {
        self.all.iter().find(|head| head.display == Some(display)).map(|head| &*head.panel)
    }

    pub fn all(&self) -> &[Head] {
        &self.all
    }

    pub fn set(&mut self, heads: Vec<Head>) {
        self.all = heads;
        self.is_stale = true;
    }

    pub(super) fn publish(&mut self, wm: &WindowManager, handle: &DisplayHandle) {
        let states = self.current_states(wm);
        if states == self.states {
            return;
        }

        self.states = states;
        self.serial = self.serial.wrapping_add(1);

        let mut watchers = std::mem::take(&mut self.watchers);
        watchers.retain_mut(|watcher| watcher.manager.is_alive() && self.tell(handle, watcher).is_some());
        self.watchers = watchers;
    }

    fn current_states(&self, wm: &WindowManager) -> BTreeMap<ScreenId, State> {
        let areas = wm.display_areas();
        let state = |head: &Head| {
            let setting = head.display.and_then(|id| {
                let display = wm.display(id)?;
                let area = areas.get(&id)?;
                let orientation = display.projection().orientation;
                let scale = display.info.scale();
                Some(Setting { mode: head.mode, position: (area.left, area.top), orientation, scale })
            });

            let modes = if head.panel.modes.is_empty() { vec![head.mode] } else { head.panel.modes.clone() };
            (head.screen, State { modes, setting })
        };

        self.all.iter().map(state).collect()
    }

    fn tell(&self, handle: &DisplayHandle, Watcher { manager, mirrors }: &mut Watcher) -> Option<()> {
        for (_, mirror) in mirrors.iter().filter(|(screen, _)| !self.states.contains_key(screen)) {
            for (_, mode) in &mirror.modes {
                mode.finished();
            }
            mirror.head.finished();
        }

        mirrors.retain(|screen, _| self.states.contains_key(screen));

        for Head { screen, panel, .. } in &self.all {
            let Some(state) = self.states.get(screen) else { continue };
            if !mirrors.contains_key(screen) {
                mirrors.insert(*screen, Mirror::new(handle, manager, *screen, panel)?);
            }
            mirrors.get_mut(screen)?.update(handle, *screen, state);
        }

        manager.done(self.serial);
        Some(())
    }
}

impl Mirror {
    fn new(
        handle: &DisplayHandle,
        manager: &ZwlrOutputManagerV1,
        screen: ScreenId,
        panel: &Arc<Panel>,
    ) -> Option<Self> {
        let head: ZwlrOutputHeadV1 =
            manager.client()?.create_resource::<_, _, Frontend>(handle, manager.version(), screen).ok()?;
        manager.head(&head);

        head.name(panel.name.clone());
        head.description(format!("{} - {} - {}", panel.make, panel.model, panel.name));
        if let Some(size) = panel.size_mm {
            head.physical_size(size.width, size.height);
        }

        if head.version() >= zwlr_output_head_v1::EVT_MAKE_SINCE {
            head.make(panel.make.clone());
            head.model(panel.model.clone());
        }

        Some(Self { head, modes: Vec::new() })
    }

    /// Does nothing for a head that the tool has released.
    fn update(&mut self, handle: &DisplayHandle, screen: ScreenId, state: &State) -> Option<()> {
        let head = &self.head;
        let client = self.head.client()?;

        if self.modes.iter().map(|(mode, _)| mode).ne(&state.modes) {
            for (_, resource) in self.modes.drain(..) {
                resource.finished();
            }

            for &mode in &state.modes {
                let resource: ZwlrOutputModeV1 =
                    client.create_resource::<_, _, Frontend>(handle, head.version(), (screen, mode)).ok()?;
                head.mode(&resource);
                resource.size(mode.size.width, mode.size.height);
                resource.refresh(mode.refresh_mhz as i32);

                if self.modes.is_empty() {
                    resource.preferred();
                }
                self.modes.push((mode, resource));
            }
        }

        head.enabled(state.setting.is_some().into());
        let Setting { mode, position: (x, y), orientation, scale } = state.setting?;
        let current = self.modes.iter().find(|(own, resource)| *own == mode && resource.is_alive());

        if let Some((_, resource)) = current {
            head.current_mode(resource);
        }

        head.position(x, y);
        head.transform(Transform::try_from(orientation.to_wire()).ok()?);
        head.scale(scale);
        Some(())
    }
}

impl Object<ZwlrOutputManagerV1> for () {
    fn bound(&self, frontend: &mut Frontend, manager: ZwlrOutputManagerV1, _: SessionId) {
        let mut watcher = Watcher { manager, mirrors: BTreeMap::new() };
        frontend.outputs.heads.tell(&frontend.handle, &mut watcher);
        frontend.outputs.heads.watchers.retain(|other| other.manager.is_alive());
        frontend.outputs.heads.watchers.push(watcher);
    }

    fn request(&self, _: &mut Frontend, call: Call<ZwlrOutputManagerV1>, request: Request) -> Handled {
        match request {
            Request::CreateConfiguration { id, serial } => {
                call.init.init(id, proposal::Draft::new(serial));
            }
            _ => call.resource.finished(),
        }
        Ok(())
    }
}

impl Object<ZwlrOutputHeadV1> for ScreenId {}
impl Object<ZwlrOutputModeV1> for (ScreenId, Mode) {}

//! Displays, and what happens to their windows when they come, change and go.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use fanlight_protocol::{Refusal, ResultCode, WindowingMode};

use super::bars::Bars;
use super::focus::FocusReason;
use super::ime::Ime;
use super::insets::Source;
use super::policy::Policy;
use super::tree::Container;
use super::windowing::Split;
use super::{Effect, WindowManager};
use crate::geometry::{Insets, Rect, Size};
use crate::id::{AreaId, DisplayId, LayerId, SessionId, TaskId, TokenId, WindowId};
use crate::scene::Change;
use crate::time::Time;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DisplayInfo {
    pub name: String,
    pub size: Size,
    /// In thousandths of a hertz.
    pub refresh_mhz: u32,
    /// Dots per inch; 160 is a scale of 1.
    pub density: u32,
    /// How far in from each edge a notch or a rounded panel makes content unsafe.
    pub cutout: Insets,
    /// The name of the one app that may use the display, besides those with `system-windows`.
    pub private_to: Option<Arc<str>>,
}

impl DisplayInfo {
    pub fn scale(&self) -> f64 {
        f64::from(self.density) / 160.0
    }
}

#[derive(Debug)]
pub struct DisplayContent {
    pub info: DisplayInfo,
    /// The window that would get keys if this display had them.
    pub focus: Option<WindowId>,
    pub focus_reason: FocusReason,
    pub focused_app: Option<TokenId>,
    pub wallpaper_target: Option<WindowId>,
    pub ime: Ime,
    /// The windowing mode of its new tasks.
    pub default_mode: WindowingMode,
    pub split: Option<Split>,
    pub(super) bars: Bars,
    /// The innermost area of each layer.
    pub(super) leaves: Vec<AreaId>,
    /// The activities that should be visible, topmost first. This drives focus and layout.
    pub(super) requested_activities: Vec<TokenId>,
    /// The activities that are on screen, which lag until their successors have drawn.
    pub(super) shown_activities: Vec<TokenId>,
    /// When the wait for those successors ends.
    pub(super) transition_deadline: Option<Time>,
    /// When the wait for the wallpaper to draw ends.
    pub(super) wallpaper_deadline: Option<Time>,
    /// Hidden tasks that the next pass must look at all the same.
    pub(super) stirred_tasks: BTreeSet<TaskId>,
    /// All insets sources, as of the last pass.
    pub(super) sources: Vec<Source>,
    /// The dim layer of each task that has one, and of the display.
    pub(super) dims: BTreeMap<Option<TaskId>, LayerId>,
}

impl DisplayContent {
    pub fn bounds(&self) -> Rect {
        self.info.size.into()
    }

    pub(super) fn area_for(&self, layer: i32) -> Container {
        Container::Area(self.leaves[layer as usize])
    }

    pub(super) fn task_area(&self) -> Container {
        self.area_for(Policy::APPLICATION_LAYER)
    }

    pub(super) fn ime_container(&self) -> Container {
        self.area_for(Policy::IME_LAYERS[0])
    }
}

impl WindowManager {
    pub fn display(&self, id: DisplayId) -> Option<&DisplayContent> {
        self.displays.get(&id)
    }

    pub fn displays(&self) -> impl Iterator<Item = (DisplayId, &DisplayContent)> {
        self.displays.iter().map(|(id, display)| (*id, display))
    }

    pub fn display_of(&self, container: Container) -> DisplayId {
        self.tree.display_of(container)
    }

    /// The root of a display's layers, for what is drawn above all windows.
    pub fn display_layer(&self, id: DisplayId) -> Option<LayerId> {
        self.displays.contains_key(&id).then(|| self.tree.layer(Container::Display(id)))
    }

    /// Adds a display, or changes one. A new one goes behind the others, so it takes no focus.
    pub fn set_display(&mut self, id: DisplayId, info: DisplayInfo) {
        let container = Container::Display(id);
        let (size, density) = (info.size, info.density);

        match self.displays.get_mut(&id) {
            Some(display) if display.info == info => return,
            Some(display) => display.info = info,
            None => {
                self.tree.insert(container, Container::Root, 0);
                let display = DisplayContent {
                    info,
                    focus: None,
                    focus_reason: FocusReason::NoCandidate,
                    focused_app: None,
                    wallpaper_target: None,
                    ime: Ime::default(),
                    default_mode: WindowingMode::Fullscreen,
                    split: None,
                    bars: Bars::default(),
                    leaves: self.build_areas(id),
                    requested_activities: Vec::new(),
                    shown_activities: Vec::new(),
                    transition_deadline: None,
                    wallpaper_deadline: None,
                    stirred_tasks: BTreeSet::new(),
                    sources: Vec::new(),
                    dims: BTreeMap::new(),
                };
                self.displays.insert(id, display);
            }
        }

        let overrides = self.tree.overrides_mut(container);
        overrides.bounds = Some(size.into());
        overrides.density = Some(density);

        self.tree.set(container, Change::Display(id, size));
        self.tasks_on(id).collect::<Vec<_>>().into_iter().for_each(|task| self.resolve_task(task));
        self.effects.push(Effect::DisplayChanged(id));
        self.dirty = true;
    }

    /// Removes any display but the default one, to which its tasks move unless it was private.
    pub fn remove_display(&mut self, id: DisplayId) {
        let Some(display) = self.displays.get(&id).filter(|_| id != DisplayId::DEFAULT) else { return };
        let container = Container::Display(id);

        if display.info.private_to.is_none() {
            for task in self.tree.child_tasks(display.task_area()).collect::<Vec<_>>() {
                self.move_task_to_front(task, DisplayId::DEFAULT);
            }
        }

        let is_here = |token: &TokenId| self.tree.display_of(Container::Token(*token)) == id;
        for token in self.tokens.iter().map(|(token, _)| token).filter(is_here).collect::<Vec<_>>() {
            self.destroy_token(token, "its display was removed");
        }

        self.remove_areas(container);
        self.tree.remove(container);
        for dim in self.displays.remove(&id).into_iter().flat_map(|display| display.dims.into_values()) {
            self.tree.transaction.remove(dim);
        }
        self.effects.push(Effect::DisplayRemoved(id));
        self.dirty = true;
    }

    pub fn existing_display(&self, id: DisplayId) -> Result<&DisplayContent, Refusal> {
        self.displays
            .get(&id)
            .ok_or_else(|| Refusal::new(ResultCode::InvalidDisplay, format!("there is no display {id}")))
    }

    /// Whether a session may know of a display and put windows on it.
    pub fn check_display(&self, id: DisplayId, session: SessionId) -> Result<&DisplayContent, Refusal> {
        let is_open = |display: &&DisplayContent| {
            let owner = display.info.private_to.as_ref();
            owner.is_none_or(|owner| self.sessions.get(session).is_some_and(|session| session.is_or_outranks(owner)))
        };

        let refusal = || Refusal::new(ResultCode::InvalidDisplay, format!("there is no display {id} for this app"));
        self.displays.get(&id).filter(is_open).ok_or_else(refusal)
    }

    /// Makes it the display that gets keys, if it has anything to take them.
    pub(super) fn raise_display(&mut self, id: DisplayId) {
        let displays = self.tree.children(Container::Root);
        if displays.last() != Some(&Container::Display(id)) {
            self.tree.relocate(Container::Display(id), Container::Root, displays.len() - 1);
            self.dirty = true;
        }
    }

    pub(super) fn display_mut(&mut self, id: DisplayId) -> &mut DisplayContent {
        self.displays.get_mut(&id).expect("a display in the tree")
    }
}

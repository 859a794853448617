//! Displays, and what happens to their windows when they come, change and go.

use std::collections::{BTreeMap, BTreeSet};

use fanlight_protocol::{InsetsTypes, Refusal, ResultCode, WindowingMode};

use super::bars::Bars;
use super::dims::Dim;
use super::display_info::DisplayInfo;
use super::focus::FocusReason;
use super::ime::Ime;
use super::insets::Source;
use super::policy::Policy;
use super::transitions::Transitions;
use super::tree::Container;
use super::{Effect, WindowManager};
use crate::geometry::{Insets, Orientation, Projection, Rect, size_in_units};
use crate::id::{AreaId, DisplayId, LayerId, SessionId, TaskId, TokenId, WindowId};
use crate::scene::Change;
use crate::time::Time;

#[derive(Debug)]
pub struct DisplayContent {
    /// As it was described.
    pub base: DisplayInfo,
    /// With its size and its cutout as the rotation leaves them.
    pub info: DisplayInfo,
    /// In quarter turns.
    pub rotation: u8,
    /// That which the scene has.
    pub(super) seen_rotation: u8,
    pub(super) transitions: Transitions,
    /// The window that would get keys if this display had them.
    pub focus: Option<WindowId>,
    pub focus_reason: FocusReason,
    pub focused_app: Option<TokenId>,
    /// The anchored window that has been given keys on demand.
    pub(super) chosen: Option<WindowId>,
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
    /// Whether the areas below the keyguard have been hidden.
    pub(super) is_veiled: bool,
    /// All insets sources, as of the last pass.
    pub(super) sources: Vec<Source>,
    /// The dim layer of each task that has one, and of the display.
    pub(super) dims: BTreeMap<Option<TaskId>, Dim>,
}

/// Two tasks that share a display: left and right if it is wide, or else top and bottom.
#[derive(Clone, Copy, Debug)]
pub struct Split {
    pub tasks: [TaskId; 2],
    /// The first one's share.
    pub ratio: f32,
}

impl DisplayContent {
    fn new(info: DisplayInfo, leaves: Vec<AreaId>) -> Self {
        Self {
            rotation: info.user_rotation,
            seen_rotation: info.user_rotation,
            transitions: Transitions::default(),
            base: info.clone(),
            info,
            focus: None,
            focus_reason: FocusReason::NoCandidate,
            focused_app: None,
            chosen: None,
            wallpaper_target: None,
            ime: Ime::default(),
            default_mode: WindowingMode::Fullscreen,
            split: None,
            bars: Bars::default(),
            leaves,
            requested_activities: Vec::new(),
            shown_activities: Vec::new(),
            transition_deadline: None,
            wallpaper_deadline: None,
            stirred_tasks: BTreeSet::new(),
            is_veiled: false,
            sources: Vec::new(),
            dims: BTreeMap::new(),
        }
    }

    /// The types whose sources count as visible.
    pub fn visible_insets(&self) -> InsetsTypes {
        let mut visible = InsetsTypes::all() - self.bars.hidden_types();
        visible.set(InsetsTypes::IME, self.ime.visible);
        visible
    }

    /// The types that follow this window's wishes right now.
    pub(super) fn controls_of(&self, window: WindowId) -> InsetsTypes {
        let mut controls = self.bars.controlled_by(window);
        controls.set(InsetsTypes::IME, self.ime.input_target == Some(window));
        controls & self.sources.iter().map(|source| source.insets_type).collect()
    }

    pub fn bounds(&self) -> Rect {
        self.info.size.into()
    }

    pub fn projection(&self) -> Projection {
        Projection {
            size: self.info.size,
            panel: self.base.size,
            orientation: self.base.transform.after_turning(self.rotation),
        }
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

    /// Where each display lies among the others, in units of its scale. A monitor that mirrors lies on its source.
    pub fn display_areas(&self) -> BTreeMap<DisplayId, Rect> {
        let mut displays: Vec<_> = self.displays().map(|(id, display)| (id, &display.info)).collect();
        displays.sort_by_key(|(_, info)| (info.is_virtual, info.mirror_of.is_some(), info.position.is_none()));
        let mut areas = BTreeMap::<DisplayId, Rect>::new();

        for (id, info) in displays {
            let source = info.mirror_of.filter(|_| !info.is_virtual).and_then(|source| areas.get(&source));
            let beside = || areas.values().max_by_key(|area| area.right).map_or((0, 0), |area| (area.right, area.top));
            let (left, top) = source.map(|area| (area.left, area.top)).or(info.position).unwrap_or_else(beside);

            areas.insert(id, Rect::at(left, top, size_in_units(info.size, info.scale())));
        }
        areas
    }

    pub fn display_named(&self, name: &str) -> Option<DisplayId> {
        let is_it = |info: &DisplayInfo| info.name.eq_ignore_ascii_case(name) && info.mirror_of.is_none();
        self.displays().find(|(_, display)| is_it(&display.info)).map(|(id, _)| id)
    }

    pub fn display_of(&self, container: Container) -> DisplayId {
        self.tree.display_of(container)
    }

    pub(super) fn display_holding(&self, container: Container) -> &DisplayContent {
        &self.displays[&self.tree.display_of(container)]
    }

    /// The root of a display's layers, for what is drawn above all windows.
    pub fn display_layer(&self, id: DisplayId) -> Option<LayerId> {
        self.displays.contains_key(&id).then(|| self.tree.layer(Container::Display(id)))
    }

    /// Adds a display, or changes one. A new one goes behind the others, so it takes no focus.
    pub fn set_display(&mut self, id: DisplayId, info: DisplayInfo) {
        let container = Container::Display(id);
        if self.displays.get(&id).is_none_or(|display| display.base.name != info.name) {
            self.sync.cut_short();
        }

        match self.displays.get_mut(&id) {
            Some(display) if display.base == info => return,
            Some(display) => display.base = info,
            None => {
                self.tree.insert(container, Container::Root, 0);
                let leaves = self.build_areas(id);
                self.displays.insert(id, DisplayContent::new(info, leaves));
            }
        }

        self.project_display(id);
    }

    /// Works out all that follows from a display's description and its rotation.
    pub(super) fn project_display(&mut self, id: DisplayId) {
        let container = Container::Display(id);
        let display = self.display_mut(id);
        let turned = Orientation { flipped: false, quarter_turns: display.rotation };
        let turn_once = |safe: Insets, _| Insets::new(safe.bottom, safe.left, safe.top, safe.right);

        let size = turned.turn_size(display.base.natural_size());
        let cutout = (0..display.rotation).fold(display.base.cutout, turn_once);
        display.info = DisplayInfo { size, cutout, ..display.base.clone() };
        let projection = display.projection();
        let DisplayInfo { density, mirror_of, .. } = display.info;

        let overrides = self.tree.overrides_mut(container);
        overrides.bounds = Some(size.into());
        overrides.density = Some(density);
        overrides.rotation = Some(turned.quarter_turns);
        self.tree.set(container, Change::Display { id, projection, mirror_of });

        for task in self.tasks_on(id).collect::<Vec<_>>() {
            self.refit_task(task);
        }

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

        self.lay_ghosts(|ghost| ghost.display == id);
        self.sync.cut_short();
        self.remove_areas(container);
        self.tree.remove(container);

        for dim in self.displays.remove(&id).into_iter().flat_map(|display| display.dims.into_values()) {
            self.tree.transaction.remove(dim.layer);
        }

        self.effects.push(Effect::DisplayRemoved(id));
        self.dirty = true;
    }

    /// A display that can have tasks.
    pub fn existing_display(&self, id: DisplayId) -> Result<&DisplayContent, Refusal> {
        match self.displays.get(&id) {
            Some(display) if display.info.mirror_of.is_none() => Ok(display),
            Some(_) => Err(Refusal::new(ResultCode::InvalidDisplay, format!("display {id} is a mirror"))),
            None => Err(Refusal::new(ResultCode::InvalidDisplay, format!("there is no display {id}"))),
        }
    }

    /// Whether a session may put windows on a display.
    pub fn check_display(&self, id: DisplayId, session: SessionId) -> Result<&DisplayContent, Refusal> {
        self.check_viewer(id, session).and_then(|_| self.existing_display(id))
    }

    /// Whether a session may know what is on a display.
    pub fn check_viewer(&self, id: DisplayId, session: SessionId) -> Result<&DisplayContent, Refusal> {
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

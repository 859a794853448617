//! The window manager, in WindowManagerService's role.
//!
//! Commands change the container tree and mark it dirty. [`WindowManager::place`] then works out
//! everything that follows: visibility, focus, insets, frames and draw states. Its results are a
//! scene transaction and events for clients.

mod activities;
mod activity_record;
mod add;
mod admission;
mod anchored;
mod animation;
mod areas;
mod bars;
mod dims;
mod display;
mod display_info;
mod focus;
mod fragments;
pub mod frames;
mod handle;
mod hidden;
mod ime;
mod insets;
mod layers;
mod layout;
mod placement;
mod policy;
mod ranges;
mod relayout;
mod remove;
mod rotation;
mod session;
mod showing;
mod split;
mod sync;
mod task;
mod task_bounds;
#[cfg(test)]
mod tests;
mod token;
mod transitions;
mod tree;
mod visibility;
mod wallpaper;
mod window;
mod window_motion;
mod windowing;

use std::collections::{BTreeMap, BTreeSet};

pub use activities::ActivityRequest;
pub use activity_record::ActivityRecord;
pub use admission::AddRequest;
pub use anchored::{Anchoring, KeyWish, Stratum};
pub use animation::AnimationScales;
pub use areas::DisplayArea;
pub use display::DisplayContent;
pub use display_info::DisplayInfo;
use fanlight_protocol::{Configuration, Frames, WindowFlags, WindowInsets};
pub use focus::FocusReason;
pub use fragments::Position;
pub use handle::Handle;
pub use hidden::Hidden;
pub use insets::Source;
pub use ranges::{MAX_LENGTH, MAX_OFFSET};
pub use relayout::RelayoutRequest;
pub use session::{Session, UserId};
pub use sync::SYNC_TIMEOUT;
pub use task::{Task, TaskRequest};
pub use token::{TokenKind, WindowToken};
pub use tree::Container;
pub use window::{DrawState, Layout, WindowKind, WindowState};

use self::animation::Animator;
use self::handle::Handles;
use self::policy::Policy;
use self::sync::Sync;
use self::tree::Tree;
use crate::id::{AreaId, Arena, Counter, DisplayId, LayerId, SessionId, TaskId, TokenId, WindowId};
use crate::scene::Transaction;
use crate::time::{Time, earliest};

/// What a window's client is told.
#[derive(Clone, Debug, PartialEq)]
pub enum WindowEvent {
    Resized {
        layout: Box<Layout>,
        report_draw: bool,
    },
    Moved(Frames),
    InsetsChanged(WindowInsets),
    AppVisibility(bool),
    WallpaperOffsets(f32, f32),
    /// The window takes no more commands, though it may still be fading out.
    Removed(&'static str),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    Window(WindowId, WindowEvent),
    DisplayChanged(DisplayId),
    DisplayRemoved(DisplayId),
    /// A synchronised change has reached the scene, without these windows.
    Synced {
        laggards: Vec<WindowId>,
    },
}

pub struct WindowManager {
    policy: Policy,
    tree: Tree,
    sessions: Arena<SessionId, Session>,
    displays: BTreeMap<DisplayId, DisplayContent>,
    areas: Arena<AreaId, DisplayArea>,
    tasks: Arena<TaskId, Task>,
    tokens: Arena<TokenId, WindowToken>,
    windows: Arena<WindowId, WindowState>,
    handles: Handles,
    fragment_ids: Counter,
    animator: Animator,
    prepared_transition: Option<bool>,
    sync: Sync,
    removed_activities: Vec<TokenId>,
    /// Counts the times that `place` has had work.
    generation: u64,
    current_user: UserId,
    /// Whether a window on screen has asked that apps' overlays be hidden.
    overlays_suppressed: bool,
    is_locked: bool,
    /// When to look again at things that time out.
    alarms: BTreeSet<Time>,
    dirty: bool,
    effects: Vec<Effect>,
}

impl WindowManager {
    /// `mint` makes the handles that stand for tokens and windows, which must be unguessable.
    pub fn new(default_display: DisplayInfo, mint: Box<dyn FnMut() -> u128>) -> Self {
        let mut manager = Self {
            policy: Policy,
            tree: Tree::new(),
            sessions: Arena::default(),
            displays: BTreeMap::new(),
            areas: Arena::default(),
            tasks: Arena::default(),
            tokens: Arena::default(),
            windows: Arena::default(),
            handles: Handles::new(mint),
            fragment_ids: Counter::default(),
            animator: Animator::default(),
            prepared_transition: None,
            sync: Sync::default(),
            removed_activities: Vec::new(),
            generation: 0,
            current_user: UserId::default(),
            overlays_suppressed: false,
            is_locked: false,
            alarms: BTreeSet::new(),
            dirty: true,
            effects: Vec::new(),
        };

        manager.set_display(DisplayId::DEFAULT, default_display);
        manager
    }

    /// When `place` next has something to do, short of a new command.
    pub fn next_deadline(&self) -> Option<Time> {
        earliest([self.alarms.first().copied(), self.sync.deadline])
    }

    /// Changes whenever anything may have.
    pub fn generation(&self) -> u64 {
        self.generation
    }

    /// A secret that stands for nothing here.
    pub fn mint_handle(&mut self) -> Handle {
        self.handles.mint()
    }

    pub fn take_effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.effects)
    }

    /// The changes to layers since the last call. It is complete only after `place`.
    pub fn take_transaction(&mut self) -> Transaction {
        std::mem::take(&mut self.tree.transaction)
    }

    pub fn window(&self, id: WindowId) -> Option<&WindowState> {
        self.windows.get(id)
    }

    pub fn token(&self, id: TokenId) -> Option<&WindowToken> {
        self.tokens.get(id)
    }

    pub fn task(&self, id: TaskId) -> Option<&Task> {
        self.tasks.get(id)
    }

    pub fn area(&self, id: AreaId) -> Option<&DisplayArea> {
        self.areas.get(id)
    }

    /// Bottom to top.
    pub fn children(&self, container: Container) -> &[Container] {
        self.tree.children(container)
    }

    pub fn layer_of(&self, container: Container) -> LayerId {
        self.tree.layer(container)
    }

    pub fn configuration(&self, container: Container) -> Configuration {
        self.tree.configuration(container)
    }

    /// The visible windows that ask for the screen to stay on, in no particular order.
    pub fn windows_keeping_screen_on(&self) -> impl Iterator<Item = WindowId> {
        let keeps_on = |window: &WindowState| window.is_visible() && window.has(WindowFlags::KEEP_SCREEN_ON);
        self.windows.iter().filter(move |(_, window)| keeps_on(window)).map(|(id, _)| id)
    }

    pub fn has_visible_window(&self) -> bool {
        self.windows.iter().any(|(_, window)| window.is_visible())
    }

    /// Every window, topmost first within each display.
    pub fn all_windows(&self) -> Vec<WindowId> {
        let stack_of = |display: &DisplayId| {
            let mut stack = self.tree.windows_in(Container::Display(*display), &self.windows, None);
            self.restack_for_ime(*display, &mut stack);
            stack.into_iter().rev()
        };

        self.displays.keys().flat_map(stack_of).collect()
    }

    /// A window that its client can still command.
    fn live_window_mut(&mut self, id: WindowId) -> Option<&mut WindowState> {
        self.live_window(id)?;
        self.stir(id);
        self.windows.get_mut(id)
    }

    fn live_window(&self, id: WindowId) -> Option<&WindowState> {
        self.windows.get(id).filter(|window| !window.removed)
    }

    /// Makes the next pass look at a window, even if its task is hidden.
    fn stir(&mut self, id: WindowId) {
        self.dirty = true;
        if let Some(task) = self.activity_of(id).map(|activity| activity.task) {
            self.stir_task(task);
        }
    }

    fn stir_task(&mut self, task: TaskId) {
        self.dirty = true;
        let display = self.tree.display_of(Container::Task(task));
        self.display_mut(display).stirred_tasks.insert(task);
    }

    fn tell(&mut self, window: WindowId, event: WindowEvent) {
        self.effects.push(Effect::Window(window, event));
    }
}

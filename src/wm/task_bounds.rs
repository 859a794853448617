//! The bounds that a task and all in it get when fullscreen, split, freeform or pinned.

use fanlight_protocol::{InsetsTypes, Orientation, TITLE_BAR_HEIGHT, WindowingMode};

use super::WindowManager;
use super::display::DisplayContent;
use super::insets::insets_on;
use super::tree::Container;
use crate::geometry::{Insets, Rect, Size};
use crate::id::TaskId;
use crate::scene::Change;

/// These are in density-independent pixels.
const DIVIDER_WIDTH: i32 = 12;
const MIN_TASK_SIDE: i32 = 120;
const PINNED_MARGIN: i32 = 16;

/// Cuts an area across its longer side, into two parts and the gap between them.
fn cut(area: Rect, ratio: f32, gap: i32) -> [Rect; 3] {
    let edge = |start: i32, length: i32| start + ((length - gap) as f32 * ratio).round() as i32;
    if area.width() >= area.height() {
        let left = edge(area.left, area.width());
        [Rect { right: left, ..area }, Rect { left: left + gap, ..area }, Rect { left, right: left + gap, ..area }]
    } else {
        let top = edge(area.top, area.height());
        [Rect { bottom: top, ..area }, Rect { top: top + gap, ..area }, Rect { top, bottom: top + gap, ..area }]
    }
}

/// The middle of an area, in the inverse of its proportions, if it is not of the shape wanted.
fn letterbox(area: Rect, wanted: Orientation) -> Option<Rect> {
    let (width, height) = (area.width(), area.height());
    let shortened = |long: i32, short: i32| (i64::from(short) * i64::from(short) / i64::from(long.max(1))) as i32;
    let size = match wanted {
        Orientation::Portrait if width > height => Size::new(shortened(width, height), height),
        Orientation::Landscape if height > width => Size::new(width, shortened(height, width)),
        _ => return None,
    };

    Some(Rect::at(area.left + (width - size.width) / 2, area.top + (height - size.height) / 2, size))
}

impl DisplayContent {
    pub fn pixels(&self, independent: i32) -> i32 {
        (f64::from(independent) * self.info.scale()).round() as i32
    }

    /// The gap between the halves of its split.
    pub fn divider(&self) -> Option<Rect> {
        Some(cut(self.bounds(), self.split?.ratio, self.pixels(DIVIDER_WIDTH))[2])
    }

    /// Where a floating task can be, clear of the bars and with room for its title bar.
    pub(super) fn floating_area(&self, lacks_title_bar: bool) -> Rect {
        let mut taken =
            insets_on(&self.sources, InsetsTypes::SYSTEM_BARS | InsetsTypes::DISPLAY_CUTOUT, self.bounds(), true);
        taken.top += if lacks_title_bar { 0 } else { self.pixels(TITLE_BAR_HEIGHT) };
        Some(self.bounds().shrink(taken)).filter(|area| !area.is_empty()).unwrap_or(self.bounds())
    }

    /// Each new freeform task is a step down and to the right of the one before.
    fn default_bounds(&self, task: TaskId, mode: WindowingMode) -> Option<Rect> {
        let area = self.floating_area(false);
        let share = |fifths: i32| Size::new((area.width() * fifths / 5).max(1), (area.height() * fifths / 5).max(1));

        match mode {
            WindowingMode::Freeform => {
                let step = (task.0 % 5) as i32 + 1;
                Some(Rect::at(area.left + area.width() * step / 16, area.top + area.height() * step / 16, share(3)))
            }
            WindowingMode::Pinned => {
                let size = Size::new((self.info.size.width / 3).max(1), (self.info.size.height / 3).max(1));
                let margin = self.pixels(PINNED_MARGIN);
                Some(Rect::at(area.right - margin - size.width, area.bottom - margin - size.height, size))
            }
            _ => None,
        }
    }

    /// Moves floating bounds the least that leaves enough of them, and of their title bar, to take hold of.
    pub(super) fn within_reach(&self, bounds: Rect, lacks_title_bar: bool) -> Rect {
        let area = self.floating_area(lacks_title_bar);
        let grip = self.pixels(TITLE_BAR_HEIGHT) * 2;
        let across = grip.min(bounds.width());
        let left = bounds.left.min(area.right - across).max(area.left + across - bounds.width());

        // Half of an app's own title bar is enough to take hold of.
        let highest = area.top - if lacks_title_bar { grip / 4 } else { 0 };
        Rect::at(left, bounds.top.min(area.bottom - grip).max(highest), bounds.size())
    }
}

impl WindowManager {
    /// The least that dragging an edge leaves of a task's side.
    pub fn min_task_side(&self, task: TaskId) -> i32 {
        self.display_holding(Container::Task(task)).pixels(MIN_TASK_SIDE)
    }

    pub(super) fn floating_area_of(&self, task: TaskId) -> Rect {
        let lacks_title_bar = self.tasks.get(task).is_some_and(|own| own.lacks_title_bar);
        self.display_holding(Container::Task(task)).floating_area(lacks_title_bar)
    }

    /// Brings a floating task wholly onto a display that is new to it, or has changed its size.
    pub(super) fn refit_task(&mut self, task: TaskId) {
        let area = self.floating_area_of(task);
        let state = &mut self.tasks[task];

        if state.floats()
            && let Some(bounds) = &mut state.wanted_bounds
        {
            let size = Size::new(bounds.width().min(area.width()), bounds.height().min(area.height()));
            *bounds = Rect::at(
                bounds.left.clamp(area.left, area.right - size.width),
                bounds.top.clamp(area.top, area.bottom - size.height),
                size,
            );
        }
        self.resolve_task(task);
    }

    /// Works out the overrides of a task, its fragments and its activities.
    pub(super) fn resolve_task(&mut self, task: TaskId) {
        let container = Container::Task(task);
        let display = &self.displays[&self.tree.display_of(Container::Task(task))];
        let state = &mut self.tasks[task];

        // Bounds from another display, or from before this one shrank, may be out of sight.
        let wanted = state.wanted_bounds.map(|bounds| {
            if bounds.overlaps(display.bounds()) { bounds } else { display.within_reach(bounds, state.lacks_title_bar) }
        });

        state.wanted_bounds = wanted.or_else(|| display.default_bounds(task, state.mode));

        let half = display.split.and_then(|split| {
            let side = split.tasks.iter().position(|other| *other == task)?;
            Some(cut(display.bounds(), split.ratio, display.pixels(DIVIDER_WIDTH))[side])
        });

        let bounds =
            half.or(state.is_maximized.then(|| display.floating_area(state.lacks_title_bar))).or(state.wanted_bounds);
        let margin = if state.floats() { display.pixels(TITLE_BAR_HEIGHT) } else { 0 };

        // An app that draws its own frame may draw shadows and handles as far out as it likes.
        let is_cropped = !(state.floats() && state.lacks_title_bar);
        let area = bounds.unwrap_or(display.bounds());

        self.tree.set(
            container,
            Change::Crop(bounds.filter(|_| is_cropped).map(|bounds| bounds.grow(Insets::even(margin)))),
        );
        let overrides = self.tree.overrides_mut(container);
        overrides.bounds = bounds;
        overrides.windowing_mode = Some(state.mode);
        overrides.activity_type = Some(state.activity_type);

        let mode = if state.mode == WindowingMode::Fullscreen { WindowingMode::MultiWindow } else { state.mode };
        let mut fragments: Vec<_> = self.fragments_in(task).collect();
        fragments.sort();

        for (fragment, half) in fragments.into_iter().zip(cut(area, 0.5, 0)) {
            let overrides = self.tree.overrides_mut(Container::Fragment(fragment));
            overrides.bounds = Some(half);
            overrides.windowing_mode = Some(mode);
        }

        for token in self.activities_in(task) {
            let holder = self.tree.configuration(self.tree.parent(Container::Token(token)).unwrap_or(container));
            let wanted =
                self.activity(token).orientation.shape().filter(|_| holder.windowing_mode == WindowingMode::Fullscreen);
            self.tree.overrides_mut(Container::Token(token)).bounds =
                wanted.and_then(|wanted| letterbox(holder.bounds, wanted));
        }
        self.stir_task(task);
    }
}

//! Cells in rows, which scroll up and down and can be picked by finger, mouse or keyboard.

use std::time::Duration;

use fanlight_client::{MotionAction, MotionEvent, Rect, Size, Window};

use crate::paint::{Light, Scale};

/// How far a finger may stray and still be tapping, in density-independent pixels.
const SLOP: i32 = 10;

/// A fling loses all but a third of its speed in this many seconds, and stops below this many pixels a second.
const FLING_DECAY: f32 = 0.35;
const FLING_END: f32 = 30.0;

/// A finger that has been still for this long flings nothing as it lifts.
const PAUSE: Duration = Duration::from_millis(80);

pub(super) enum Outcome {
    /// On a cell or between them, at this point of the window.
    Tapped(Option<usize>, i32, i32),
    SweptAside(usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Dragging {
    Not,
    UpOrDown,
    Aside,
}

struct Touch {
    cell: Option<usize>,
    start: (f32, f32),
    latest: (f32, f32),
    time: Duration,
    dragging: Dragging,
}

#[derive(Default)]
pub(super) struct Grid {
    viewport: Rect,
    cell: Size,
    columns: usize,
    count: usize,
    slop: f32,
    scroll: f32,
    /// In pixels a second, and when that was last applied.
    speed: f32,
    flung_at: Option<Duration>,
    touch: Option<Touch>,
    hovered: Option<usize>,
    /// Only the keyboard selects.
    pub selected: Option<usize>,
}

impl Grid {
    /// The columns are centred in the viewport.
    pub fn arrange(&mut self, viewport: Rect, cell: Size, columns: usize, count: usize, scale: Scale) {
        self.viewport = viewport;
        self.count = count;
        self.slop = scale.px(SLOP) as f32;
        self.cell = Size::new(cell.width.max(1), cell.height.max(1));
        self.columns = columns.max(1);
        self.selected = self.selected.zip(count.checked_sub(1)).map(|(selected, last)| selected.min(last));
        self.scroll_by(0.0);
    }

    pub fn viewport(&self) -> Rect {
        self.viewport
    }

    pub fn rewind(&mut self) {
        self.scroll = 0.0;
        self.speed = 0.0;
        self.selected = None;
        self.hovered = None;
    }

    /// The cells that are in view, each where it is now.
    pub fn cells(&self) -> impl Iterator<Item = (usize, Rect)> {
        let all = (0..self.count).map(|index| (index, self.place_of(index)));
        all.filter(|(_, place)| place.top < self.viewport.bottom && place.bottom > self.viewport.top)
    }

    pub fn place_of(&self, index: usize) -> Rect {
        let column = (index % self.columns) as i32;
        let row = (index / self.columns) as i32;
        let left = self.viewport.left + (self.viewport.width() - self.cell.width * self.columns as i32) / 2;

        Rect::at(
            left + column * self.cell.width,
            self.viewport.top + row * self.cell.height - self.scroll as i32,
            self.cell,
        )
    }

    /// How far the cell is being dragged to one side.
    pub fn sweep_of(&self, index: usize) -> i32 {
        let sweeping =
            self.touch.as_ref().filter(|touch| (touch.cell, touch.dragging) == (Some(index), Dragging::Aside));
        sweeping.map_or(0, |touch| (touch.latest.0 - touch.start.0) as i32)
    }

    pub fn light(&self, index: usize) -> Option<Light> {
        let is_pressed =
            self.touch.as_ref().is_some_and(|touch| (touch.cell, touch.dragging) == (Some(index), Dragging::Not));
        Light::of_button(self.hovered == Some(index), is_pressed)
    }

    /// The thumb of a scroll bar of this width, if there is more than fits.
    pub fn thumb(&self, width: i32) -> Option<Rect> {
        let room = self.viewport.height() as f32;
        let right = self.viewport.right - width;
        let share = room / (room + self.overflow());
        let top = self.viewport.top + (self.scroll * share) as i32;
        (self.overflow() > 0.0).then(|| Rect::new(right - width, top, right, top + (room * share) as i32))
    }

    /// The first step only shows the selection.
    pub fn step(&mut self, columns: i32, rows: i32) {
        let Some(last) = self.count.checked_sub(1) else { return };
        let by = (columns + rows * self.columns as i32) as isize;
        let index = self.selected.map_or(0, |selected| selected.checked_add_signed(by).unwrap_or(selected).min(last));

        let place = self.place_of(index);
        self.selected = Some(index);
        self.scroll_by((place.bottom - self.viewport.bottom).max(0).min(place.top - self.viewport.top) as f32);
    }

    pub fn point(&mut self, motion: &MotionEvent, window: &Window) -> Option<Outcome> {
        let at = (motion.pointer().x, motion.pointer().y);
        let under = self.cell_at(at);
        let hovered = self.hovered;

        match motion.action {
            MotionAction::HoverEnter | MotionAction::HoverMove => self.hovered = under,
            MotionAction::HoverExit => self.hovered = None,
            MotionAction::Scroll => self.scroll_by(motion.scroll.y * self.slop / SLOP as f32 * 3.0),
            MotionAction::Down => {
                // A finger that stops a fling picks nothing.
                let dragging = if std::mem::take(&mut self.speed).abs() > FLING_END * 10.0 {
                    Dragging::UpOrDown
                } else {
                    Dragging::Not
                };

                self.touch = Some(Touch { cell: under, start: at, latest: at, time: motion.time, dragging });
                self.selected = None;
                self.flung_at = None;
            }
            MotionAction::Move => self.drag_to(motion),
            MotionAction::Cancel | MotionAction::PointerDown => {
                self.touch = None;
                self.speed = 0.0;
            }
            _ => {}
        }

        if motion.action != MotionAction::HoverMove || hovered != self.hovered {
            window.invalidate();
        }

        if motion.action == MotionAction::Up { self.lift(motion, window) } else { None }
    }

    /// Carries a fling on to the time of the next frame.
    pub fn animate(&mut self, time: Duration, window: &Window) {
        let Some(before) = self.flung_at else { return };
        let seconds = time.saturating_sub(before).as_secs_f32();
        let scroll = self.scroll;

        self.scroll_by(self.speed * seconds);
        self.speed *= (-seconds / FLING_DECAY).exp();
        window.invalidate();

        if self.speed.abs() < FLING_END || (seconds > 0.0 && self.scroll == scroll) {
            self.speed = 0.0;
            self.flung_at = None;
        } else {
            self.flung_at = Some(time);
            window.request_animation_frame();
        }
    }

    fn drag_to(&mut self, motion: &MotionEvent) {
        let Some(touch) = &mut self.touch else { return };
        let at = (motion.pointer().x, motion.pointer().y);
        let (across, down) = ((at.0 - touch.start.0).abs(), (at.1 - touch.start.1).abs());

        if touch.dragging == Dragging::Not && across.max(down) > self.slop {
            touch.dragging = if across > down { Dragging::Aside } else { Dragging::UpOrDown };
        }

        let step = touch.latest.1 - at.1;
        let seconds = motion.time.saturating_sub(touch.time).as_secs_f32();
        touch.latest = at;
        touch.time = motion.time;

        if touch.dragging == Dragging::UpOrDown {
            self.speed = (self.speed + step / seconds.max(0.004)) / 2.0;
            self.scroll_by(step);
        }
    }

    fn lift(&mut self, motion: &MotionEvent, window: &Window) -> Option<Outcome> {
        let touch = self.touch.take()?;
        let is_far = (touch.latest.0 - touch.start.0).abs() > self.cell.width as f32 / 3.0;

        match touch.dragging {
            Dragging::Not => return Some(Outcome::Tapped(touch.cell, touch.start.0 as i32, touch.start.1 as i32)),
            Dragging::Aside => return touch.cell.filter(|_| is_far).map(Outcome::SweptAside),
            Dragging::UpOrDown if motion.time > touch.time + PAUSE => self.speed = 0.0,
            Dragging::UpOrDown => {
                self.flung_at = Some(motion.time);
                window.request_animation_frame();
            }
        }
        None
    }

    fn cell_at(&self, (x, y): (f32, f32)) -> Option<usize> {
        let is_under = |place: Rect| place.intersection(self.viewport).contains(x as i32, y as i32);
        self.cells().find(|(_, place)| is_under(*place)).map(|(index, _)| index)
    }

    fn overflow(&self) -> f32 {
        (self.count.div_ceil(self.columns.max(1)) as i32 * self.cell.height - self.viewport.height()).max(0) as f32
    }

    fn scroll_by(&mut self, distance: f32) {
        self.scroll = (self.scroll + distance).clamp(0.0, self.overflow());
    }
}

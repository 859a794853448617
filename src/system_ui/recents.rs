//! The recent tasks, as cards: to switch to one, dismiss it, or split the display between two.
//!
//! It is an activity, so going back or home leaves it as it would any other.

use fanlight_client::{
    Activity, ActivityOptions, Error, Event, InputEvent, Insets, InsetsTypes, Rect, Size, TaskFlags, TaskInfo, Window,
    WindowFlags, WindowingMode,
};

use super::card::{Card, Look, Part};
use super::grid::{Grid, Outcome};
use super::keys::{self, Key};
use super::{Context, IDENTITY};
use crate::paint::{Align, Light, Scale, Sheet, Type, with_alpha};

/// These are in density-independent pixels.
const HEADING_HEIGHT: i32 = 56;
const NARROWEST_CARD: i32 = 280;
const WIDEST_CARD: i32 = 560;
const MARGIN: i32 = 10;

pub(super) struct Recents {
    window: Window,
    activity: Activity,
    display: u32,
    grid: Grid,
    cards: Vec<Card>,
    /// The task that has been picked for the first half of a split.
    first_half: Option<u32>,
    has_been_in_sight: bool,
}

impl Recents {
    /// While a task is locked, there is nothing to switch to.
    pub fn open(display: u32, context: &Context) -> Result<Option<Self>, Error> {
        if context.tasks.iter().any(|task| task.flags.contains(TaskFlags::LOCKED)) {
            return Ok(None);
        }

        let is_listed = |task: &&TaskInfo| task.flags.contains(TaskFlags::IN_RECENTS) && task.app_id != IDENTITY;
        let mut cards: Vec<Card> = context.tasks.iter().filter(is_listed).cloned().map(Card::new).collect();
        cards.sort_by_key(|card| context.last_used.iter().position(|id| *id == card.task.id).unwrap_or(usize::MAX));

        let mut options = ActivityOptions::default();
        options.display = display;
        options.windowing_mode = Some(WindowingMode::Fullscreen);
        let activity = context.session.create_activity_with(IDENTITY, &options)?;
        let params = activity.base_window().edge_to_edge().translucent().flags(WindowFlags::SHOW_WALLPAPER);

        let window = context.session.add_window(params.title("Recents"))?;
        let grid = Grid::default();
        Ok(Some(Self { window, activity, display, grid, cards, first_half: None, has_been_in_sight: false }))
    }

    /// Returns whether it stays open.
    pub fn handle(&mut self, event: &Event, context: &mut Context) -> Result<bool, Error> {
        let id = self.window.id();
        match event {
            Event::Redraw(window) if *window == id => self.draw(context)?,
            Event::Animate(window, vsync) if *window == id => self.grid.animate(vsync.expected_present, &self.window),
            Event::CloseRequested(window) | Event::Removed(window, _) if *window == id => return Ok(false),
            Event::TasksChanged => return Ok(self.follow_tasks(context)),
            Event::Input(input) if input.window() == id => match input.event() {
                InputEvent::Key(key) => return keys::read(key).map_or(Ok(true), |key| self.press(key, context)),
                InputEvent::Motion(motion) => match self.grid.point(motion, &self.window) {
                    Some(Outcome::Tapped(Some(index), x, y)) => {
                        let part = Card::part_at(self.card_area(index), Scale::of(&self.window), x, y);
                        self.act(index, part, context)?;
                    }
                    Some(Outcome::Tapped(None, ..)) => return Ok(self.first_half.take().is_some()),
                    Some(Outcome::SweptAside(index)) => self.act(index, Part::Close, context)?,
                    None => {}
                },
                _ => {}
            },
            _ => {}
        }
        Ok(true)
    }

    fn press(&mut self, key: Key<'_>, context: &Context) -> Result<bool, Error> {
        let index = self.grid.selected.unwrap_or(0);
        self.window.invalidate();

        match key {
            Key::Move(columns, rows) => self.grid.step(columns, rows),
            Key::Choose => self.act(index, Part::Body, context)?,
            Key::Delete if self.grid.selected.is_some() => self.act(index, Part::Close, context)?,
            Key::Text("s" | "S" | " ") => self.act(index, Part::Split, context)?,
            Key::Cancel => return Ok(self.first_half.take().is_some()),
            _ => {}
        }
        Ok(true)
    }

    /// A task that comes to the front covers this, which then closes.
    fn act(&mut self, index: usize, part: Part, context: &Context) -> Result<(), Error> {
        let Some(task) = self.cards.get(index).map(|card| card.task.clone()) else { return Ok(()) };
        let fetch = |task: u32| context.organizer.move_task(task, self.display);

        match (part, self.first_half.take()) {
            (Part::Close, first) => {
                self.first_half = first.filter(|first| *first != task.id);
                self.cards.remove(index);
                self.lay_out();
                context.organizer.close(task.id)
            }
            (_, Some(first)) if first == task.id => Ok(()),
            (_, Some(first)) => fetch(first).and_then(|()| context.organizer.split(first, task.id)),
            (Part::Split, None) if self.cards.len() > 1 => {
                self.first_half = Some(task.id);
                Ok(())
            }
            (Part::Body | Part::Split, None) => fetch(task.id),
        }
    }

    fn follow_tasks(&mut self, context: &Context) -> bool {
        self.cards.retain_mut(|card| {
            let Some(task) = context.tasks.iter().find(|task| task.id == card.task.id) else { return false };
            card.task = task.clone();
            true
        });

        self.first_half.take_if(|first| self.cards.iter().all(|card| card.task.id != *first));
        self.lay_out();
        self.window.invalidate();

        // A floating task leaves it in sight, but not in front.
        let mut unpinned =
            context.tasks_in_sight(self.display).filter(|task| task.windowing_mode != WindowingMode::Pinned);
        let is_in_front = unpinned.next().is_some_and(|task| task.token == self.activity.token());
        self.has_been_in_sight |= is_in_front;
        is_in_front || !self.has_been_in_sight
    }

    fn card_area(&self, index: usize) -> Rect {
        let margin = Scale::of(&self.window).px(MARGIN);
        self.grid.place_of(index).shrink(Insets::even(margin)).offset(self.grid.sweep_of(index), 0)
    }

    /// Uses the fewest columns that show every card at once, so that they are as large as can be. Returns the heading's area.
    fn lay_out(&mut self) -> Rect {
        let content = self.window.content();
        let scale = Scale::of(&self.window);
        let count = self.cards.len() as i32;
        let mut viewport = content.shrink(Insets::new(0, scale.px(HEADING_HEIGHT), 0, 0));
        let room = content.width() - scale.px(2 * MARGIN);
        let frame = scale.px(2 * MARGIN);

        let cell_for = |columns: i32| {
            let width = (room / columns).min(scale.px(WIDEST_CARD));
            let picture = ((width - frame) * content.height() / content.width().max(1)).min(width * 3 / 5);
            Size::new(width, (picture + frame + Card::header_height(scale)).min(viewport.height()))
        };

        let height_for = |columns: i32| (count + columns - 1) / columns * cell_for(columns).height;
        let most = (room / scale.px(NARROWEST_CARD)).min(count).max(1);
        let columns = (1..most).find(|columns| height_for(*columns) <= viewport.height()).unwrap_or(most);

        let cell = cell_for(columns);
        let spare = (viewport.height() - height_for(columns)).max(0);
        viewport.top += spare * 2 / 5;
        self.grid.arrange(viewport, cell, columns as usize, self.cards.len(), scale);
        Rect { top: viewport.top - scale.px(HEADING_HEIGHT), bottom: viewport.top, ..content }
    }

    fn draw(&mut self, context: &mut Context) -> Result<(), Error> {
        let heading = self.lay_out();
        let scale = Scale::of(&self.window);
        let palette = context.painter.palette;
        let shown: Vec<(usize, Rect)> = self.grid.cells().map(|(index, _)| (index, self.card_area(index))).collect();

        let bars = self.window.insets().ignoring_visibility(InsetsTypes::SYSTEM_BARS);
        let between_bars = self.window.frames().frame.shrink(bars);
        for (index, area) in &shown {
            self.cards[*index].fetch_picture(&context.organizer, area.size(), between_bars, scale);
        }

        let title = match self.first_half {
            Some(_) => "Choose an app for the other half",
            None if self.cards.is_empty() => "No recent apps",
            None => "Recent apps",
        };

        self.window.draw(|canvas| {
            let sheet = &mut Sheet::new(canvas);
            let painter = &mut context.painter;
            sheet.clear(with_alpha(if palette.is_dark { 0x08_0a12 } else { palette.surface }, 0.45));
            painter.text(sheet, heading, title, Type::new(scale.px(20), palette.text).bold().aligned(Align::Centre));

            let sheet = &mut sheet.rows_of(self.grid.viewport());
            for (index, area) in shown {
                let card = &self.cards[index];
                let look = Look {
                    is_marked: self.grid.selected == Some(index),
                    is_first_half: self.first_half == Some(card.task.id),
                    can_split: self.cards.len() > 1,
                    light: self.grid.light(index),
                };

                card.paint(sheet, painter, area, look, scale);
            }

            if let Some(thumb) = self.grid.thumb(scale.px(4)) {
                sheet.rounded(thumb, scale.px(4), palette.wash(Light::Strong));
            }
        })
    }
}

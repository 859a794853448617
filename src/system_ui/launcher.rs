//! The home screen: the time, a search field, and every app.

use fanlight_client::{
    Activity, ActivityFlags, ActivityOptions, ActivityType, Error, Event, InputEvent, Insets, Intent, IntentFlags,
    Rect, Size, TaskFlags, TextField, Window, WindowFlags,
};

use super::grid::{Grid, Outcome};
use super::keys::{self, Key};
use super::{Context, IDENTITY};
use crate::catalog::Listing;
use crate::paint::{Align, Light, Painter, Scale, Sheet, Symbol, Type, centred, with_alpha};

/// These are in density-independent pixels.
const CELL: Size = Size::new(128, 124);
const NARROWEST_CELL: i32 = 88;
const MAX_COLUMNS: i32 = 8;
const SEARCH: Size = Size::new(440, 44);
const CLOCK_HEIGHT: i32 = 132;
const HEIGHT_FOR_CLOCK: i32 = 520;

pub(super) struct Launcher {
    window: Window,
    _activity: Activity,
    grid: Grid,
    search: TextField,
    /// Whether the field was tapped, which asks for an on-screen keyboard.
    is_typing: bool,
    matches: Vec<Listing>,
    /// The app that was last started, until it has drawn.
    starting: Option<Listing>,
    failure: Option<String>,
}

struct Layout {
    clock: Option<Rect>,
    search: Rect,
    scale: Scale,
}

impl Launcher {
    pub fn add(display: u32, context: &Context) -> Result<Self, Error> {
        let mut options = ActivityOptions::default();
        options.display = display;
        options.activity_type = ActivityType::Home;
        options.flags = ActivityFlags::IN_BACKGROUND;

        let activity = context.session.create_activity_with(IDENTITY, &options)?;
        let params = activity.base_window().edge_to_edge().translucent().flags(WindowFlags::SHOW_WALLPAPER);

        Ok(Self {
            window: context.session.add_window(params.title("Launcher"))?,
            _activity: activity,
            grid: Grid::default(),
            search: TextField::default(),
            is_typing: false,
            matches: context.apps.clone(),
            starting: None,
            failure: None,
        })
    }

    pub fn invalidate(&self) {
        self.window.invalidate();
    }

    /// Those whose names start with the search come first.
    pub fn list_matches(&mut self, context: &Context) {
        let wanted = self.search.text.trim().to_lowercase();
        let has_it = |app: &&Listing| [&app.label, &app.id].iter().any(|name| name.to_lowercase().contains(&wanted));

        self.matches = context.apps.iter().filter(has_it).cloned().collect();
        self.matches.sort_by_key(|app| !app.label.to_lowercase().starts_with(&wanted));
        self.lay_out();
        self.invalidate();
    }

    pub fn end_search(&mut self, context: &Context) {
        if std::mem::take(&mut self.is_typing) || !self.search.text.is_empty() {
            self.window.clear_text_field();
            self.search = TextField::default();
            self.grid.rewind();
            self.list_matches(context);
        }
    }

    pub fn handle(&mut self, event: &Event, context: &mut Context) -> Result<(), Error> {
        let id = self.window.id();
        match event {
            Event::Redraw(window) if *window == id => return self.draw(context),
            Event::Animate(window, vsync) if *window == id => self.grid.animate(vsync.expected_present, &self.window),
            Event::AppVisibility(window, false) if *window == id => self.end_search(context),
            Event::TasksChanged => self.follow_start(context),
            Event::TextEdit(window, edit) if *window == id => {
                self.search.apply(edit);
                return self.search_anew(context);
            }
            Event::Input(input) if input.window() == id => match input.event() {
                InputEvent::Key(key) => return keys::read(key).map_or(Ok(()), |key| self.press(key, context)),
                InputEvent::Motion(motion) => {
                    if let Some(Outcome::Tapped(cell, x, y)) = self.grid.point(motion, &self.window) {
                        return self.tap(cell, (x, y), context);
                    }
                }
                _ => {}
            },
            _ => {}
        }
        Ok(())
    }

    fn tap(&mut self, cell: Option<usize>, (x, y): (i32, i32), context: &Context) -> Result<(), Error> {
        self.failure = None;
        match cell {
            Some(index) => self.start(index, context),
            None if self.lay_out().search.contains(x, y) => {
                self.is_typing = true;
                self.window.set_text_field(&self.search)?;
            }
            None => self.end_search(context),
        }
        Ok(())
    }

    fn press(&mut self, key: Key<'_>, context: &Context) -> Result<(), Error> {
        self.failure = None;
        self.invalidate();

        match key {
            Key::Move(columns, rows) => self.grid.step(columns, rows),
            Key::Choose => {
                if let Some(index) = self.grid.selected {
                    self.start(index, context);
                }
            }
            Key::Cancel => {
                self.grid.selected = None;
                self.end_search(context);
            }
            Key::Text(text) => {
                self.search.text.push_str(text);
                return self.search_anew(context);
            }
            Key::Erase | Key::Delete => {
                self.search.text.pop();
                return self.search_anew(context);
            }
        }
        Ok(())
    }

    fn search_anew(&mut self, context: &Context) -> Result<(), Error> {
        self.search.cursor = self.search.text.len();
        self.grid.rewind();
        self.grid.selected = (!self.search.text.is_empty()).then_some(0);
        self.list_matches(context);

        if self.is_typing { self.window.set_text_field(&self.search) } else { Ok(()) }
    }

    fn start(&mut self, index: usize, context: &Context) {
        let Some(app) = self.matches.get(index).cloned() else { return };
        match context.session.start_activity(&Intent::new(&app.id).flags(IntentFlags::TASK_ON_HOME)) {
            Ok(_) => self.starting = Some(app),
            Err(_) => self.report_failure(&app),
        }

        self.end_search(context);
    }

    fn follow_start(&mut self, context: &Context) {
        let Some(app) = self.starting.take() else { return };
        match context.tasks.iter().find(|task| task.app_id == app.id) {
            Some(task) => self.starting = (!task.flags.contains(TaskFlags::HAS_PICTURE)).then_some(app),
            None => self.report_failure(&app),
        }
    }

    fn report_failure(&mut self, app: &Listing) {
        self.failure = Some(format!("{} did not start", app.label));
        self.invalidate();
    }

    fn lay_out(&mut self) -> Layout {
        let content = self.window.content();
        let scale = Scale::of(&self.window);
        let band = |top: i32, height: i32| Rect { top, bottom: top + scale.px(height), ..content };

        let clock = (content.height() >= scale.px(HEIGHT_FOR_CLOCK))
            .then(|| band(content.top + content.height() / 40, CLOCK_HEIGHT));
        let search = band(clock.map_or(content.top, |clock| clock.bottom) + scale.px(12), SEARCH.height);
        let search =
            centred(Size::new(scale.px(SEARCH.width).min(content.width() - scale.px(32)), search.height()), search);

        let room = content.width() - scale.px(16);
        let columns = (room / scale.px(CELL.width)).max((room / scale.px(NARROWEST_CELL)).min(4)).clamp(1, MAX_COLUMNS);
        let cell = Size::new(scale.px(CELL.width).min(room / columns), scale.px(CELL.height));
        let viewport = Rect { top: search.bottom + scale.px(if clock.is_some() { 24 } else { 12 }), ..content };

        let count = self.matches.len();
        self.grid.arrange(viewport, cell, (columns as usize).min(count), count, scale);
        Layout { clock, search, scale }
    }

    fn draw(&mut self, context: &mut Context) -> Result<(), Error> {
        let Layout { clock, search, scale } = self.lay_out();
        let painter = &mut context.painter;
        let palette = painter.palette;

        // The picture could be of any colour.
        let veil = context.settings.theme.wallpaper.as_ref().map_or(0, |_| with_alpha(palette.surface, 0.35));

        self.window.draw(|canvas| {
            let sheet = &mut Sheet::new(canvas);
            sheet.clear(veil);

            if let Some(area) = clock {
                let split = area.top + scale.px(92);
                let style = |size| Type::new(scale.px(size), palette.text).aligned(Align::Centre);
                painter.text(sheet, Rect { bottom: split, ..area }, &context.clock.time, style(72).light());

                painter.text(
                    sheet,
                    Rect { top: split, bottom: split + scale.px(24), ..area },
                    &context.clock.date,
                    style(17),
                );
            }

            self.paint_search(sheet, painter, search, scale);
            self.paint_apps(&mut sheet.rows_of(self.grid.viewport()), painter, scale);
        })
    }

    fn paint_search(&self, sheet: &mut Sheet<'_>, painter: &mut Painter, area: Rect, scale: Scale) {
        let palette = painter.palette;
        let radius = area.height() / 2;
        let (text, color) = match &self.failure {
            Some(failure) => (failure.as_str(), palette.danger),
            None if self.search.text.is_empty() => ("Search apps", palette.faint),
            None => (self.search.text.as_str(), palette.text),
        };

        sheet.rounded(area, radius, with_alpha(0xff_ffff, if palette.is_dark { 0.1 } else { 0.7 }));
        if self.is_typing || !self.search.text.is_empty() {
            sheet.outline(area, radius, scale.0 * 2.0, palette.accent);
        }

        let lens =
            centred(scale.square(20), Rect { left: area.left + scale.px(4), right: area.left + scale.px(48), ..area });
        painter.symbol(sheet, lens, Symbol::Search, palette.faint);
        painter.text(sheet, area.shrink(Insets::new(scale.px(48), 0, radius, 0)), text, Type::new(scale.px(15), color));
    }

    fn paint_apps(&self, sheet: &mut Sheet<'_>, painter: &mut Painter, scale: Scale) {
        let palette = painter.palette;
        let margin = scale.px(4);
        let label = Type::new(scale.px(13), palette.text).aligned(Align::Centre).in_lines(2);

        for (index, cell) in self.grid.cells() {
            let app = &self.matches[index];
            let tile = cell.shrink(Insets::even(margin));
            if let Some(light) = self.grid.light(index) {
                sheet.rounded(tile, scale.px(18), palette.wash(light));
            }

            if self.grid.selected == Some(index) {
                sheet.outline(tile, scale.px(18), scale.0 * 2.0, palette.accent);
            }

            let icon = centred(scale.square(56), Rect { bottom: tile.top + scale.px(76), ..tile });
            painter.icon(sheet, icon, &app.icon, &app.label);
            painter.text(sheet, tile.shrink(Insets::new(margin, scale.px(74), margin, 0)), &app.label, label);
        }

        if self.matches.is_empty() {
            let text = if self.search.text.is_empty() { "No apps are installed" } else { "No app has that name" };
            painter.text(sheet, self.grid.viewport().shrink(Insets::new(0, scale.px(32), 0, 0)), text, label);
        }
        if let Some(thumb) = self.grid.thumb(margin) {
            sheet.rounded(thumb, margin, palette.wash(Light::Strong));
        }
    }
}

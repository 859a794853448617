//! The dialog for an app that is not responding: wait, or close it.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use fanlight_client::{
    Animation, Error, Event, InputEvent, Insets, LayoutParams, NotResponding, Rect, Size, TaskFlags, TaskInfo, Window,
    WindowType,
};

use super::Context;
use super::keys::{self, Key};
use super::navigation::Pressing;
use crate::paint::{Align, Light, Painter, Scale, Sheet, Type};

/// How long the user is left in peace after choosing to wait.
const RESPITE: Duration = Duration::from_secs(10);

/// In density-independent pixels.
const SIZE: Size = Size::new(440, 208);

const BUTTONS: [&str; 2] = ["Close app", "Wait"];
const CLOSE: usize = 0;
const WAIT: usize = 1;

#[derive(Default)]
pub(super) struct FrozenApps {
    /// By window.
    complaints: BTreeMap<u32, NotResponding>,
    /// The processes that the user has chosen to wait for, and until when.
    respites: BTreeMap<i32, Instant>,
    dialog: Option<Dialog>,
}

struct Dialog {
    window: Window,
    /// The window that it is about.
    frozen: u32,
    label: String,
    icon: String,
    pressing: Pressing,
    /// Whoever was typing into the app may press Enter before noticing, so that starts out as waiting.
    selected: usize,
}

impl FrozenApps {
    pub fn next_deadline(&self) -> Option<Instant> {
        self.respites.values().copied().min()
    }

    pub fn handle(&mut self, event: &Event, context: &mut Context) -> Result<(), Error> {
        match event {
            Event::NotResponding(complaint) if complaint.pid != std::process::id() as i32 => {
                self.complaints.extend(complaint.window.map(|window| (window, complaint.clone())));
            }
            Event::Responding(window) => {
                self.complaints.remove(window);
            }
            Event::TasksChanged => {}
            _ => {
                let Some(dialog) = &mut self.dialog else { return Ok(()) };
                let Some(choice) = dialog.handle(event, &mut context.painter)? else { return Ok(()) };

                let pid = self.complaints.get(&dialog.frozen).map(|complaint| complaint.pid);
                self.respites.extend(pid.map(|pid| (pid, Instant::now() + RESPITE)));
                if choice == CLOSE {
                    context.organizer.kill_client(dialog.frozen)?;
                }
            }
        }
        self.review(context)
    }

    /// Asks about one app at a time, and only while that is in sight.
    pub fn review(&mut self, context: &Context) -> Result<(), Error> {
        let is_frozen = |pid: &i32| self.complaints.values().any(|complaint| complaint.pid == *pid);
        self.respites.retain(|pid, until| *until > Instant::now() && is_frozen(pid));

        let task_of = |complaint: &NotResponding| context.tasks.iter().find(|task| Some(task.id) == complaint.task);
        let due = self.complaints.iter().find(|(_, complaint)| {
            let is_in_sight = task_of(complaint).is_none_or(|task| task.flags.contains(TaskFlags::VISIBLE));
            is_in_sight && !self.respites.contains_key(&complaint.pid)
        });

        self.dialog.take_if(|dialog| due.is_none_or(|(window, _)| *window != dialog.frozen));
        if let Some((window, complaint)) = due.filter(|_| self.dialog.is_none()) {
            self.dialog = Some(Dialog::open(*window, complaint, task_of(complaint), context)?);
        }
        Ok(())
    }
}

impl Dialog {
    fn open(frozen: u32, complaint: &NotResponding, task: Option<&TaskInfo>, context: &Context) -> Result<Self, Error> {
        let params =
            LayoutParams::new(WindowType::SYSTEM_DIALOG).translucent().dim_behind(0.55).animation(Animation::Zoom);
        let window = context
            .session
            .add_window_on(task.map_or(0, |task| task.display), params.size(1, 1).title("Not responding"))?;

        let (label, icon) =
            task.map_or((complaint.app_id.clone(), String::new()), |task| (task.label.clone(), task.icon.clone()));
        let dialog = Self { window, frozen, label, icon, pressing: Pressing::default(), selected: WAIT };
        dialog.fit()?;
        Ok(dialog)
    }

    fn fit(&self) -> Result<(), Error> {
        let scale = Scale::of(&self.window);
        let room = self.window.frames().parent_frame;
        let width = scale.px(SIZE.width).min(room.width() - scale.px(24)).max(1);

        let params = self.window.params().size(width, scale.px(SIZE.height));
        if params == self.window.params() { Ok(()) } else { self.window.set_params(params) }
    }

    /// Returns the button that was chosen.
    fn handle(&mut self, event: &Event, painter: &mut Painter) -> Result<Option<usize>, Error> {
        let id = self.window.id();
        match event {
            Event::Resized(window) | Event::Moved(window) if *window == id => self.fit()?,
            Event::Redraw(window) if *window == id => {
                self.window.draw(|canvas| self.paint(&mut Sheet::new(canvas), painter))?;
            }
            Event::CloseRequested(window) | Event::Removed(window, _) if *window == id => return Ok(Some(WAIT)),
            Event::Input(input) if input.window() == id => {
                self.window.invalidate();
                match input.event() {
                    InputEvent::Motion(motion) => return Ok(self.pressing.follow(motion, &self.buttons())),
                    InputEvent::Key(key) => match keys::read(key) {
                        Some(Key::Move(..)) => self.selected = (self.selected + 1) % BUTTONS.len(),
                        Some(Key::Choose) => return Ok(Some(self.selected)),
                        Some(Key::Cancel) => return Ok(Some(WAIT)),
                        _ => {}
                    },
                    _ => {}
                }
            }
            _ => {}
        }
        Ok(None)
    }

    fn content(&self) -> (Rect, Scale) {
        let scale = Scale::of(&self.window);
        let margin = scale.px(24);
        (Rect::from(self.window.frames().buffer_size).shrink(Insets::even(margin)), scale)
    }

    fn buttons(&self) -> [Rect; 2] {
        let (content, scale) = self.content();
        let size = Size::new((content.width() - scale.px(12)) / 2, scale.px(48));
        [content.left, content.right - size.width].map(|left| Rect::at(left, content.bottom - size.height, size))
    }

    fn paint(&self, sheet: &mut Sheet<'_>, painter: &mut Painter) {
        let (content, scale) = self.content();
        let palette = painter.palette;
        let icon = Rect::at(content.left, content.top, scale.square(40));
        sheet.clear(0);
        sheet.rounded(sheet.area(), scale.px(28), palette.raised);

        let heading = Rect { left: icon.right + scale.px(14), right: content.right, ..icon };
        painter.icon(sheet, icon, &self.icon, &self.label);
        painter.text(sheet, heading, &self.label, Type::new(scale.px(20), palette.text).bold());

        for (line, advice) in (0..).zip(["This app is not responding.", "Closing it loses what is unsaved."]) {
            let top = icon.bottom + scale.px(12 + 21 * line);
            let area = Rect { top, bottom: top + scale.px(21), ..content };
            painter.text(sheet, area, advice, Type::new(scale.px(14), palette.faint));
        }

        for (index, (area, label)) in self.buttons().into_iter().zip(BUTTONS).enumerate() {
            let (paper, ink) = match index == self.selected {
                true => (palette.accent, palette.on_accent),
                false => (palette.wash(Light::Faint), palette.text),
            };

            sheet.rounded(area, area.height() / 2, paper);
            if let Some(light) = self.pressing.light(index) {
                sheet.rounded(area, area.height() / 2, palette.wash(light));
            }
            painter.text(sheet, area, label, Type::new(scale.px(15), ink).bold().aligned(Align::Centre));
        }
    }
}

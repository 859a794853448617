//! The bar between the halves of a split, which the user drags.

use fanlight_client::{
    AddOptions, Display, Error, LayoutParams, MotionAction, MotionEvent, Organizer, Rect, Session, Size, TaskFlags,
    TaskInfo, Window, WindowFlags, WindowId, WindowType, WindowingMode,
};

use crate::paint::{Palette, Sheet, centred};

pub(super) struct Divider {
    window: Window,
    display: Display,
    gap: Rect,
    /// How far into the gap the pointer took hold.
    hold: f32,
}

impl Divider {
    /// It stacks above all tasks, so it must go while one of them lies over the gap.
    pub fn is_in_sight(gap: Rect, display: u32, tasks: &[TaskInfo]) -> bool {
        let mut visible =
            tasks.iter().filter(|task| task.display == display && task.flags.contains(TaskFlags::VISIBLE));
        let first = visible.find(|task| task.windowing_mode == WindowingMode::MultiWindow || task.bounds.overlaps(gap));
        first.is_some_and(|task| task.windowing_mode == WindowingMode::MultiWindow)
    }

    pub fn place(old: Option<Self>, session: &Session, display: &Display, gap: Rect) -> Result<Self, Error> {
        if let Some(old) = old {
            return Ok(Self { display: display.clone(), gap, ..old });
        }

        // The window manager lays it out in the gap.
        let params = LayoutParams::new(WindowType::DOCK_DIVIDER).edge_to_edge().flags(WindowFlags::NOT_FOCUSABLE);
        let mut options = AddOptions::default();
        options.display = display.id;

        let window = session.add_window_with(params.title("Divider"), &options)?;
        window.relayout(None, None, None)?;
        Ok(Self { window, display: display.clone(), gap, hold: 0.0 })
    }

    pub fn draw(&self, window: WindowId, palette: Palette) -> Result<(), Error> {
        if window != self.window.id() {
            return Ok(());
        }

        self.window.draw(|canvas| {
            let Size { width, height } = canvas.size();
            let handle =
                if width < height { Size::new(width / 3, width * 4) } else { Size::new(height * 4, height / 3) };

            let mut sheet = Sheet::new(canvas);
            sheet.clear(palette.surface);
            sheet.rounded(centred(handle, sheet.area()), width.min(height), palette.faint);
        })
    }

    pub fn point(&mut self, window: WindowId, motion: &MotionEvent, organizer: &Organizer) -> Result<(), Error> {
        let pointer = motion.pointer();
        let size = self.display.size;
        let gap = self.gap;

        let (at, start, room) = match gap.height() == size.height {
            true => (pointer.raw_x, gap.left, size.width - gap.width()),
            false => (pointer.raw_y, gap.top, size.height - gap.height()),
        };

        match motion.action {
            _ if window != self.window.id() => {}
            MotionAction::Down => self.hold = at - start as f32,
            MotionAction::Move | MotionAction::Up => {
                organizer.set_split_ratio(self.display.id, ((at - self.hold) / room as f32).clamp(0.0, 1.0))?;
            }
            _ => {}
        }
        Ok(())
    }
}

//! What stands in for an app until it has drawn: its name and icon, or its task's last picture.

use fanlight_client::{
    Animation, Error, LayoutParams, Organizer, Rect, Session, Size, TaskFlags, TaskInfo, Window, WindowFlags, WindowId,
    WindowType,
};

use crate::paint::{Align, Painter, Scale, Sheet, Type};

/// These are in density-independent pixels.
const ICON_SIDE: i32 = 96;
const LABEL_HEIGHT: i32 = 48;

pub(super) struct StartingWindow {
    window: Window,
    task: TaskInfo,
    has_drawn: bool,
}

impl StartingWindow {
    pub fn add(session: &Session, task: &TaskInfo) -> Result<Self, Error> {
        let params = LayoutParams::new(WindowType::APPLICATION_STARTING).token(&task.token).edge_to_edge();
        let window = session
            .add_window(params.flags(WindowFlags::NOT_FOCUSABLE).animation(Animation::Fade).title("Starting"))?;
        Ok(Self { window, task: task.clone(), has_drawn: false })
    }

    pub fn is(&self, window: WindowId) -> bool {
        self.window.id() == window
    }

    pub fn draw(&mut self, organizer: &Organizer, painter: &mut Painter) -> Result<(), Error> {
        let size = self.window.frames().buffer_size;

        // The size may have changed while the picture was being made.
        if self.task.flags.contains(TaskFlags::HAS_PICTURE)
            && let Ok(picture) = organizer.capture(self.task.id, size)
            && self.window.frames().buffer_size == size
        {
            return self.window.draw(|canvas| canvas.pixels().copy_from_slice(&picture));
        }

        // Finding the fonts can take longer than the user should be left wondering.
        if !std::mem::replace(&mut self.has_drawn, true) && !painter.has_fonts() {
            self.window.draw(|canvas| canvas.fill(painter.palette.surface))?;
            self.window.invalidate();
            return Ok(());
        }

        let scale = Scale::of(&self.window);
        let side = scale.px(ICON_SIDE);
        let line = scale.px(LABEL_HEIGHT);

        self.window.draw(|canvas| {
            let Size { width, height } = canvas.size();
            let icon = Rect::at((width - side) / 2, (height - side - line) / 2, Size::new(side, side));
            let sheet = &mut Sheet::new(canvas);
            let style = Type::new(line * 2 / 5, painter.palette.text);

            sheet.clear(painter.palette.surface);
            painter.icon(sheet, icon, &self.task.icon, &self.task.label);
            let below = Rect::new(0, icon.bottom, width, icon.bottom + line);
            painter.text(sheet, below, &self.task.label, style.aligned(Align::Centre));
        })
    }
}

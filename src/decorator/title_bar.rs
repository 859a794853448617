//! A floating task's title bar with its buttons, and the grip in its corner.

use fanlight_client::{
    Canvas, Error, Format, Gravity, LayoutParams, MATCH_PARENT, MotionAction, MotionEvent, Organizer, Rect, Session,
    Sides, Size, TITLE_BAR_HEIGHT, TaskFlags, TaskInfo, Window, WindowFlags, WindowId, WindowType, WindowingMode,
};

use crate::paint::{Align, Painter, Scale, Sheet, Symbol, Type, centred};

/// In density-independent pixels.
const GRIP_SIDE: i32 = 20;

#[derive(Clone, Copy, PartialEq)]
enum Button {
    Close,
    Maximize,
    Minimize,
}

impl Button {
    /// From the right.
    const ALL: [Self; 3] = [Self::Close, Self::Maximize, Self::Minimize];

    fn symbol(self) -> Symbol {
        match self {
            Self::Close => Symbol::Close,
            Self::Maximize => Symbol::Maximize,
            Self::Minimize => Symbol::Minimize,
        }
    }

    fn area(self, bar: Size) -> Rect {
        Rect::at(bar.width - bar.height * (self as i32 + 1), 0, Size::new(bar.height, bar.height))
    }
}

pub(super) struct TitleBar {
    bar: Window,
    grip: Window,
    task: TaskInfo,
    scale: Scale,
    pressed: Option<Button>,
}

impl TitleBar {
    pub fn add(session: &Session, task: &TaskInfo, scale: Scale) -> Result<Self, Error> {
        let height = scale.px(TITLE_BAR_HEIGHT);
        let side = scale.px(GRIP_SIDE);
        let params = LayoutParams::new(WindowType::APPLICATION).token(&task.token).edge_to_edge();
        let params = params.flags(WindowFlags::NOT_FOCUSABLE | WindowFlags::LAYOUT_NO_LIMITS);

        let bar = params.clone().size(MATCH_PARENT, height).place(Gravity::TOP, 0, -height).title("Title bar");
        let mut grip =
            params.size(side, side).place(Gravity::BOTTOM | Gravity::RIGHT, -side / 4, -side / 4).title("Grip");
        grip.format = Format::Translucent;

        Ok(Self {
            bar: session.add_window(bar)?,
            grip: session.add_window(grip)?,
            task: task.clone(),
            scale,
            pressed: None,
        })
    }

    pub fn suits(&self, scale: Scale) -> bool {
        self.scale == scale
    }

    pub fn follow(&mut self, task: &TaskInfo) {
        if (&task.title, task.flags) != (&self.task.title, self.task.flags) {
            self.bar.invalidate();
        }
        self.task = task.clone();
    }

    pub fn draw(&self, window: WindowId, painter: &mut Painter) -> Result<(), Error> {
        if window == self.grip.id() {
            self.grip.draw(|canvas| {
                let whole = canvas.size().into();
                let sheet = &mut Sheet::new(canvas);
                sheet.clear(0);
                painter.symbol(sheet, whole, Symbol::Grip, painter.palette.faint);
            })?;
        } else if window == self.bar.id() {
            self.bar.draw(|canvas| self.paint_bar(canvas, painter))?;
        }
        Ok(())
    }

    pub fn point(&mut self, window: WindowId, motion: &MotionEvent, organizer: &Organizer) -> Result<(), Error> {
        let x = motion.pointer().x as i32;
        let y = motion.pointer().y as i32;
        let size = self.bar.frames().frame.size();
        let button = Button::ALL.into_iter().find(|button| button.area(size).contains(x, y));

        match motion.action {
            MotionAction::Down if window == self.grip.id() => {
                self.grip.start_task_drag(Sides::RIGHT | Sides::BOTTOM)?;
            }
            _ if window != self.bar.id() => {}
            MotionAction::Down => {
                self.pressed = button;
                if button.is_none() {
                    self.bar.start_task_drag(Sides::empty())?;
                }
            }
            MotionAction::Up => {
                if let Some(button) = self.pressed.take().filter(|pressed| button == Some(*pressed)) {
                    self.press(button, organizer)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn press(&self, button: Button, organizer: &Organizer) -> Result<(), Error> {
        let task = &self.task;
        match button {
            Button::Close => organizer.close(task.id),
            Button::Minimize => organizer.minimize(task.id),
            Button::Maximize if task.windowing_mode == WindowingMode::Pinned => {
                organizer.set_mode(task.id, WindowingMode::Fullscreen, None)
            }
            Button::Maximize => organizer.set_maximized(task.id, !task.flags.contains(TaskFlags::MAXIMIZED)),
        }
    }

    fn paint_bar(&self, canvas: &mut Canvas<'_>, painter: &mut Painter) {
        let task = &self.task;
        let size = canvas.size();
        let palette = painter.palette;

        let (paper, ink) = match task.flags.contains(TaskFlags::FOCUSED) {
            true => (palette.raised, palette.text),
            false => (palette.surface, palette.faint),
        };

        let room = Rect::new(size.height / 3, 0, Button::Minimize.area(size).left, size.height);
        let sheet = &mut Sheet::new(canvas);
        let symbol = Size::new(size.height * 5 / 8, size.height * 5 / 8);

        sheet.clear(paper);
        let title = if task.title.is_empty() { &task.label } else { &task.title };
        painter.text(sheet, room, title, Type::new(size.height * 2 / 5, ink).aligned(Align::Centre));

        for button in Button::ALL {
            painter.symbol(sheet, centred(symbol, button.area(size)), button.symbol(), ink);
        }
    }
}

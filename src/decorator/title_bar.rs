//! A floating task's title bar with its buttons, and the grip in its corner.

use fanlight_client::{
    Canvas, Error, Format, Gravity, LayoutParams, MATCH_PARENT, MotionAction, MotionEvent, Organizer, Rect, Session,
    Sides, Size, TITLE_BAR_HEIGHT, TaskFlags, TaskInfo, Window, WindowFlags, WindowId, WindowType, WindowingMode,
};

use super::paint::{ACCENT, BACKGROUND, FAINT, Painter, TEXT, strokes};

/// In density-independent pixels.
const GRIP_SIDE: f32 = 20.0;

#[derive(Clone, Copy, PartialEq)]
enum Button {
    Close,
    Maximize,
    Minimize,
}

impl Button {
    /// From the right.
    const ALL: [Self; 3] = [Self::Close, Self::Maximize, Self::Minimize];

    /// Lines within a square of side 1.
    fn symbol(self) -> &'static [[f32; 4]] {
        const A: f32 = 0.35;
        const B: f32 = 0.65;
        match self {
            Self::Close => &[[A, A, B, B], [A, B, B, A]],
            Self::Maximize => &[[A, A, B, A], [B, A, B, B], [B, B, A, B], [A, B, A, A]],
            Self::Minimize => &[[A, B, B, B]],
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
    scale: f32,
    pressed: Option<Button>,
}

impl TitleBar {
    pub fn add(session: &Session, task: &TaskInfo, scale: f32) -> Result<Self, Error> {
        let (height, side) = ((TITLE_BAR_HEIGHT as f32 * scale).round() as i32, (GRIP_SIDE * scale) as i32);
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

    pub fn suits(&self, scale: f32) -> bool {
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
                canvas.fill(0);
                strokes(canvas, whole, &[[0.15, 0.7, 0.7, 0.15], [0.45, 0.7, 0.7, 0.45]], FAINT, self.scale * 1.5);
            })?;
        } else if window == self.bar.id() {
            self.bar.draw(|canvas| self.paint_bar(canvas, painter))?;
        }
        Ok(())
    }

    pub fn point(&mut self, window: WindowId, motion: &MotionEvent, organizer: &Organizer) -> Result<(), Error> {
        let (x, y, size) = (motion.pointer().x as i32, motion.pointer().y as i32, self.bar.frames().frame.size());
        let button = Button::ALL.into_iter().find(|button| button.area(size).contains(x, y));

        match motion.action {
            MotionAction::Down if window == self.grip.id() => {
                self.grip.start_task_drag(Sides::RIGHT | Sides::BOTTOM).map(drop)
            }
            _ if window != self.bar.id() => Ok(()),
            MotionAction::Down => {
                self.pressed = button;
                button.is_none().then(|| self.bar.start_task_drag(Sides::empty())).transpose().map(drop)
            }
            MotionAction::Up => self
                .pressed
                .take()
                .filter(|pressed| button == Some(*pressed))
                .map_or(Ok(()), |button| self.press(button, organizer)),
            _ => Ok(()),
        }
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
        let (task, size) = (&self.task, canvas.size());
        let (background, ink) =
            if task.flags.contains(TaskFlags::FOCUSED) { (ACCENT, TEXT) } else { (BACKGROUND, FAINT) };
        let room = Rect::new(size.height / 3, 0, Button::Minimize.area(size).left, size.height);

        canvas.fill(background);
        painter.text(canvas, room, if task.title.is_empty() { &task.label } else { &task.title }, ink);
        Button::ALL
            .into_iter()
            .for_each(|button| strokes(canvas, button.area(size), button.symbol(), ink, self.scale * 1.5));
    }
}

//! What the status bar and the navigation bar have in common: a strip along one edge.

use fanlight_client::{
    Display, Error, Gravity, InsetsTypes, LayoutParams, MATCH_PARENT, Rect, Session, Window, WindowFlags, WindowType,
};

use crate::paint::{Painter, Scale, Sheet};

pub(super) struct Bar {
    pub window: Window,
    /// In density-independent pixels.
    height: i32,
    is_solid: bool,
}

impl Bar {
    pub fn add(session: &Session, display: &Display, window_type: WindowType, height: i32) -> Result<Self, Error> {
        let is_status = window_type == WindowType::STATUS_BAR;
        let (edge, title) = if is_status { (Gravity::TOP, "Status bar") } else { (Gravity::BOTTOM, "Navigation bar") };
        let params = LayoutParams::new(window_type).edge_to_edge().translucent().flags(WindowFlags::NOT_FOCUSABLE);
        let params = params.size(MATCH_PARENT, Scale::of_density(display.density).px(height)).place(edge, 0, 0);

        let mut bar = Self { window: session.add_window_on(display.id, params.title(title))?, height, is_solid: false };
        bar.fit(display)?;
        Ok(bar)
    }

    /// It is at least as deep as a cutout in its edge.
    pub fn fit(&mut self, display: &Display) -> Result<(), Error> {
        let mut params = self.window.params();
        let frame = self.window.frames().frame;
        let cutouts =
            self.window.insets().sources.into_iter().filter(|source| source.insets_type == InsetsTypes::DISPLAY_CUTOUT);

        let along = cutouts
            .map(|cutout| cutout.frame)
            .filter(|cutout| cutout.overlaps(frame) && cutout.width() >= frame.width());
        let height = along.map(Rect::height).fold(Scale::of_density(display.density).px(self.height), i32::max);

        if std::mem::replace(&mut params.height, height) == height { Ok(()) } else { self.window.set_params(params) }
    }

    pub fn set_solid(&mut self, is_solid: bool) {
        if std::mem::replace(&mut self.is_solid, is_solid) != is_solid {
            self.window.invalidate();
        }
    }

    /// The part that cutouts at the sides leave.
    pub fn area(&self) -> Rect {
        let size = self.window.frames().buffer_size;
        let cutout = self.window.insets().of(InsetsTypes::DISPLAY_CUTOUT);
        Rect::new(cutout.left, 0, size.width - cutout.right, size.height)
    }

    pub fn draw(&self, painter: &mut Painter, paint: impl FnOnce(&mut Sheet<'_>, &mut Painter)) -> Result<(), Error> {
        self.window.draw(|canvas| {
            let mut sheet = Sheet::new(canvas);
            sheet.clear(if self.is_solid { painter.palette.surface } else { 0 });
            paint(&mut sheet, painter);
        })
    }
}

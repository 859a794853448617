//! What a kiosk's display shows while its app has nothing to show.

use fanlight_client::{
    Animation, Error, LayoutParams, Session, Size, TaskFlags, TaskInfo, Window, WindowFlags, WindowId, WindowType,
};

use super::Settings;
use crate::paint::{Fit, Painter, Picture, Sheet, Symbol, centred, with_alpha};

pub(super) struct Splash(Window);

impl Splash {
    pub fn is_needed(display: u32, tasks: &[TaskInfo]) -> bool {
        let showing = TaskFlags::LOCKED | TaskFlags::VISIBLE | TaskFlags::HAS_PICTURE;
        !tasks.iter().any(|task| task.display == display && task.flags.contains(showing))
    }

    /// It lies above the apps, and below overlays and the keyboard.
    pub fn add(session: &Session, display: u32) -> Result<Self, Error> {
        let params = LayoutParams::new(WindowType::SYSTEM_DIALOG).edge_to_edge().animation(Animation::Fade);
        session.add_window_on(display, params.flags(WindowFlags::NOT_FOCUSABLE).title("Splash")).map(Self)
    }

    pub fn draw(&self, window: WindowId, settings: &Settings, painter: &mut Painter) -> Result<(), Error> {
        if window != self.0.id() {
            return Ok(());
        }

        let size = self.0.frames().buffer_size;
        let picture = settings.splash.as_ref().and_then(|path| {
            let loaded = Picture::load(path, size, Fit::Within);
            loaded.inspect_err(|error| tracing::warn!("cannot show the splash {}: {error}", path.display())).ok()
        });

        self.0.draw(|canvas| {
            let mut sheet = Sheet::new(canvas);
            let side = size.width.min(size.height) / 4;
            sheet.clear(settings.splash_color.map_or(painter.palette.surface, |color| with_alpha(color.0, 1.0)));

            let middle = centred(Size::new(side, side), size.into());
            match &picture {
                Some(picture) => sheet.picture(picture, 0, 0),
                None => painter.symbol(&mut sheet, middle, Symbol::Fanlight, painter.palette.accent),
            }
        })
    }
}

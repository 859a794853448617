//! The theme's wallpaper, or without one, a fanlight at dusk.

use std::f32::consts::PI;

use fanlight_client::{Error, Event, Session, Size, Token, Window, WindowFlags, WindowType};
use resvg::tiny_skia::{
    self as skia, GradientStop, LinearGradient, Path, PathBuilder, Point, RadialGradient, SpreadMode,
};

use super::Context;
use crate::paint::{Fit, Palette, Picture, Sheet, mix, with_alpha};

/// Each ring of panes: its inner and outer radius as shares of the whole, how many panes it has, and how bright they are.
const RINGS: [(f32, f32, u32, f32); 4] =
    [(0.0, 0.2, 1, 0.3), (0.215, 0.5, 7, 0.17), (0.515, 0.82, 7, 0.1), (0.835, 1.0, 14, 0.06)];

/// The width of the bars between the panes, as a share of the radius.
const GLAZING_BAR: f32 = 0.015;

pub(super) struct Wallpaper {
    window: Window,
    _token: Token,
    picture: Option<Picture>,
}

impl Wallpaper {
    pub fn add(session: &Session, display: u32) -> Result<Self, Error> {
        let token = session.register_token(WindowType::WALLPAPER, display)?;
        let params = token.window().edge_to_edge().flags(WindowFlags::NOT_FOCUSABLE).title("Wallpaper");
        Ok(Self { window: session.add_window(params)?, _token: token, picture: None })
    }

    pub fn handle(&mut self, event: &Event, context: &Context) -> Result<(), Error> {
        if !matches!(event, Event::Redraw(window) if *window == self.window.id()) {
            return Ok(());
        }

        let size = self.window.frames().buffer_size;
        self.picture = self.picture.take().filter(|picture| picture.size() == size).or_else(|| paint(size, context));

        self.window.draw(|canvas| {
            if let Some(picture) = &self.picture {
                canvas.pixels().copy_from_slice(picture.pixels());
            }
        })
    }
}

fn paint(size: Size, context: &Context) -> Option<Picture> {
    let palette = context.painter.palette;
    let chosen = context.settings.theme.wallpaper.as_ref().and_then(|path| {
        let loaded = Picture::load(path, size, Fit::Covering);
        loaded.inspect_err(|error| tracing::warn!("cannot show the wallpaper {}: {error}", path.display())).ok()
    });

    Picture::draw(size, |sheet| match &chosen {
        Some(picture) => {
            sheet.clear(palette.surface);
            sheet.picture(picture, 0, 0);
        }
        None => paint_fanlight(sheet, palette),
    })
}

fn paint_fanlight(sheet: &mut Sheet<'_>, palette: Palette) {
    let (width, height) = (sheet.area().width() as f32, sheet.area().height() as f32);
    let hub = Point::from_xy(width / 2.0, height);
    let radius = (width * 0.72).min(height * 0.86);
    let whole = skia::Rect::from_xywh(0.0, 0.0, width, height).map(PathBuilder::from_rect);
    let stops =
        |colors: &[(f32, u32)]| colors.iter().map(|(at, color)| GradientStop::new(*at, Sheet::color(*color))).collect();
    let upright = skia::Transform::identity();

    let [zenith, middle, horizon] = match palette.is_dark {
        true => [0xff0e_1330, 0xff24_2152, 0xff4d_2c5e],
        false => [0xffd3_e2f6, 0xffe9_e3f3, 0xfffb_e6de],
    };

    let sky = stops(&[(0.0, zenith), (0.55, middle), (1.0, mix(horizon, palette.accent, 0.1))]);
    let sky = LinearGradient::new(Point::from_xy(hub.x, 0.0), hub, sky, SpreadMode::Pad, upright);
    let glow = stops(
        &[(0.0, 0.3), (0.3, 0.15), (0.65, 0.05), (1.0, 0.0)].map(|(at, alpha)| (at, with_alpha(palette.accent, alpha))),
    );
    let glow = RadialGradient::new(hub, 0.0, hub, radius * 1.1, glow, SpreadMode::Pad, upright);

    for shader in [sky, glow].into_iter().flatten() {
        sheet.shape(whole.clone(), shader);
    }

    for (inner, outer, count, brightness) in RINGS {
        for pane in 0..count {
            let (from, to) = (PI * pane as f32 / count as f32, PI * (pane + 1) as f32 / count as f32);
            let alpha = brightness * if pane % 2 == 0 { 1.0 } else { 0.72 } * if palette.is_dark { 1.0 } else { 1.5 };
            let glass = skia::Shader::SolidColor(Sheet::color(with_alpha(palette.accent, alpha)));
            sheet.shape(pane_outline(hub, radius, (inner, outer), (from, to)), glass);
        }
    }
}

/// The angles run from the left over the top. Each side is moved in by half a bar, which keeps the bars straight.
fn pane_outline(hub: Point, radius: f32, (inner, outer): (f32, f32), (from, to): (f32, f32)) -> Option<Path> {
    const STEPS: u32 = 64;
    let arc = |share: f32| {
        let gap = if inner == 0.0 { 0.0 } else { GLAZING_BAR / 2.0 / share };
        (0..=STEPS).map(move |step| {
            let angle = from + gap + (to - from - 2.0 * gap) * step as f32 / STEPS as f32;
            (hub.x - angle.cos() * share * radius, hub.y - angle.sin() * share * radius)
        })
    };

    let mut path = PathBuilder::new();
    let mut points = arc(outer).chain(arc(inner).rev());
    if let Some((x, y)) = points.next() {
        path.move_to(x, y);
    }

    for (x, y) in points {
        path.line_to(x, y);
    }

    path.close();
    path.finish()
}

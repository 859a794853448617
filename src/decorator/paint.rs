//! Text, icons and lines, on a window's canvas.

use std::path::PathBuf;

use cosmic_text::{Align, Attrs, Buffer, Color, FontSystem, Metrics, Shaping, SwashCache, Wrap};
use fanlight_client::{Canvas, Rect};
use resvg::tiny_skia::{FilterQuality, LineCap, Paint, PathBuilder, Pixmap, PixmapPaint, Stroke, Transform};
use resvg::usvg;

pub(super) const BACKGROUND: u32 = 0xff20_242b;
pub(super) const ACCENT: u32 = 0xff33_4a66;
pub(super) const TEXT: u32 = 0xfff0_f2f5;
pub(super) const FAINT: u32 = 0xff9a_a3b0;

const MAX_ICON_BYTES: u64 = 4 << 20;

#[derive(Default)]
pub(super) struct Painter {
    /// Loaded for the first text.
    fonts: Option<(FontSystem, SwashCache)>,
}

impl Painter {
    pub fn has_fonts(&self) -> bool {
        self.fonts.is_some()
    }

    /// One line, in the middle of `area` if it fits, and a little under half as high.
    pub fn text(&mut self, canvas: &mut Canvas<'_>, area: Rect, text: &str, color: u32) {
        let (fonts, glyphs) = self.fonts.get_or_insert_with(|| (FontSystem::new(), SwashCache::new()));
        if area.is_empty() || fonts.db().is_empty() {
            return;
        }

        let line: String = text
            .chars()
            .map(|character| if character.is_control() || character.is_whitespace() { ' ' } else { character })
            .collect();
        let mut buffer = Buffer::new(fonts, Metrics::new(area.height() as f32 * 0.42, area.height() as f32));
        buffer.set_wrap(Wrap::None);
        buffer.set_size(Some(area.width() as f32), Some(area.height() as f32));
        buffer.set_text(&line, &Attrs::new(), Shaping::Advanced, Some(Align::Center));

        buffer.draw(fonts, glyphs, Color(color), |x, y, _, _, color| {
            let faded = |channel: u8| (u32::from(channel) * u32::from(color.a()) / 255) as u8;
            blend(canvas, area, (x, y), [color.a(), faded(color.r()), faded(color.g()), faded(color.b())]);
        });
    }

    /// The icon with this name or path, or else the label's first letter on a disc.
    pub fn icon(&mut self, canvas: &mut Canvas<'_>, area: Rect, name: &str, label: &str) {
        if let Some(icon) = load_icon(name, area.width() as u32) {
            return copy(canvas, area, &icon);
        }
        strokes(canvas, area, &[[0.5, 0.5, 0.501, 0.5]], ACCENT, area.width() as f32 - 2.0);
        self.text(canvas, area, &label.chars().take(1).flat_map(char::to_uppercase).collect::<String>(), TEXT);
    }
}

/// Lines with round ends. Each runs from x, y to x, y, in fractions of `area`.
pub(super) fn strokes(canvas: &mut Canvas<'_>, area: Rect, lines: &[[f32; 4]], color: u32, width: f32) {
    let (mut path, across, down) = (PathBuilder::new(), area.width() as f32, area.height() as f32);
    for [from_x, from_y, to_x, to_y] in lines {
        path.move_to(from_x * across, from_y * down);
        path.line_to(to_x * across, to_y * down);
    }
    let Some((path, mut sheet)) = path.finish().zip(Pixmap::new(across as u32, down as u32)) else { return };

    let ([alpha, red, green, blue], mut paint) = (color.to_be_bytes(), Paint::default());
    paint.set_color_rgba8(red, green, blue, alpha);
    sheet.stroke_path(
        &path,
        &paint,
        &Stroke { width, line_cap: LineCap::Round, ..Stroke::default() },
        Transform::identity(),
        None,
    );
    copy(canvas, area, &sheet);
}

fn load_icon(name: &str, side: u32) -> Option<Pixmap> {
    let themed = || freedesktop_icons::lookup(name).with_size(side as u16).find();
    let path = if name.starts_with('/') { PathBuf::from(name) } else { (!name.is_empty()).then(themed)?? };
    path.metadata().ok().filter(|metadata| metadata.is_file() && metadata.len() <= MAX_ICON_BYTES)?;

    let (bytes, mut icon) = (std::fs::read(&path).ok()?, Pixmap::new(side, side)?);
    let fitting = |width: f32, height: f32| {
        let scale = side as f32 / width.max(height);
        Transform::from_scale(scale, scale)
            .post_translate((side as f32 - width * scale) / 2.0, (side as f32 - height * scale) / 2.0)
    };

    if path.extension().is_some_and(|extension| extension == "svg") {
        let tree = usvg::Tree::from_data(&bytes, &usvg::Options::default(), &usvg::Resolvers::default()).ok()?;
        resvg::render(&tree, fitting(tree.size().width(), tree.size().height()), &mut icon.as_mut());
    } else {
        let (image, paint) = (
            Pixmap::decode_png(&bytes).ok()?,
            PixmapPaint { quality: FilterQuality::Bicubic, ..PixmapPaint::default() },
        );
        icon.draw_pixmap(0, 0, image.as_ref(), &paint, fitting(image.width() as f32, image.height() as f32), None);
    }
    Some(icon)
}

fn copy(canvas: &mut Canvas<'_>, area: Rect, sheet: &Pixmap) {
    let width = sheet.width() as i32;
    for (pixel, index) in sheet.pixels().iter().zip(0..) {
        blend(canvas, area, (index % width, index / width), [pixel.alpha(), pixel.red(), pixel.green(), pixel.blue()]);
    }
}

/// Lays a premultiplied colour over the pixel at a point of `area`, if there is one.
fn blend(canvas: &mut Canvas<'_>, area: Rect, (x, y): (i32, i32), color: [u8; 4]) {
    let (x, y, size) = (area.left + x, area.top + y, canvas.size());
    if area.intersection(size.into()).contains(x, y) {
        let pixel = &mut canvas.pixels()[(y * size.width + x) as usize];
        let (below, rest) = (pixel.to_be_bytes(), u32::from(!color[0]));
        *pixel = u32::from_be_bytes(std::array::from_fn(|index| {
            color[index].saturating_add((u32::from(below[index]) * rest / 255) as u8)
        }));
    }
}

//! Shapes and pictures on a window's canvas.
//!
//! tiny-skia has red where Wayland has blue. It treats the two alike, so swapping them in every colour is enough.

use fanlight_client::{Canvas, Rect, Size};
use fanlight_kernels::fade;
use resvg::tiny_skia::{
    self as skia, FillRule, FilterQuality, Paint, Path, PathBuilder, Pattern, PixmapMut, Shader, SpreadMode, Stroke,
    Transform,
};

use super::Picture;

/// How far along a corner's side the control points of its curve lie, for it to be a quarter circle.
const ROUNDNESS: f32 = 0.552;

pub struct Sheet<'a> {
    pixels: &'a mut [u32],
    width: i32,
    /// The row of the window that is the first of `pixels`.
    top: i32,
}

impl<'a> Sheet<'a> {
    pub fn new(canvas: &'a mut Canvas<'_>) -> Self {
        Self { width: canvas.size().width, pixels: canvas.pixels(), top: 0 }
    }

    pub(super) fn over(pixels: &'a mut [u32], width: i32) -> Self {
        Self { pixels, width, top: 0 }
    }

    pub fn area(&self) -> Rect {
        Rect::at(0, self.top, Size::new(self.width, self.pixels.len() as i32 / self.width))
    }

    /// The same sheet, with nothing drawn above or below these rows.
    pub fn rows_of(&mut self, area: Rect) -> Sheet<'_> {
        let whole = self.area();
        let top = area.top.clamp(whole.top, whole.bottom);
        let [start, end] =
            [top, area.bottom.clamp(top, whole.bottom)].map(|row| ((row - self.top) * self.width) as usize);
        Sheet { pixels: &mut self.pixels[start..end], width: self.width, top }
    }

    /// Replaces all that is there.
    pub fn clear(&mut self, color: u32) {
        self.pixels.fill(premultiplied(color));
    }

    pub fn rounded(&mut self, area: Rect, radius: i32, color: u32) {
        self.shape(rounded_path(area, radius, 0.0), Shader::SolidColor(Self::color(color)));
    }

    /// It lies inside the area.
    pub fn outline(&mut self, area: Rect, radius: i32, width: f32, color: u32) {
        let ring = rounded_path(area, radius, width / 2.0)
            .and_then(|path| path.stroke(&Stroke { width, ..Stroke::default() }, 1.0));
        self.shape(ring, Shader::SolidColor(Self::color(color)));
    }

    pub fn shape(&mut self, path: Option<Path>, shader: Shader<'_>) {
        let size = self.area().size();
        let place = Transform::from_translate(0.0, -self.top as f32);
        let target =
            PixmapMut::from_bytes(bytemuck::cast_slice_mut(self.pixels), size.width as u32, size.height as u32);

        if let Some((mut target, path)) = target.zip(path) {
            target.fill_path(&path, &Paint { shader, ..Paint::default() }, FillRule::Winding, place, None);
        }
    }

    /// For the shader of a [`Self::shape`].
    pub fn color(color: u32) -> skia::Color {
        let [alpha, red, green, blue] = color.to_be_bytes();
        skia::Color::from_rgba8(blue, green, red, alpha)
    }

    pub fn picture(&mut self, picture: &Picture, left: i32, top: i32) {
        let place = Rect::at(left, top, picture.size());
        let shown = Some(place.intersection(self.area())).filter(|shown| !shown.is_empty()).unwrap_or_default();

        for row in shown.top..shown.bottom {
            let from = &picture.pixels()[((row - top) * place.width() + shown.left - left) as usize..];
            let to =
                &mut self.pixels[((row - self.top) * self.width + shown.left) as usize..][..shown.width() as usize];
            for (below, above) in to.iter_mut().zip(from) {
                *below = over(*above, *below);
            }
        }
    }

    /// As much of a picture as covers the area, from their top left corners.
    pub fn rounded_picture(&mut self, picture: &Picture, area: Rect, radius: i32) {
        let place = Transform::from_translate(area.left as f32, area.top as f32);
        let pattern = Pattern::new(picture.pixmap(), SpreadMode::Pad, FilterQuality::Nearest, 1.0, place);
        self.shape(rounded_path(area, radius, 0.0), pattern);
    }

    pub(super) fn dot(&mut self, x: i32, y: i32, color: u32) {
        if self.area().contains(x, y) {
            let pixel = &mut self.pixels[((y - self.top) * self.width + x) as usize];
            *pixel = over(premultiplied(color), *pixel);
        }
    }
}

fn premultiplied(color: u32) -> u32 {
    fade(color | 0xff00_0000, (color >> 24) as u8)
}

fn over(above: u32, below: u32) -> u32 {
    match above >> 24 {
        0 => below,
        0xff => above,
        _ if below == 0 => above,
        alpha => above.saturating_add(fade(below, 0xff - alpha as u8)),
    }
}

fn rounded_path(area: Rect, radius: i32, inset: f32) -> Option<Path> {
    let [left, top] = [area.left, area.top].map(|edge| edge as f32 + inset);
    let [right, bottom] = [area.right, area.bottom].map(|edge| edge as f32 - inset);
    let radius = (radius as f32 - inset).min((right - left) / 2.0).min((bottom - top) / 2.0).max(0.0);
    let near = radius * (1.0 - ROUNDNESS);

    let mut path = PathBuilder::new();
    path.move_to(left, top + radius);
    path.cubic_to(left, top + near, left + near, top, left + radius, top);
    path.line_to(right - radius, top);
    path.cubic_to(right - near, top, right, top + near, right, top + radius);
    path.line_to(right, bottom - radius);
    path.cubic_to(right, bottom - near, right - near, bottom, right - radius, bottom);
    path.line_to(left + radius, bottom);
    path.cubic_to(left + near, bottom, left, bottom - near, left, bottom - radius);
    path.close();
    path.finish().filter(|_| !area.is_empty())
}

//! How one item's pixels get into a band.

use fanlight_kernels::{self as kernels, Axis, Scaler, Target, View};

use super::patch::{Band, Patch};
use super::{shapes, turn};
use crate::geometry::{Rect, RectF, Size};
use crate::render::Pixels;
use crate::render::pixels::OPAQUE;
use crate::scene::{Item, Picture, Rounded, Source};

pub(super) enum Brush<'a> {
    /// Premultiplied.
    Color(u32),
    /// Pixel for pixel. `shift` leads from the display's coordinates to the image's.
    Direct {
        image: &'a [u32],
        stride: usize,
        shift: (i32, i32),
        ink: Ink,
    },
    /// Scaled, turned, or both. What is to be blended goes through `row`.
    Sampled {
        scaler: Box<Scaler<'a>>,
        row: Vec<u32>,
        ink: Ink,
    },
    Shadow {
        caster: Rounded,
        length: i32,
        alpha: u8,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Ink {
    has_alpha: bool,
    alpha: u8,
}

impl Ink {
    fn blend(self, dest: &mut [u32], source: &[u32]) {
        match (self.has_alpha, self.alpha) {
            (true, u8::MAX) => kernels::blend(dest, source),
            (true, alpha) => kernels::blend_faded(dest, source, 0, alpha),
            (false, alpha) => kernels::blend_faded(dest, source, OPAQUE, alpha),
        }
    }
}

impl<'a> Brush<'a> {
    /// For painting within `area`. Gives nothing only if the item's pixels are missing. Call it inside `guarded`.
    pub fn new(item: &Item, area: Rect, image: Option<&'a Pixels>, blurred: Option<&'a Patch>) -> Option<Self> {
        match item.source {
            Source::Color(color) => Some(Self::Color(kernels::fade(color | OPAQUE, item.alpha))),
            Source::Shadow { caster, length } => Some(Self::Shadow { caster, length, alpha: item.alpha }),
            Source::Blur { .. } => blurred.map(|Patch { pixels, area }| Self::Direct {
                image: pixels,
                stride: area.width() as usize,
                shift: (-area.left, -area.top),
                ink: Ink { has_alpha: false, alpha: item.alpha },
            }),
            Source::Buffer { size: Size { width: 1, height: 1 }, has_alpha, .. } => {
                Some(Self::Color(kernels::fade(image?.all()[0] | if has_alpha { 0 } else { OPAQUE }, item.alpha)))
            }
            Source::Buffer { orientation, has_alpha, crop, .. } => {
                let image = image?;
                let ink = Ink { has_alpha, alpha: item.alpha };
                let is_inside = Rect::from(image.size()).encloses(crop.round());

                Some(if orientation.is_upright() && item.source.is_unscaled(item.dest) && is_inside {
                    let shift = (crop.round().left - item.dest.left, crop.round().top - item.dest.top);
                    Self::Direct { image: image.all(), stride: image.stride(), shift, ink }
                } else {
                    let upright = turn::view(image.all(), image.stride(), image.size(), orientation);
                    Self::Sampled { scaler: Box::new(scaler(upright, crop, item.dest, area)), row: Vec::new(), ink }
                })
            }
        }
    }

    /// Paints a rectangle that lies within both the band and the brush's area.
    pub fn paint(&mut self, band: &mut Band<'_>, rect: Rect, replace: bool) {
        for y in rect.top..rect.bottom {
            let dest = band.row(y, rect);

            match self {
                Self::Color(color) if replace => dest.fill(*color),
                Self::Color(color) => kernels::blend_color(dest, *color),
                Self::Shadow { caster, length, alpha } => shapes::shade(dest, *caster, *length, *alpha, rect.left, y),
                Self::Direct { image, stride, shift, ink } => {
                    let source = &image[(y + shift.1) as usize * *stride + (rect.left + shift.0) as usize..];
                    if replace { kernels::copy(dest, source) } else { ink.blend(dest, source) }
                }
                Self::Sampled { scaler, .. } if replace => scaler.row(dest, rect.left, y),
                Self::Sampled { scaler, row, ink } => {
                    row.resize(dest.len(), 0);
                    scaler.row(row, rect.left, y);
                    ink.blend(dest, row);
                }
            }
        }
    }

    /// Writes a rectangle straight to the panel, if that needs no band. Returns whether it did.
    pub fn store(&mut self, rect: Rect, picture: &Picture, target: &mut Target<'_>) -> bool {
        match self {
            Self::Direct { image, stride, shift, .. } => {
                let start = (rect.top + shift.1) as usize * *stride + (rect.left + shift.0) as usize;
                turn::store((&image[start..], *stride), rect, picture, target);
            }
            Self::Sampled { scaler, .. } if picture.orientation.is_upright() => {
                target.store_scaled(
                    rect.left as usize..rect.right as usize,
                    rect.top as usize..rect.bottom as usize,
                    scaler,
                );
            }
            _ => return false,
        }
        true
    }
}

fn scaler(source: View<'_>, crop: RectF, dest: Rect, area: Rect) -> Scaler<'_> {
    let axis = |start: f64, length: f64, dest_start: i32, dest_length: i32| {
        let step = length / f64::from(dest_length);
        Axis { origin: start - f64::from(dest_start) * step, step }
    };

    let across = axis(crop.min.x, crop.width(), dest.left, dest.width());
    Scaler::new(source, across, axis(crop.min.y, crop.height(), dest.top, dest.height()), area.left..area.right)
}

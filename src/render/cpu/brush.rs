//! How one item's pixels get into a band: by our own kernels, or by pixman when they are scaled or turned.

use pixman::{Color, Filter, FormatCode, Image, Operation, Repeat, Solid, Transform};

use super::blur::Patch;
use super::kernels;
use super::shapes;
use crate::geometry::{Point, Rect, Size};
use crate::render::pixels::OPAQUE;
use crate::render::{Pixels, to_buffer};
use crate::scene::{Item, Rounded, Source};

/// A part of the picture, held wherever it is quick to blend.
pub(super) struct Band<'a> {
    pub pixels: &'a mut [u32],
    pub stride: usize,
    /// Where in the picture its first pixel is.
    pub left: i32,
    pub top: i32,
}

impl Band<'_> {
    pub fn row(&mut self, y: i32, rect: Rect) -> &mut [u32] {
        let start = (y - self.top) as usize * self.stride;
        &mut self.pixels[start + (rect.left - self.left) as usize..start + (rect.right - self.left) as usize]
    }
}

pub(super) enum Brush<'a> {
    /// Premultiplied.
    Color(u32),
    /// Pixel for pixel. `shift` leads from the display's coordinates to the image's.
    Direct {
        image: &'a [u32],
        stride: usize,
        shift: (i32, i32),
        has_alpha: bool,
        alpha: u8,
    },
    /// The image's transform starts from `origin` on the display.
    Sampled {
        image: Image<'a, 'static>,
        mask: Option<Solid<'static>>,
        origin: (i32, i32),
    },
    Shadow {
        caster: Rounded,
        length: i32,
        alpha: u8,
    },
}

impl<'a> Brush<'a> {
    pub const BLACK: Self = Self::Color(OPAQUE);

    /// Gives nothing only if the item's pixels are missing or pixman is out of memory. Call it inside `guarded`.
    pub fn new(item: &Item, image: Option<&'a Pixels>, blurred: Option<&'a Patch>) -> Option<Self> {
        match item.source {
            Source::Color(color) => Some(Self::Color(kernels::fade(color | OPAQUE, item.alpha))),
            Source::Shadow { caster, length } => Some(Self::Shadow { caster, length, alpha: item.alpha }),
            Source::Blur { .. } => blurred.map(|Patch { pixels, area }| Self::Direct {
                image: pixels,
                stride: area.width() as usize,
                shift: (-area.left, -area.top),
                has_alpha: false,
                alpha: item.alpha,
            }),
            Source::Buffer { size: Size { width: 1, height: 1 }, has_alpha, .. } => {
                Some(Self::Color(kernels::fade(image?.all()[0] | if has_alpha { 0 } else { OPAQUE }, item.alpha)))
            }
            Source::Buffer { orientation, has_alpha, crop, .. } => {
                let image = image?;
                let is_inside = Rect::from(image.size()).encloses(crop.round());
                if !(orientation.is_upright() && item.source.is_unscaled(item.dest) && is_inside) {
                    return Self::sampled(item, image, has_alpha);
                }

                let shift = (crop.round().left - item.dest.left, crop.round().top - item.dest.top);
                Some(Self::Direct { image: image.all(), stride: image.stride(), shift, has_alpha, alpha: item.alpha })
            }
        }
    }

    fn sampled(item: &Item, pixels: &'a Pixels, has_alpha: bool) -> Option<Self> {
        let size = pixels.size();
        let format = if has_alpha { FormatCode::A8R8G8B8 } else { FormatCode::X8R8G8B8 };
        let (width, height, stride) = (size.width as usize, size.height as usize, pixels.stride() * 4);
        // SAFETY: the image covers exactly `pixels`, which outlives it, and is only ever a source.
        let mut image =
            unsafe { Image::from_raw_mut(format, width, height, pixels.all().as_ptr().cast_mut(), stride, false) }
                .ok()?;

        // Starting from a corner that is on screen keeps the numbers within pixman's fixed point.
        let origin = (item.bounds.left, item.bounds.top);
        let stored = |x: i32, y: i32| to_buffer(item, Point::new(origin.0 + x, origin.1 + y));
        let (start, right, down) = (stored(0, 0), stored(1, 0), stored(0, 1));
        let matrix = [
            [right.x - start.x, down.x - start.x, start.x],
            [right.y - start.y, down.y - start.y, start.y],
            [0.0, 0.0, 1.0],
        ];

        image.set_transform(Transform::new(matrix)).ok()?;
        image
            .set_filter(if item.source.is_unscaled(item.dest) { Filter::Nearest } else { Filter::Bilinear }, &[])
            .ok()?;
        image.set_repeat(Repeat::Pad);

        let mask = match item.alpha {
            u8::MAX => None,
            alpha => Some(Solid::new(Color::new(0, 0, 0, u16::from(alpha) * 0x101)).ok()?),
        };
        Some(Self::Sampled { image, mask, origin })
    }

    /// Paints a rectangle that lies within both the band and the item's bounds.
    pub fn paint(&self, band: &mut Band<'_>, rect: Rect, replace: bool) {
        let rows = rect.top..rect.bottom;

        match self {
            Self::Color(color) if replace => rows.for_each(|y| band.row(y, rect).fill(*color)),
            Self::Color(color) => rows.for_each(|y| kernels::blend_color(band.row(y, rect), *color)),
            Self::Shadow { caster, length, alpha } => {
                rows.for_each(|y| shapes::shade(band.row(y, rect), *caster, *length, *alpha, rect.left, y))
            }
            Self::Direct { image, stride, shift, has_alpha, alpha } => {
                for y in rows {
                    let dest = band.row(y, rect);
                    let start = (y + shift.1) as usize * stride + (rect.left + shift.0) as usize;
                    let source = &image[start..start + dest.len()];

                    match (has_alpha, *alpha) {
                        _ if replace => dest.copy_from_slice(source),
                        (true, u8::MAX) => kernels::blend(dest, source),
                        (true, alpha) => kernels::blend_faded(dest, source, 0, alpha),
                        (false, alpha) => kernels::blend_faded(dest, source, OPAQUE, alpha),
                    }
                }
            }
            Self::Sampled { image, mask, origin } => {
                let (stride, left, top) = (band.stride, band.left, band.top);
                let height = band.pixels.len() / stride;
                let Ok(mut dest) =
                    Image::from_slice_mut(FormatCode::A8R8G8B8, stride, height, band.pixels, stride * 4, false)
                else {
                    return;
                };

                let operation = if replace { Operation::Src } else { Operation::Over };
                let from = (rect.left - origin.0, rect.top - origin.1);
                let to = (rect.left - left, rect.top - top);
                dest.composite32(operation, image, mask.as_deref(), from, (0, 0), to, (rect.width(), rect.height()));
            }
        }
    }
}

//! Pixels to draw with: from a PNG, JPEG or SVG file, from a capture, or drawn once and kept.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use fanlight_client::{Rect, Size};
use resvg::tiny_skia::{FilterQuality, IntSize, Pixmap, PixmapPaint, PixmapRef, Transform};
use resvg::usvg;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::Sheet;

const MAX_FILE_BYTES: u64 = 64 << 20;
const MAX_PIXELS: u64 = 64 << 20;

/// Laid out as a window's canvas is.
pub struct Picture(Pixmap);

/// How a picture goes into an area of other proportions. It is centred either way.
#[derive(Clone, Copy)]
pub enum Fit {
    Within,
    Covering,
}

impl Picture {
    pub fn draw(size: Size, paint: impl FnOnce(&mut Sheet<'_>)) -> Option<Self> {
        let mut pixels = vec![0; usize::try_from(size.width).ok()? * usize::try_from(size.height).ok()?];
        if pixels.is_empty() {
            return None;
        }

        paint(&mut Sheet::over(&mut pixels, size.width));
        Self::from_pixels(size, &pixels)
    }

    pub fn from_pixels(size: Size, pixels: &[u32]) -> Option<Self> {
        let size = IntSize::from_wh(size.width as u32, size.height as u32)?;
        Pixmap::from_vec(bytemuck::cast_slice(pixels).to_vec(), size).map(Self)
    }

    pub fn load(path: &Path, size: Size, fit: Fit) -> Result<Self> {
        let metadata = path.metadata()?;
        ensure!(metadata.is_file() && metadata.len() <= MAX_FILE_BYTES, "it is not a file of up to 64 MiB");

        let bytes = std::fs::read(path)?;
        let decoded = match bytes[..] {
            [0x89, b'P', b'N', b'G', ..] => decode_png(&bytes)?,
            [0xff, 0xd8, ..] => decode_jpeg(&bytes)?,
            _ => return Self::from_svg(&bytes, size, fit).context("it is not a PNG, JPEG or SVG picture"),
        };

        let whole = Size::new(decoded.width() as i32, decoded.height() as i32).into();
        Self(decoded).resized(whole, size, fit).map(Self::with_red_and_blue_swapped).context("it has no area")
    }

    pub(super) fn from_svg(bytes: &[u8], size: Size, fit: Fit) -> Option<Self> {
        let tree = usvg::Tree::from_data(bytes, &usvg::Options::default(), &usvg::Resolvers::default()).ok()?;
        let mut pixmap = Pixmap::new(size.width as u32, size.height as u32)?;

        resvg::render(&tree, fitting(tree.size().width(), tree.size().height(), size, fit), &mut pixmap.as_mut());
        Some(Self(pixmap).with_red_and_blue_swapped())
    }

    pub fn size(&self) -> Size {
        Size::new(self.0.width() as i32, self.0.height() as i32)
    }

    pub fn pixels(&self) -> &[u32] {
        bytemuck::cast_slice(self.0.data())
    }

    /// One part of it, at another size. A filter sees only the nearest pixels, so it shrinks by halves.
    pub fn resized(&self, part: Rect, size: Size, fit: Fit) -> Option<Self> {
        let place = fitting(part.width() as f32, part.height() as f32, size, fit);
        if place.sx < 0.5 && part.width().min(part.height()) > 1 {
            let half = Size::new(part.width() / 2, part.height() / 2);
            let halved = self.drawn_into(half, Transform::from_scale(0.5, 0.5), part)?;
            return halved.resized(half.into(), size, fit);
        }

        self.drawn_into(size, place, part)
    }

    pub(super) fn pixmap(&self) -> PixmapRef<'_> {
        self.0.as_ref()
    }

    fn drawn_into(&self, size: Size, place: Transform, part: Rect) -> Option<Self> {
        let mut target = Pixmap::new(size.width as u32, size.height as u32)?;
        let paint = PixmapPaint { quality: FilterQuality::Bilinear, ..PixmapPaint::default() };
        target.draw_pixmap(-part.left, -part.top, self.pixmap(), &paint, place, None);
        Some(Self(target))
    }

    fn with_red_and_blue_swapped(mut self) -> Self {
        for pixel in self.0.data_mut().chunks_exact_mut(4) {
            pixel.swap(0, 2);
        }
        self
    }
}

fn fitting(width: f32, height: f32, size: Size, fit: Fit) -> Transform {
    let (across, down) = (size.width as f32, size.height as f32);
    let scale = match fit {
        Fit::Within => (across / width).min(down / height),
        Fit::Covering => (across / width).max(down / height),
    };

    Transform::from_scale(scale, scale).post_translate((across - width * scale) / 2.0, (down - height * scale) / 2.0)
}

fn check_area(width: u32, height: u32) -> Result<IntSize> {
    let size = IntSize::from_wh(width, height).filter(|_| u64::from(width) * u64::from(height) <= MAX_PIXELS);
    size.context("it has over 64 million pixels, or none")
}

fn decode_png(bytes: &[u8]) -> Result<Pixmap> {
    let (width, height) = png::Decoder::new(std::io::Cursor::new(bytes)).read_header_info()?.size();
    check_area(width, height)?;
    Ok(Pixmap::decode_png(bytes)?)
}

fn decode_jpeg(bytes: &[u8]) -> Result<Pixmap> {
    let options = DecoderOptions::default().jpeg_set_out_colorspace(ColorSpace::RGBA);
    let mut decoder = JpegDecoder::new_with_options(std::io::Cursor::new(bytes), options);
    decoder.decode_headers()?;

    let (width, height) = decoder.dimensions().unwrap_or_default();
    let size = check_area(width as u32, height as u32)?;
    Pixmap::from_vec(decoder.decode()?, size).context("its colours are of a kind that cannot be shown")
}

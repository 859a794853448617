//! Images to read from and to draw into. A pixel is `0xAARRGGBB`, with premultiplied alpha.

use std::sync::Arc;

use super::memory::{Mapping, guarded};
use crate::geometry::{MAX_SIDE, Rect, Size};

pub(super) const OPAQUE: u32 = 0xff00_0000;

/// An image within a mapping.
#[derive(Clone, Debug)]
pub struct Pixels {
    memory: Arc<Mapping>,
    /// Both are in pixels.
    offset: usize,
    stride: usize,
    size: Size,
}

impl Pixels {
    /// Fails unless the image is aligned and lies wholly inside the mapping. The numbers are bytes.
    pub fn new(memory: Arc<Mapping>, offset: i32, stride: i32, size: Size) -> Result<Self, String> {
        let Size { width, height } = size;
        if !(1..=MAX_SIDE).contains(&width) || !(1..=MAX_SIDE).contains(&height) {
            return Err(format!("a buffer's sides must be from 1 to {MAX_SIDE}, not {width}x{height}"));
        }
        if offset < 0 || offset % 4 != 0 || stride % 4 != 0 || stride / 4 < width {
            return Err(format!("offset {offset} and stride {stride} do not suit {width} pixels of 4 bytes"));
        }

        let end = offset as u64 + stride as u64 * height as u64;
        if end > memory.length() as u64 {
            return Err(format!("the buffer ends at byte {end} of a pool of {}", memory.length()));
        }
        Ok(Self { memory, offset: offset as usize / 4, stride: stride as usize / 4, size })
    }

    /// A transparent image, in memory of our own.
    pub fn blank(size: Size) -> Result<Self, String> {
        let memory = Mapping::anonymous(size.width as usize * size.height as usize * 4);
        let memory = memory.map_err(|error| format!("no memory for an image: {error}"))?;
        Self::new(Arc::new(memory), 0, size.width * 4, size)
    }

    /// An image of our own. `pixels` has its rows one after the other.
    pub fn owned(pixels: &[u32], size: Size) -> Result<Self, String> {
        let image = Self::blank(size)?;
        image.copy_from(pixels, size.width as usize, size.into());
        Ok(image)
    }

    /// Three bytes a pixel, row after row.
    pub fn to_rgb(&self) -> Vec<u8> {
        guarded([self.memory()], || {
            let pixels = self.all().chunks(self.stride).flat_map(|row| &row[..self.size.width as usize]);
            pixels.map(|pixel| pixel.to_be_bytes()).flat_map(|[_, red, green, blue]| [red, green, blue]).collect()
        })
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn memory(&self) -> &Mapping {
        &self.memory
    }

    /// Reads its last pixel, so that its memory knows at once if the file is too short.
    pub fn probe(&self) {
        guarded([self.memory()], || std::hint::black_box(self.all().last().copied()));
    }

    pub(super) fn stride(&self) -> usize {
        self.stride
    }

    /// Every row, with the padding between them. Read it only inside `guarded`.
    pub(super) fn all(&self) -> &[u32] {
        // SAFETY: `new` checked the alignment and the bounds. The client may write meanwhile, which
        // can tear its own picture, but any bits are a valid pixel and none decides an address.
        unsafe { std::slice::from_raw_parts(self.first(), self.stride * self.size.height as usize) }
    }

    /// Fills the image from `area` of another, which must be as large. Returns whether it could.
    pub fn copy_from(&self, source: &[u32], source_stride: usize, area: Rect) -> bool {
        if !self.memory.is_writable() || area.size() != self.size {
            return false;
        }

        let rows = source.chunks(source_stride).skip(area.top as usize).take(area.height() as usize);
        guarded([self.memory()], || {
            for (y, row) in rows.enumerate() {
                let row = &row[area.left as usize..area.right as usize];

                // SAFETY: the row is as wide as the image and `y` is below its height, so this is
                // inside the mapping, which is writable and not where `source` is.
                unsafe { std::ptr::copy_nonoverlapping(row.as_ptr(), self.first().add(y * self.stride), row.len()) };
            }
        });

        !self.memory.is_truncated()
    }

    /// Fills the image from `area` of another, of any size. Each pixel is the mean of those that it stands for.
    pub fn fit_from(&self, source: &[u32], source_stride: usize, area: Rect) -> bool {
        if area.size() == self.size {
            return self.copy_from(source, source_stride, area);
        }

        let span = |index: i32, count: i32, start: i32, length: i32| {
            let edge = |index: i32| start as usize + index as usize * length as usize / count as usize;
            edge(index)..edge(index + 1).max(edge(index) + 1)
        };

        let mean = |x: i32, y: i32| {
            let columns = span(x, self.size.width, area.left, area.width());
            let rows = span(y, self.size.height, area.top, area.height());
            let count = columns.len() * rows.len();
            let mut sums = [0; 4];

            for pixel in rows.flat_map(|row| &source[row * source_stride..][columns.clone()]) {
                for (sum, channel) in sums.iter_mut().zip(pixel.to_be_bytes()) {
                    *sum += usize::from(channel);
                }
            }

            u32::from_be_bytes(sums.map(|sum| (sum / count) as u8)) | OPAQUE
        };

        let fitted: Vec<u32> =
            (0..self.size.height).flat_map(|y| (0..self.size.width).map(move |x| mean(x, y))).collect();
        self.copy_from(&fitted, self.size.width as usize, self.size.into())
    }

    fn first(&self) -> *mut u32 {
        self.memory.start().cast::<u32>().wrapping_add(self.offset)
    }
}

/// Memory to draw into. Its alpha channel means nothing.
pub struct Canvas<'a> {
    pub pixels: &'a mut [u32],
    /// In pixels.
    pub stride: usize,
}

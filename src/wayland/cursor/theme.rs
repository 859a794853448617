//! Cursors' pictures: those of an XCursor theme, and an arrow of our own for where there is none.

use smithay::input::pointer::CursorIcon;
use xcursor::CursorTheme;

use crate::geometry::Size;
use crate::render::Pixels;

/// `#` is the outline and `.` the filling. The hotspot is the top left corner.
const ARROW: [&str; 18] = [
    "#",
    "##",
    "#.#",
    "#..#",
    "#...#",
    "#....#",
    "#.....#",
    "#......#",
    "#.......#",
    "#........#",
    "#.........#",
    "#..........#",
    "#.....######",
    "#....#",
    "#...#",
    "#..#",
    "#.#",
    "##",
];
const ARROW_SIZE: Size = Size::new(12, ARROW.len() as i32);

/// The cursor size that the arrow is drawn for.
const ARROW_NOMINAL: u32 = 24;

pub(super) struct Drawing {
    pub pixels: Pixels,
    pub hotspot: (u32, u32),
    /// The cursor size that it is drawn for.
    pub nominal: u32,
}

/// The picture that is nearest to `size`. Of an animated cursor, it is the first.
pub(super) fn draw(theme: &str, icon: CursorIcon, size: u32) -> Option<Drawing> {
    let theme = CursorTheme::load(theme);
    let names =
        [&[icon.name()], icon.alt_names(), &[CursorIcon::Default.name()], CursorIcon::Default.alt_names()].concat();
    let themed = names.into_iter().find_map(|name| read(&theme, name, size));

    themed.or_else(|| {
        Some(Drawing {
            pixels: Pixels::owned(&arrow_pixels(), ARROW_SIZE).ok()?,
            hotspot: (0, 0),
            nominal: ARROW_NOMINAL,
        })
    })
}

fn read(theme: &CursorTheme, name: &str, size: u32) -> Option<Drawing> {
    let images = xcursor::parser::parse_xcursor(&std::fs::read(theme.load_icon(name)?).ok()?)?;
    let image = images.into_iter().min_by_key(|image| image.size.abs_diff(size))?;

    // Despite their name, these are the file's own bytes: premultiplied ARGB, little-endian.
    let words: Vec<u32> = image.pixels_rgba.as_chunks().0.iter().map(|bytes| u32::from_le_bytes(*bytes)).collect();
    let pixels = Pixels::owned(&words, Size::new(image.width as i32, image.height as i32)).ok()?;
    Some(Drawing { pixels, hotspot: (image.xhot, image.yhot), nominal: image.size.max(1) })
}

fn arrow_pixels() -> Vec<u32> {
    let color = |symbol: u8| match symbol {
        b'#' => 0xff00_0000,
        b'.' => 0xffff_ffff,
        _ => 0,
    };

    let padded = |row: &'static str| row.bytes().chain(std::iter::repeat(b' ')).take(ARROW_SIZE.width as usize);
    ARROW.into_iter().flat_map(padded).map(color).collect()
}

//! Text, shapes and icons in the theme's colours, for the windows that Fanlight's own clients draw.

mod palette;
mod picture;
mod sheet;
mod symbol;
mod text;

use std::collections::HashMap;
use std::path::PathBuf;

use fanlight_client::{Rect, Size, Window};
pub use palette::{Light, Palette, mix, with_alpha};
pub use picture::{Fit, Picture};
pub use sheet::Sheet;
pub use symbol::Symbol;
pub use text::{Align, Type};

use self::text::Fonts;
use crate::config::Theme;

/// Past this many of a kind, what was kept is forgotten.
const MAX_KEPT: usize = 1024;

/// The pixels in a density-independent pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale(pub f32);

impl Scale {
    pub fn of_density(density: u32) -> Self {
        Self(density as f32 / 160.0)
    }

    pub fn of(window: &Window) -> Self {
        Self::of_density(window.configuration().density)
    }

    pub fn px(self, independent: i32) -> i32 {
        (independent as f32 * self.0).round() as i32
    }

    pub fn square(self, side: i32) -> Size {
        Size::new(self.px(side), self.px(side))
    }
}

pub fn centred(size: Size, within: Rect) -> Rect {
    Rect::at(within.left + (within.width() - size.width) / 2, within.top + (within.height() - size.height) / 2, size)
}

/// Keeps what it has loaded and laid out, so that drawing it again is a copy.
pub struct Painter {
    pub palette: Palette,
    theme: Theme,
    /// Loaded for the first text.
    fonts: Option<Fonts>,
    texts: HashMap<(String, Type, i32), Option<Picture>>,
    icons: HashMap<(String, i32), Option<Picture>>,
    symbols: HashMap<(Symbol, i32, u32), Option<Picture>>,
}

impl Painter {
    pub fn new(theme: &Theme) -> Self {
        Self {
            palette: Palette::new(theme),
            theme: theme.clone(),
            fonts: None,
            texts: HashMap::new(),
            icons: HashMap::new(),
            symbols: HashMap::new(),
        }
    }

    pub fn has_fonts(&self) -> bool {
        self.fonts.is_some()
    }

    /// A single line goes in the middle of the area's height, and several start at its top. What does not fit ends in "…".
    pub fn text(&mut self, sheet: &mut Sheet<'_>, area: Rect, text: &str, style: Type) {
        let fonts = self.fonts.get_or_insert_with(|| Fonts::new(self.theme.font.as_deref()));
        let laid_out =
            kept(&mut self.texts, (text.into(), style, area.width()), || fonts.set(text, style, area.width()));

        if let Some(picture) = laid_out {
            let top = if style.lines > 1 { area.top } else { centred(picture.size(), area).top };
            sheet.picture(picture, area.left, top);
        }
    }

    /// The icon with this name or path, or else the label's first letter on a disc.
    pub fn icon(&mut self, sheet: &mut Sheet<'_>, area: Rect, name: &str, label: &str) {
        let load = || Picture::load(&find_icon(name, &self.theme.icons, area.width())?, area.size(), Fit::Within).ok();

        // Text in an SVG is not drawn, and some icons are nothing else.
        let is_visible = |icon: &Picture| icon.pixels().iter().any(|pixel| *pixel != 0);
        if let Some(icon) = kept(&mut self.icons, (name.into(), area.width()), || load().filter(is_visible)) {
            return sheet.picture(icon, area.left, area.top);
        }

        let initial = label.chars().find(|letter| letter.is_alphanumeric());
        let initial = initial.map(|letter| letter.to_uppercase().to_string()).unwrap_or_default();
        sheet.rounded(area, area.width() / 2, Palette::tint_for(label));
        self.text(sheet, area, &initial, Type::new(area.height() / 2, 0xffff_ffff).bold().aligned(Align::Centre));
    }

    /// As large as fits, in the middle of the area.
    pub fn symbol(&mut self, sheet: &mut Sheet<'_>, area: Rect, symbol: Symbol, color: u32) {
        let side = area.width().min(area.height());
        if let Some(picture) = kept(&mut self.symbols, (symbol, side, color), || symbol.draw(side, color)) {
            let place = centred(picture.size(), area);
            sheet.picture(picture, place.left, place.top);
        }
    }

    /// After apps have been installed, an icon that was missing may be there.
    pub fn forget_icons(&mut self) {
        self.icons.clear();
    }
}

fn kept<K: Eq + std::hash::Hash>(
    store: &mut HashMap<K, Option<Picture>>,
    key: K,
    make: impl FnOnce() -> Option<Picture>,
) -> Option<&Picture> {
    if store.len() >= MAX_KEPT {
        store.clear();
    }
    store.entry(key).or_insert_with(make).as_ref()
}

fn find_icon(name: &str, theme: &str, side: i32) -> Option<PathBuf> {
    if name.is_empty() {
        return None;
    }
    if name.starts_with('/') {
        return Some(name.into());
    }

    let name = [".png", ".svg", ".xpm"].iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(name);

    // Shrinking a larger icon looks far better than stretching the nearest.
    let usual = [24, 48, 128, 256].into_iter().find(|usual| i32::from(*usual) >= side).unwrap_or(512);
    freedesktop_icons::lookup(name).with_theme(theme).with_size(usual).find()
}

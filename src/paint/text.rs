//! Setting text in any script, with whatever fonts are installed.

use cosmic_text::{
    Attrs, Buffer, Color, Ellipsize, EllipsizeHeightLimit, Family, FontSystem, Metrics, Shaping, SwashCache, Weight,
    Wrap,
};
use fanlight_client::Size;

use super::Picture;

/// The first of these that is installed is used, unless the theme names one.
const FAMILIES: [&str; 6] = ["Inter", "Noto Sans", "Cantarell", "Roboto", "Open Sans", "DejaVu Sans"];

/// Far more than any label has room for. Apps choose their titles, and shaping takes time.
const MAX_CHARACTERS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Align {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    /// In pixels.
    size: i32,
    color: u32,
    weight: Weight,
    align: Align,
    pub(super) lines: usize,
}

impl Type {
    pub fn new(size: i32, color: u32) -> Self {
        Self { size: size.max(1), color, weight: Weight::NORMAL, align: Align::Left, lines: 1 }
    }

    pub fn bold(self) -> Self {
        Self { weight: Weight::SEMIBOLD, ..self }
    }

    pub fn light(self) -> Self {
        Self { weight: Weight::LIGHT, ..self }
    }

    pub fn aligned(self, align: Align) -> Self {
        Self { align, ..self }
    }

    pub fn in_lines(self, lines: usize) -> Self {
        Self { lines, ..self }
    }
}

pub(super) struct Fonts {
    system: FontSystem,
    glyphs: SwashCache,
    family: String,
    /// Those that the family has. Asked for another, the library would leave the family.
    weights: Vec<Weight>,
}

impl Fonts {
    pub fn new(wanted: Option<&str>) -> Self {
        let system = FontSystem::new();
        let faces = || system.db().faces().filter_map(|face| Some((&face.families.first()?.0, face.weight)));
        let installed = |name: &str| faces().map(|(family, _)| family).find(|family| family.eq_ignore_ascii_case(name));

        if let Some(name) = wanted.filter(|name| installed(name).is_none()) {
            tracing::warn!("the theme's font, {name:?}, is not installed");
        }

        let family = wanted.into_iter().chain(FAMILIES).find_map(installed).cloned().unwrap_or_default();
        let weights = faces().filter(|(own, _)| **own == family).map(|(_, weight)| weight).collect();
        Self { system, glyphs: SwashCache::new(), family, weights }
    }

    pub fn set(&mut self, text: &str, style: Type, width: i32) -> Option<Picture> {
        if width <= 0 || self.system.db().is_empty() {
            return None;
        }

        let plain = |letter: char| if letter.is_control() || letter.is_whitespace() { ' ' } else { letter };
        let text: String = text.chars().take(MAX_CHARACTERS).map(plain).collect();
        let align = match style.align {
            Align::Left => cosmic_text::Align::Left,
            Align::Centre => cosmic_text::Align::Center,
            Align::Right => cosmic_text::Align::Right,
        };

        let attributes = Attrs::new().family(Family::Name(&self.family)).weight(self.weight_for(&text, style.weight));

        let line_height = (style.size as f32 * 1.35).ceil();
        let mut buffer = Buffer::new(&mut self.system, Metrics::new(style.size as f32, line_height));
        buffer.set_wrap(if style.lines > 1 { Wrap::WordOrGlyph } else { Wrap::None });
        buffer.set_ellipsize(Ellipsize::End(EllipsizeHeightLimit::Lines(style.lines)));
        buffer.set_size(Some(width as f32), None);
        buffer.set_text(&text, &attributes, Shaping::Advanced, Some(align));

        Picture::draw(Size::new(width, line_height as i32 * style.lines as i32), |sheet| {
            buffer.draw(&mut self.system, &mut self.glyphs, Color(style.color), |x, y, _, _, color| {
                sheet.dot(x, y, color.0);
            });
        })
    }

    /// The fonts that stand in for other scripts seldom come in more than one weight.
    fn weight_for(&self, text: &str, wanted: Weight) -> Weight {
        let is_european = text.chars().all(|letter| letter < '\u{530}' || ('\u{2010}'..='\u{2026}').contains(&letter));
        let nearest = self.weights.iter().copied().min_by_key(|weight| (weight.0.abs_diff(wanted.0), 1000 - weight.0));
        nearest.filter(|_| is_european).unwrap_or(Weight::NORMAL)
    }
}

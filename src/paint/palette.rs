//! The theme's colours. Each is `0xAARRGGBB`, with alpha that is not premultiplied.

use crate::config::{Scheme, Theme};

#[derive(Clone, Copy, Debug)]
pub struct Palette {
    pub is_dark: bool,
    pub surface: u32,
    /// For what lies on a surface, such as a card.
    pub raised: u32,
    pub text: u32,
    pub faint: u32,
    pub accent: u32,
    pub on_accent: u32,
    pub danger: u32,
}

/// How much something stands out from its surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Light {
    Faint,
    Strong,
}

impl Light {
    pub fn of_button(is_hovered: bool, is_pressed: bool) -> Option<Self> {
        if is_pressed { Some(Self::Strong) } else { is_hovered.then_some(Self::Faint) }
    }
}

impl Palette {
    pub fn new(theme: &Theme) -> Self {
        let is_dark = theme.scheme == Scheme::Dark;
        let accent = with_alpha(theme.accent.0, 1.0);
        let [surface, raised, text, faint, danger] = match theme.scheme {
            Scheme::Dark => [0xff20_242b, 0xff33_3945, 0xfff0_f2f5, 0xffa5_adba, 0xffff_7a70],
            Scheme::Light => [0xfff3_f1ee, 0xffff_ffff, 0xff1c_2027, 0xff59_606c, 0xffc4_2b21],
        };

        let [_, red, green, blue] = accent.to_be_bytes().map(u32::from);
        let on_accent = if red * 3 + green * 6 + blue > 1400 { 0xff1c_2027 } else { 0xffff_ffff };
        Self { is_dark, surface, raised, text, faint, accent, on_accent, danger }
    }

    pub fn wash(&self, light: Light) -> u32 {
        let alpha = match light {
            Light::Faint => 0.1,
            Light::Strong => 0.2,
        };

        with_alpha(self.text, alpha)
    }

    /// The same name always gets the same one.
    pub(super) fn tint_for(name: &str) -> u32 {
        const TINTS: [u32; 6] = [0xff4f_74d9, 0xff2a_9483, 0xffc9_5d7f, 0xff86_62cf, 0xffcf_7436, 0xff3d_8fb8];
        TINTS[name.bytes().map(usize::from).sum::<usize>() % TINTS.len()]
    }
}

pub fn with_alpha(color: u32, alpha: f32) -> u32 {
    (color & 0xff_ffff) | ((alpha * 255.0).round() as u32) << 24
}

/// The colour that is `share` of the way from one to the other.
pub fn mix(from: u32, to: u32, share: f32) -> u32 {
    let (from, to) = (from.to_be_bytes().map(f32::from), to.to_be_bytes().map(f32::from));
    u32::from_be_bytes(std::array::from_fn(|index| (from[index] + (to[index] - from[index]) * share).round() as u8))
}

use std::fmt;
use std::str::FromStr;

use super::Size;

/// The longest side of an image. Its size in bytes then fits Wayland's `int`.
pub const MAX_SIDE: i32 = 16_384;

/// What a screen runs at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Mode {
    pub size: Size,
    /// In thousandths of a hertz.
    pub refresh_mhz: u32,
}

impl Default for Mode {
    fn default() -> Self {
        Self { size: Size::new(1280, 720), refresh_mhz: 60_000 }
    }
}

impl FromStr for Mode {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let wish: ModeWish = text.parse()?;
        Ok(wish.or_rate(Self::default().refresh_mhz))
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}x{} at {} Hz", self.size.width, self.size.height, f64::from(self.refresh_mhz) / 1000.0)
    }
}

/// A mode as a user names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ModeWish {
    pub size: Size,
    pub refresh_mhz: Option<u32>,
}

impl ModeWish {
    pub fn or_rate(self, refresh_mhz: u32) -> Mode {
        Mode { size: self.size, refresh_mhz: self.refresh_mhz.unwrap_or(refresh_mhz) }
    }

    /// The mode of this size whose rate is nearest, within a hertz. Without a rate, it is the first of this size.
    pub fn find_in(self, modes: &[Mode]) -> Option<Mode> {
        let distance = |mode: &Mode| self.refresh_mhz.map_or(0, |rate| rate.abs_diff(mode.refresh_mhz));
        modes.iter().copied().filter(|mode| mode.size == self.size && distance(mode) <= 1000).min_by_key(distance)
    }
}

impl From<Mode> for ModeWish {
    fn from(Mode { size, refresh_mhz }: Mode) -> Self {
        Self { size, refresh_mhz: Some(refresh_mhz) }
    }
}

impl FromStr for ModeWish {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let usage =
            || format!("write WxH or WxH@HZ, such as 1280x720@60, with sides up to {MAX_SIDE} and 1 to 1000 Hz");
        let side = |text: &str| text.parse().ok().filter(|side| (1..=MAX_SIDE).contains(side));
        let rate = |text: &str| {
            let hertz = text.to_lowercase().trim_end_matches("hz").parse::<f64>().ok();
            hertz.filter(|hertz| (1.0..=1000.0).contains(hertz)).map(|hertz| (hertz * 1000.0).round() as u32)
        };

        let (size, refresh_mhz) = match text.split_once('@') {
            Some((size, hertz)) => (size, Some(rate(hertz).ok_or_else(usage)?)),
            None => (text, None),
        };

        let size = size.split_once(['x', 'X']).and_then(|(width, height)| Some(Size::new(side(width)?, side(height)?)));
        Ok(Self { size: size.ok_or_else(usage)?, refresh_mhz })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mode_has_a_size_and_perhaps_a_rate() {
        assert_eq!("800x600".parse(), Ok(Mode { size: Size::new(800, 600), refresh_mhz: 60_000 }));
        assert_eq!("1x2@59.94Hz".parse(), Ok(Mode { size: Size::new(1, 2), refresh_mhz: 59_940 }));

        for malformed in ["", "800", "0x600", "800x-1", "800x600@", "800x600@0", "800x600@nan", "99999x1", "8x6x4"] {
            assert!(malformed.parse::<Mode>().is_err(), "{malformed}");
        }
    }

    #[test]
    fn a_wish_finds_the_nearest_rate() {
        let modes = ["8x6@75", "8x6@59.94", "8x6@60.3"].map(|text| text.parse().unwrap());
        let find = |text: &str| text.parse::<ModeWish>().unwrap().find_in(&modes);
        assert_eq!(["8x6", "8x6@60", "8x6@50", "6x8"].map(find), [Some(modes[0]), Some(modes[1]), None, None]);
    }
}

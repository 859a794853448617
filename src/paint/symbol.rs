//! Our own small line drawings.

use fanlight_client::Size;

use super::{Fit, Picture};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Back,
    Home,
    Recents,
    Close,
    Split,
    Search,
    Charging,
    Maximize,
    Minimize,
    Grip,
    Fanlight,
}

impl Symbol {
    /// An SVG path, in a square of 24.
    fn path(self) -> &'static str {
        match self {
            Self::Back => "M15 5 8 12l7 7",
            Self::Home => "M5.5 19.5v-8.5a6.5 6.5 0 0 1 13 0v8.5z",
            Self::Recents => {
                "M6 9h8.5a1.5 1.5 0 0 1 1.5 1.5v7a1.5 1.5 0 0 1-1.5 1.5H6a1.5 1.5 0 0 1-1.5-1.5v-7A1.5 1.5 0 0 1 6 9zm2.5-4H17a3 3 0 0 1 3 3v7"
            }
            Self::Close => "m6.5 6.5 11 11m0-11-11 11",
            Self::Split => "M4 6h6v12H4zm10 0h6v12h-6z",
            Self::Search => "M10.5 4.5a6 6 0 1 0 .01 0zM15 15l5 5",
            Self::Charging => "M13.5 3.5 7 13h10l-6.5 7.5",
            Self::Maximize => "M6.5 6.5h11v11h-11z",
            Self::Minimize => "M6.5 16h11",
            Self::Grip => "M4 17 17 4m-6 13 6-6",
            Self::Fanlight => "M2 17a10 10 0 0 1 20 0zm7 0a3 3 0 0 1 6 0m-3-3V7m-2.1 7.9-5-5m9.2 5 5-5",
        }
    }

    pub(super) fn draw(self, side: i32, color: u32) -> Option<Picture> {
        let path = self.path();
        let width = if self == Self::Fanlight { 0.7 } else { 1.9 };
        let svg = format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path d="{path}" fill="none"
            stroke="#{:08x}" stroke-width="{width}" stroke-linecap="round" stroke-linejoin="round"/></svg>"##,
            color.rotate_left(8)
        );
        Picture::from_svg(svg.as_bytes(), Size::new(side, side), Fit::Within)
    }
}

use super::{Orientation, Placement, Point, Rect, Size};

/// How a display's pixels reach its panel: scaled to fit it, then turned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Projection {
    /// The display, as its windows know it.
    pub size: Size,
    pub panel: Size,
    pub orientation: Orientation,
}

impl Projection {
    /// The panel, as the user sees it.
    pub fn upright(self) -> Size {
        self.orientation.turn_size(self.panel)
    }

    pub fn is_scaled(self) -> bool {
        self.size != self.upright()
    }

    /// From the display to the upright panel.
    pub fn placement(self) -> Placement {
        Placement::centred(self.size, self.upright())
    }

    pub fn to_display(self, on_panel: Point) -> Point {
        self.placement().to_inner(self.orientation.inverse().to_stored(on_panel, self.panel))
    }

    /// The display at its own scale, but turned as the panel is. This is what `wl_output` calls its mode.
    pub fn mode(self) -> Rect {
        self.orientation.turn_size(self.size).into()
    }
}

impl From<Size> for Projection {
    fn from(size: Size) -> Self {
        Self { size, panel: size, orientation: Orientation::default() }
    }
}

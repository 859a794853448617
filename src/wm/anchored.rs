//! Windows that are placed by the edges they cling to, not by layout parameters: the wallpapers, bars, keyboards
//! and lock screens of ordinary clients.

use fanlight_protocol::{Frames, InsetsTypes, Sides, WindowType};

use super::WindowManager;
use super::display::DisplayContent;
use super::hidden::Hidden;
use super::insets::{Source, insets_on, only_sides};
use super::tree::Container;
use crate::geometry::{Insets, Rect, Size};
use crate::id::{DisplayId, WindowId};
use crate::permission::Permission;

/// From the bottom up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stratum {
    #[default]
    Background,
    Bottom,
    Top,
    Overlay,
    Keyguard,
    /// It is above the keyguard, as a password has to be typed with something.
    Keyboard,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum KeyWish {
    #[default]
    Never,
    /// When it appears, and when it is touched.
    OnDemand,
    Always,
}

/// Lengths are in the client's units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Anchoring {
    pub stratum: Stratum,
    pub edges: Sides,
    /// A side of 0 stretches.
    pub size: Size,
    pub margin: Insets,
    /// How deep a strip it keeps for itself. With 0 it avoids others' strips, and below that it ignores them.
    pub zone: i32,
    /// Which edge the strip lies along, where `edges` leave a doubt.
    pub zone_edge: Sides,
    pub keys: KeyWish,
}

impl Anchoring {
    pub(super) const KEYGUARD_LAYER: i32 = 33;

    /// A bar goes above apps even if it asks for less, or its menus would open behind them.
    pub fn layer(&self) -> i32 {
        match self.stratum {
            Stratum::Background => 0,
            Stratum::Bottom if self.reserved_edge().is_none() => 1,
            Stratum::Bottom => 3,
            Stratum::Top => 11,
            Stratum::Overlay => 22,
            Stratum::Keyguard => Self::KEYGUARD_LAYER,
            Stratum::Keyboard => Self::KEYGUARD_LAYER + 1,
        }
    }

    pub fn window_type(&self) -> WindowType {
        match self.stratum {
            Stratum::Keyguard => WindowType::KEYGUARD_DIALOG,
            Stratum::Keyboard => WindowType::INPUT_METHOD,
            _ if self.reserved_edge().is_some() => WindowType::STATUS_BAR_ADDITIONAL,
            Stratum::Background | Stratum::Bottom => WindowType::WALLPAPER,
            Stratum::Top | Stratum::Overlay => WindowType::APPLICATION_OVERLAY,
        }
    }

    pub fn reserved_edge(&self) -> Option<Sides> {
        let pairs = [Sides::LEFT | Sides::RIGHT, Sides::TOP | Sides::BOTTOM];
        let lone: Sides =
            pairs.into_iter().map(|pair| pair & self.edges).filter(|edge| !pairs.contains(edge)).collect();
        [self.zone_edge, lone].into_iter().find(|edge| self.zone > 0 && edge.bits().is_power_of_two())
    }

    pub(super) fn permission(&self) -> Permission {
        if self.stratum == Stratum::Keyguard { Permission::LockScreen } else { Permission::Overlays }
    }

    pub(super) fn insists_on_keys(&self) -> bool {
        self.keys == KeyWish::Always && self.stratum >= Stratum::Top
    }

    /// A fullscreen app puts these away with the bars.
    pub(super) fn yields_to_fullscreen(&self) -> bool {
        (3..=11).contains(&self.layer()) && !self.insists_on_keys()
    }

    /// All that it may cover. `free` is what no strip has taken.
    fn room(&self, free: Rect, display: &DisplayContent) -> Rect {
        let Insets { left, top, right, bottom } = only_sides(self.margin, self.edges);
        let [left, top, right, bottom] = [left, top, right, bottom].map(|units| display.pixels(units));

        let area = if self.zone < 0 { display.bounds() } else { free };
        Rect::new(area.left + left, area.top + top, area.right - right, area.bottom - bottom)
    }

    /// It goes by the size that it asked for, whatever it has drawn.
    fn corner(&self, room: Rect, display: &DisplayContent) -> (i32, i32) {
        let start = |first: Sides, last: Sides, from: i32, to: i32, units: i32| match self.edges & (first | last) {
            edge if edge == first || units == 0 => from,
            edge if edge == last => to - display.pixels(units),
            _ => from + (to - from - display.pixels(units)) / 2,
        };

        let left = start(Sides::LEFT, Sides::RIGHT, room.left, room.right, self.size.width);
        (left, start(Sides::TOP, Sides::BOTTOM, room.top, room.bottom, self.size.height))
    }

    /// From the display's edge to the far side of its zone.
    fn strip(&self, room: Rect, display: &DisplayContent) -> Option<(InsetsTypes, Rect)> {
        let all = display.bounds();
        let depth = display.pixels(self.zone);

        let (insets_type, strip) = match self.reserved_edge()? {
            Sides::TOP => (InsetsTypes::STATUS_BARS, Rect { bottom: room.top + depth, ..all }),
            Sides::LEFT => (InsetsTypes::NAVIGATION_BARS, Rect { right: room.left + depth, ..all }),
            Sides::RIGHT => (InsetsTypes::NAVIGATION_BARS, Rect { left: room.right - depth, ..all }),
            _ if self.stratum == Stratum::Keyboard => (InsetsTypes::IME, Rect { top: room.bottom - depth, ..all }),
            _ => (InsetsTypes::NAVIGATION_BARS, Rect { top: room.bottom - depth, ..all }),
        };

        Some((insets_type, strip.intersection(all)))
    }
}

fn free_area(display: &DisplayContent, sources: &[Source]) -> Rect {
    let lasting = insets_on(sources, InsetsTypes::SYSTEM_BARS | InsetsTypes::DISPLAY_CUTOUT, display.bounds(), true);
    display.bounds().shrink(lasting.max(insets_on(sources, InsetsTypes::IME, display.bounds(), false)))
}

impl WindowManager {
    /// The room that a new window would have, so that it can be told its size.
    pub fn preview_room(&self, display: DisplayId, anchoring: &Anchoring) -> Option<Rect> {
        let display = self.displays.get(&display)?;
        Some(anchoring.room(free_area(display, &display.sources), display))
    }

    /// Its layer must stay the same.
    pub fn set_anchoring(&mut self, id: WindowId, anchoring: Anchoring) {
        if let Some(window) = self.live_window_mut(id) {
            window.anchoring = Some(anchoring);
            window.params.window_type = anchoring.window_type();
        }
    }

    /// While it is locked, nothing under the keyguard is seen or takes input, whether or not there is a keyguard.
    pub fn set_locked(&mut self, is_locked: bool) {
        self.is_locked = is_locked;
        self.dirty = true;
        self.sync.cut_short();
        self.lay_ghosts(|_| true);
    }

    pub fn is_locked(&self) -> bool {
        self.is_locked
    }

    /// Lays the anchored windows out within what `others` leave, and returns the sources that they add.
    pub(super) fn lay_out_anchored(
        &mut self,
        display: DisplayId,
        stack: &[WindowId],
        others: &[Source],
    ) -> Vec<Source> {
        let mut anchored: Vec<_> = stack.iter().filter_map(|id| Some((*id, self.windows[*id].anchoring?))).collect();
        anchored.sort_by_key(|(id, own)| (own.reserved_edge().is_none(), std::cmp::Reverse(own.stratum), *id));
        let content = &self.displays[&display];
        let mut sources = others.to_vec();

        for (id, anchoring) in anchored {
            let window = &mut self.windows[id];
            let room = anchoring.room(free_area(content, &sources), content);
            let Size { width, height } = window.requested_size;
            let (left, top) = anchoring.corner(room, content);
            let frame = Rect::at(left, top, Size::new(content.pixels(width.max(0)), content.pixels(height.max(0))));

            let mut frames = Frames::default();
            frames.frame = frame;
            frames.buffer_size = frame.size();
            frames.parent_frame = room;
            frames.display_frame = content.bounds();
            window.layout.frames = frames;
            window.layout.configuration = self.tree.configuration(Container::Window(id));

            let is_present = matches!(window.hidden, None | Some(Hidden::InsetsHidden | Hidden::Locked));
            if let Some((insets_type, strip)) =
                anchoring.strip(room, content).filter(|_| is_present && window.wants_to_show())
            {
                let visible = insets_type == InsetsTypes::IME || content.visible_insets().contains(insets_type);
                sources
                    .push(Source { provider: Some(id), ..Source::new(insets_type, strip, visible, content.bounds()) });
            }
        }

        sources.split_off(others.len())
    }
}

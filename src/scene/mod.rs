//! The layer tree, in SurfaceFlinger's role.
//!
//! Transactions change the tree whole, as they arrive. When a display's [`FrameClock`] says so,
//! [`Scene::latch`] flattens the tree into a picture for the renderer and a window list for the
//! input dispatcher, so the two always agree and never see half a transaction.

mod apply;
mod clock;
mod damage;
mod explain;
mod flatten;
mod layer;
mod leash;
mod overdraw;
mod picture;
mod timeline;
mod transaction;
mod tree;

use std::collections::BTreeMap;

pub use clock::{FrameClock, Pacing, Step};
pub use damage::DamageTracker;
pub use layer::{Buffer, Content, Input, Layer};
pub use leash::{Leash, Pose, Spin, Timing};
pub use picture::{Item, ItemKey, Picture, Rounded, SHADOW_ALPHA, Source, blur_plan};
pub use timeline::{Blame, FrameRecord, LateApp, Timeline};
pub use transaction::{Change, Transaction};

use self::flatten::Flattened;
use self::tree::LayerTree;
use crate::geometry::{Placement, Projection, Rect, Region, Size};
use crate::id::{BufferId, DisplayId, LayerId, WindowId};
use crate::input::InputWindow;
use crate::time::Time;

/// One display's state at one instant.
#[derive(Debug)]
pub struct Frame {
    pub picture: Picture,
    /// Where on the panel it differs from the display's previous frame.
    pub damage: Region,
    /// With the cursor on a plane of its own, nothing need be drawn for such a frame.
    pub is_cursor_only: bool,
    /// The layers with buffers that are on the display, covered or not.
    pub shown: Vec<LayerId>,
}

#[derive(Debug)]
struct Display {
    root: LayerId,
    projection: Projection,
    mirror_of: Option<DisplayId>,
    spin: Option<Spin>,
    needs_frame: bool,
    /// The present time of its latest frame.
    shown_at: Time,
    tracker: DamageTracker,
}

impl Display {
    fn new(root: LayerId) -> Self {
        let (projection, shown_at, tracker) = Default::default();
        Self { root, projection, mirror_of: None, spin: None, needs_frame: true, shown_at, tracker }
    }

    fn picture(&self, size: Size, items: Vec<Item>, time: Time) -> Picture {
        let angle = self.spin.map_or(0.0, |spin| spin.angle_at(time));
        Picture { orientation: self.projection.orientation, angle, ..Picture::new(size, items) }
    }
}

#[derive(Debug, Default)]
pub struct Scene {
    tree: LayerTree,
    displays: BTreeMap<DisplayId, Display>,
    generation: u64,
}

impl Scene {
    pub fn needs_frame(&self, display: DisplayId) -> bool {
        self.displays.get(&display).is_some_and(|display| display.needs_frame)
    }

    /// Asks for a frame though nothing has changed, for whoever waits for the beat.
    pub fn request_frame(&mut self, display: DisplayId) {
        if let Some(display) = self.displays.get_mut(&display) {
            display.needs_frame = true;
        }
    }

    /// Makes the display's next frame a whole one, for a screen that has lost its contents.
    pub fn invalidate(&mut self, display: DisplayId) {
        self.request_frame(display);
        if let Some(display) = self.displays.get_mut(&display) {
            display.tracker = DamageTracker::default();
        }
    }

    /// As its next frame will have it.
    pub fn projection(&self, display: DisplayId) -> Option<Projection> {
        self.displays.get(&display).map(|display| display.projection)
    }

    /// The display that a layer hangs on, shown or not.
    pub fn display_of(&self, layer: LayerId) -> Option<DisplayId> {
        let (top, _) = self.tree.lineage(layer).last()?;
        self.displays.iter().find(|(_, display)| display.root == top).map(|(id, _)| *id)
    }

    /// The display whose frames pace a layer. One that is on none keeps the default display's pace.
    pub fn pacing_display(&self, layer: LayerId) -> DisplayId {
        self.display_of(layer).unwrap_or(DisplayId::DEFAULT)
    }

    /// The window that a layer is drawn in.
    pub fn window_showing(&self, layer: LayerId) -> Option<WindowId> {
        self.tree.lineage(layer).find_map(|(_, layer)| match &layer.input {
            Input::Window(info) => Some(info.window),
            _ => None,
        })
    }

    /// Changes whenever any picture may have.
    pub fn generation(&self) -> u64 {
        self.generation
    }

    /// Takes the display's next frame, as it should look at `present_time`, and its windows.
    pub fn latch(&mut self, id: DisplayId, present_time: Time) -> Option<(Frame, Vec<InputWindow>)> {
        let projection = self.projection(id)?;
        let mut flat = self.flatten(id, projection.upright(), present_time)?;
        let windows = if projection.is_scaled() {
            self.input_windows(id, present_time)
        } else {
            std::mem::take(&mut flat.windows)
        };

        let display = self.displays.get_mut(&id)?;
        let picture = display.picture(projection.upright(), flat.items, present_time);
        display.needs_frame = flat.animating || picture.angle != 0.0;
        display.shown_at = present_time;
        self.generation += 1;

        let damage = display.tracker.advance(&picture, &self.tree);
        Some((Frame { picture, damage, is_cursor_only: display.tracker.is_cursor_only, shown: flat.shown }, windows))
    }

    /// The windows that the display's next frame will have, front to back.
    pub fn input_windows(&self, display: DisplayId, now: Time) -> Vec<InputWindow> {
        let size = self.projection(display).unwrap_or_default().size;
        self.flatten(display, size, now).map(|flat| flat.windows).unwrap_or_default()
    }

    /// The display as a capture may see it, and whether that differs from what is on its panel.
    pub fn capture(&self, id: DisplayId, with_cursor: bool, now: Time) -> Option<(Picture, bool)> {
        let display = self.displays.get(&id)?;
        let size = display.projection.size;
        let time = now.max(display.shown_at);
        let mut items = self.flatten(id, size, time)?.items;

        let differs =
            display.projection.is_scaled() || items.iter().any(|item| item.secure || (item.cursor && !with_cursor));
        items.retain(|item| with_cursor || !item.cursor);
        items.iter_mut().for_each(Item::black_out_if_secure);
        Some((display.picture(size, items, time), differs))
    }

    /// What these layers, listed from the bottom up, look like by themselves within an area of their
    /// parent's space. Secure ones are black.
    pub fn picture_of(&self, layers: &[LayerId], area: Rect, now: Time) -> Picture {
        let placement = Placement::at(-f64::from(area.left), -f64::from(area.top));
        let clip = area.size().into();
        let mut items: Vec<Item> =
            layers.iter().flat_map(|layer| self.items_of(*layer, placement, clip, now)).collect();

        items.iter_mut().for_each(Item::black_out_if_secure);
        Picture::new(area.size(), items)
    }

    /// Where a picture of this scene differs from the last that the tracker saw.
    pub fn damage(&self, tracker: &mut DamageTracker, picture: &Picture) -> Region {
        tracker.advance(picture, &self.tree)
    }

    /// The buffers that no layer has shown since the last call.
    pub fn take_dropped_buffers(&mut self) -> Vec<BufferId> {
        std::mem::take(&mut self.tree.dropped_buffers)
    }

    pub fn layer(&self, id: LayerId) -> Option<&Layer> {
        self.tree.get(id)
    }

    /// In no particular order.
    pub fn layers(&self) -> impl ExactSizeIterator<Item = (LayerId, &Layer)> {
        self.tree.iter()
    }

    pub fn layer_count(&self) -> usize {
        self.layers().len()
    }

    fn items_of(&self, layer: LayerId, placement: Placement, clip: Rect, time: Time) -> Vec<Item> {
        flatten::flatten(&self.tree, layer, placement, clip, time).items
    }

    /// What a display shows, fitted into `size`.
    fn flatten(&self, id: DisplayId, size: Size, time: Time) -> Option<Flattened> {
        let display = self.displays.get(&id)?;
        let source = display.mirror_of.and_then(|source| self.displays.get(&source)).unwrap_or(display);

        let placement = Placement::centred(source.projection.size, size);
        let clip = placement.rect_to_outer(source.projection.size).round().intersection(size.into());
        let mut flat = flatten::flatten(&self.tree, source.root, placement, clip, time);

        if display.mirror_of.is_some() {
            flat.items.iter_mut().for_each(Item::black_out_if_secure);
            flat.windows = Default::default();
            flat.shown = Default::default();
        }
        Some(flat)
    }
}

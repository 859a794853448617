use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use crate::geometry::{Orientation, Placement, Rect, RectF, Region, Shape, Size};
use crate::id::{BufferId, LayerId};
use crate::input::InputInfo;
use crate::time::Time;

/// How many commits' damage a layer remembers. More between two frames redraw all of it.
const DAMAGE_HISTORY: usize = 8;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Content {
    #[default]
    None,
    /// Fills the layer's crop. The colour is `0xRRGGBB`.
    Color(u32),
    Buffer(Buffer),
}

impl Content {
    pub fn buffer_id(&self) -> Option<BufferId> {
        if let Self::Buffer(buffer) = self { Some(buffer.id) } else { None }
    }
}

/// A client's pixels, and how they fill the layer.
#[derive(Clone, Debug, PartialEq)]
pub struct Buffer {
    pub id: BufferId,
    /// As stored.
    pub size: Size,
    pub orientation: Orientation,
    pub has_alpha: bool,
    /// The part that is shown, in pixels of the upright picture.
    pub source: RectF,
    /// What that part is stretched to, in the layer's space.
    pub layer_size: Size,
    /// Where the client promises that alpha is 1, in the layer's space.
    pub opaque: Region,
}

impl Buffer {
    /// Where a rectangle of the stored pixels appears in the layer's space.
    pub fn to_layer(&self, stored: Rect) -> Rect {
        let upright = self.orientation.rect_to_upright(stored.intersection(self.size.into()), self.size);
        Placement::fitting(self.source, self.layer_size.into()).rect_to_outer(upright).round_out()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Input {
    #[default]
    None,
    Window(Arc<InputInfo>),
    /// A surface of the nearest window above it in the tree, taking input within this shape.
    Surface(Shape),
}

/// An animation of a layer's opacity, which the frame clock drives. It holds its last value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fade {
    pub from: f32,
    pub to: f32,
    pub start: Time,
    pub duration: Duration,
}

impl Fade {
    pub fn end(&self) -> Time {
        self.start + self.duration
    }

    pub fn value_at(&self, time: Time) -> f32 {
        if time >= self.end() {
            return self.to;
        }

        let progress = time.saturating_sub(self.start).div_duration_f32(self.duration);
        let eased = progress * progress * (3.0 - 2.0 * progress);
        self.from + (self.to - self.from) * eased
    }
}

/// The fields mean what the `Change` of the same name says.
#[derive(Debug)]
pub struct Layer {
    pub parent: Option<LayerId>,
    pub children: Vec<LayerId>,
    pub relative_to: Option<LayerId>,
    /// The layers that are relative to this one.
    pub relatives: Vec<LayerId>,
    pub has_handle: bool,
    pub z: i32,
    pub placement: Placement,
    pub crop: Option<Rect>,
    pub alpha: f32,
    pub fade: Option<Fade>,
    pub hidden: bool,
    pub opaque: bool,
    pub secure: bool,
    pub cursor: bool,
    pub content: Content,
    pub input: Input,
    /// Counts changes of content.
    pub(super) version: u64,
    /// What each of the latest versions changed, newest first.
    damage: VecDeque<Vec<Rect>>,
}

impl Default for Layer {
    fn default() -> Self {
        Self {
            parent: None,
            children: Vec::new(),
            relative_to: None,
            relatives: Vec::new(),
            has_handle: true,
            z: 0,
            placement: Placement::default(),
            crop: None,
            alpha: 1.0,
            fade: None,
            hidden: false,
            opaque: false,
            secure: false,
            cursor: false,
            content: Content::None,
            input: Input::None,
            version: 0,
            damage: VecDeque::new(),
        }
    }
}

impl Layer {
    /// Returns the buffer that this lets go of.
    pub(super) fn set_content(&mut self, content: Content, damage: Vec<Rect>) -> Option<BufferId> {
        self.version += 1;
        self.damage.truncate(DAMAGE_HISTORY - 1);
        self.damage.push_front(damage);

        let old = std::mem::replace(&mut self.content, content).buffer_id();
        old.filter(|_| old != self.content.buffer_id())
    }

    /// What has changed since `version`, unless that is too long ago to say.
    pub(super) fn damage_since(&self, version: u64) -> Option<impl Iterator<Item = Rect>> {
        let commits = usize::try_from(self.version - version).ok().filter(|commits| *commits <= self.damage.len())?;
        Some(self.damage.iter().take(commits).flatten().copied())
    }
}

//! A layer, and what it can show.

use std::collections::VecDeque;
use std::sync::Arc;

use super::leash::Leash;
use super::picture::Item;
use crate::geometry::{Orientation, Placement, Rect, RectF, Region, Shape, Size};
use crate::id::{BufferId, LayerId};
use crate::input::InputInfo;

/// How many commits' damage a layer remembers. More between two frames redraw all of it.
const DAMAGE_HISTORY: usize = 8;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Content {
    #[default]
    None,
    /// Fills the layer's crop. The colour is `0xRRGGBB`.
    Color(u32),
    Buffer(Buffer),
    /// Another layer's subtree, live.
    Mirror(LayerId),
    /// What a subtree once showed.
    Still(Arc<[Item]>),
}

impl Content {
    pub fn buffer_ids(&self) -> impl Iterator<Item = BufferId> {
        let (own, items) = match self {
            Self::Buffer(buffer) => (Some(buffer.id), &[][..]),
            Self::Still(items) => (None, &items[..]),
            _ => (None, &[][..]),
        };

        own.into_iter().chain(items.iter().filter_map(Item::buffer_id))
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
    /// Unlike the layer's alpha, children do not inherit it.
    pub alpha: f32,
}

impl Buffer {
    /// All of a buffer, pixel for pixel.
    pub fn plain(id: BufferId, size: Size, has_alpha: bool) -> Self {
        let (orientation, opaque) = Default::default();
        Self { id, size, orientation, has_alpha, source: size.into(), layer_size: size, opaque, alpha: 1.0 }
    }
    /// Where a rectangle of the stored pixels appears in the layer's space.
    pub fn to_layer(&self, stored: Rect) -> Rect {
        let upright = self.orientation.inverse().rect_to_stored(stored.intersection(self.size.into()), self.size);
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
    pub corner_radius: f32,
    pub shadow: f32,
    pub blur: f32,
    pub leash: Option<Leash>,
    pub hidden: bool,
    pub opaque: bool,
    pub secure: bool,
    pub cursor: bool,
    pub is_confined: bool,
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
            corner_radius: 0.0,
            shadow: 0.0,
            blur: 0.0,
            leash: None,
            hidden: false,
            opaque: false,
            secure: false,
            cursor: false,
            is_confined: false,
            content: Content::None,
            input: Input::None,
            version: 0,
            damage: VecDeque::new(),
        }
    }
}

impl Layer {
    /// Returns what it had before.
    pub(super) fn set_content(&mut self, content: Content, damage: Vec<Rect>) -> Content {
        self.version += 1;
        self.damage.truncate(DAMAGE_HISTORY - 1);
        self.damage.push_front(damage);

        std::mem::replace(&mut self.content, content)
    }

    /// What has changed since `version`, unless that is too long ago to say.
    pub(super) fn damage_since(&self, version: u64) -> Option<impl Iterator<Item = Rect>> {
        let commits = usize::try_from(self.version - version).ok().filter(|commits| *commits <= self.damage.len())?;
        Some(self.damage.iter().take(commits).flatten().copied())
    }
}

//! Changes to layers.

use super::layer::{Content, Input};
use super::leash::{Leash, Spin};
use crate::geometry::{Placement, Projection, Rect};
use crate::id::{DisplayId, LayerId};
use crate::time::Time;

#[derive(Clone, Debug)]
pub enum Change {
    /// Makes an empty layer, with no parent. The caller chooses the id and holds the handle.
    Create,
    /// Gives up the handle. The layer goes once it has no parent either.
    Release,
    Parent(Option<LayerId>),
    /// Makes the layer the root of a display.
    Display {
        id: DisplayId,
        projection: Projection,
        mirror_of: Option<DisplayId>,
    },
    /// For a display's root.
    Spin(Spin),
    /// Among siblings. Negative is behind the parent's own content; ties go to the higher id.
    Z(i32),
    /// Sorts the layer among another's children, while it still inherits from its parent.
    RelativeTo(Option<LayerId>),
    Placement(Placement),
    /// In the layer's own space. It clips children too.
    Crop(Option<Rect>),
    Alpha(f32),
    /// Rounds the layer's buffer and crop, and its children with them.
    CornerRadius(f32),
    /// How far a shadow of that shape reaches.
    Shadow(f32),
    /// The radius with which what is behind that shape is blurred.
    Blur(f32),
    Leash(Option<Leash>),
    Hidden(bool),
    /// Ignores the buffer's alpha channel.
    Opaque(bool),
    /// Black in captures, children included.
    Secure(bool),
    /// Left out of captures that do not ask for the cursor, children included.
    Cursor,
    /// Lets the layer be relative only to others of the same window, so that it cannot rise above its own.
    Confine,
    /// Makes the content a still of what another layer's subtree showed before this transaction.
    Snapshot {
        source: LayerId,
        area: Rect,
        time: Time,
    },
    /// With the parts that changed, in the layer's own space.
    Content(Content, Vec<Rect>),
    Input(Input),
    /// Asks for a frame even if nothing changed, so that a frame callback gets its answer.
    RequestFrame,
}

/// Changes to any number of layers, which appear in the same frame. Setting a value that a layer
/// has already costs nothing, so a writer need not track what it last said.
#[derive(Clone, Debug, Default)]
pub struct Transaction(Vec<(LayerId, Change)>);

impl Transaction {
    pub fn set(&mut self, layer: LayerId, change: Change) -> &mut Self {
        self.0.push((layer, change));
        self
    }

    pub fn append(&mut self, mut later: Self) {
        if self.0.is_empty() { *self = later } else { self.0.append(&mut later.0) }
    }

    pub fn create(&mut self, layer: LayerId, parent: Option<LayerId>) -> &mut Self {
        self.set(layer, Change::Create).set(layer, Change::Parent(parent))
    }

    /// Takes the layer out of the tree and gives up its handle.
    pub fn remove(&mut self, layer: LayerId) -> &mut Self {
        self.set(layer, Change::Parent(None)).set(layer, Change::Release)
    }
}

impl IntoIterator for Transaction {
    type Item = (LayerId, Change);
    type IntoIter = std::vec::IntoIter<Self::Item>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

use super::layer::{Content, Fade, Input};
use crate::geometry::{Placement, Rect, Size};
use crate::id::{DisplayId, LayerId};

#[derive(Clone, Debug)]
pub enum Change {
    /// Makes an empty layer, with no parent. The caller chooses the id and holds the handle.
    Create,
    /// Gives up the handle. The layer goes once it has no parent either.
    Release,
    Parent(Option<LayerId>),
    /// Makes the layer the root of a display.
    Display(DisplayId, Size),
    /// Among siblings. Negative is behind the parent's own content; ties go to the higher id.
    Z(i32),
    /// Sorts the layer among another's children, while it still inherits from its parent.
    RelativeTo(Option<LayerId>),
    Placement(Placement),
    /// In the layer's own space. It clips children too.
    Crop(Option<Rect>),
    Alpha(f32),
    Fade(Option<Fade>),
    Hidden(bool),
    /// Ignores the buffer's alpha channel.
    Opaque(bool),
    /// Black in captures, children included.
    Secure(bool),
    /// Left out of captures that do not ask for the cursor, children included.
    Cursor,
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

//! The layers, the links between them, and the buffers that they hold.

use rustc_hash::FxHashMap;

use super::layer::{Content, Layer};
use crate::geometry::Rect;
use crate::id::{BufferId, LayerId};

#[derive(Debug, Default)]
pub(super) struct LayerTree {
    /// Boxed, so that the table stays small enough to grow cheaply.
    layers: FxHashMap<LayerId, Box<Layer>>,
    /// What each mirror shows.
    mirrors: FxHashMap<LayerId, LayerId>,
    /// How many layers show each buffer.
    holders: FxHashMap<BufferId, usize>,
    pub dropped_buffers: Vec<BufferId>,
}

impl LayerTree {
    pub fn get(&self, id: LayerId) -> Option<&Layer> {
        self.layers.get(&id).map(Box::as_ref)
    }

    pub fn get_mut(&mut self, id: LayerId) -> Option<&mut Layer> {
        self.layers.get_mut(&id).map(Box::as_mut)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (LayerId, &Layer)> {
        self.layers.iter().map(|(id, layer)| (*id, &**layer))
    }

    /// Those of these layers that are not hidden.
    pub fn shown<'a>(&'a self, ids: &'a [LayerId]) -> impl Iterator<Item = (LayerId, &'a Layer)> {
        ids.iter().map(|id| (*id, &*self.layers[id])).filter(|(_, layer)| !layer.hidden)
    }

    /// The layer, then its ancestors.
    pub fn lineage(&self, id: LayerId) -> impl Iterator<Item = (LayerId, &Layer)> {
        let entry = |id| Some((id, self.get(id)?));
        std::iter::successors(entry(id), move |(_, layer)| entry(layer.parent?))
    }

    pub fn is_secure(&self, id: LayerId) -> bool {
        self.lineage(id).any(|(_, layer)| layer.secure)
    }

    pub fn is_mirrored(&self, id: LayerId) -> bool {
        !self.mirrors.is_empty() && self.lineage(id).any(|(id, _)| self.mirrors.values().any(|source| *source == id))
    }

    pub fn create(&mut self, id: LayerId) {
        self.layers.insert(id, Box::default());
    }

    pub fn set_content(&mut self, id: LayerId, content: Content, damage: Vec<Rect>) {
        match content {
            Content::Mirror(source) if self.layers.contains_key(&id) => self.mirrors.insert(id, source),
            _ => self.mirrors.remove(&id),
        };

        for buffer in content.buffer_ids() {
            *self.holders.entry(buffer).or_default() += 1;
        }

        // Content for a layer that has gone is let go of as it comes.
        let old = match self.layers.get_mut(&id) {
            Some(layer) => layer.set_content(content, damage),
            None => content,
        };

        for buffer in old.buffer_ids() {
            let count = self.holders.entry(buffer).or_insert(1);
            *count -= 1;
            if *count == 0 {
                self.holders.remove(&buffer);
                self.dropped_buffers.push(buffer);
            }
        }
    }

    /// A move that would make a cycle is ignored.
    pub fn reparent(&mut self, id: LayerId, parent: Option<LayerId>) {
        let parent = parent.filter(|parent| self.layers.contains_key(parent));
        let makes_cycle = parent.is_some_and(|parent| self.lineage(parent).any(|(ancestor, _)| ancestor == id));
        let Some(layer) = self.layers.get_mut(&id).filter(|_| !makes_cycle) else { return };

        let old = std::mem::replace(&mut layer.parent, parent);
        let has_handle = layer.has_handle;
        if let Some(old) = old.and_then(|old| self.layers.get_mut(&old)) {
            old.children.retain(|child| *child != id);
        }

        match parent.and_then(|parent| self.layers.get_mut(&parent)) {
            Some(parent) => parent.children.push(id),
            None if !has_handle => self.destroy(id),
            None => {}
        }
    }

    pub fn set_anchor(&mut self, id: LayerId, anchor: Option<LayerId>) {
        let anchor = anchor.filter(|anchor| self.layers.contains_key(anchor));
        let Some(layer) = self.layers.get_mut(&id) else { return };

        let old = std::mem::replace(&mut layer.relative_to, anchor);
        if let Some(old) = old.and_then(|old| self.layers.get_mut(&old)) {
            old.relatives.retain(|relative| *relative != id);
        }
        if let Some(anchor) = anchor.and_then(|anchor| self.layers.get_mut(&anchor)) {
            anchor.relatives.push(id);
        }
    }

    /// A layer lives while it has a handle or a parent, so a window can fade out after its client
    /// has destroyed the surface.
    pub fn release(&mut self, id: LayerId) {
        let Some(layer) = self.layers.get_mut(&id) else { return };
        layer.has_handle = false;
        if layer.parent.is_none() {
            self.destroy(id);
        }
    }

    fn destroy(&mut self, id: LayerId) {
        let mut doomed = vec![id];

        while let Some(id) = doomed.pop() {
            self.set_anchor(id, None);
            self.set_content(id, Content::None, Vec::new());
            let Some(layer) = self.layers.remove(&id) else { continue };

            for relative in layer.relatives {
                self.set_anchor(relative, None);
            }

            for id in layer.children {
                let Some(child) = self.layers.get_mut(&id) else { continue };
                child.parent = None;
                if !child.has_handle {
                    doomed.push(id);
                }
            }
        }
    }
}

//! Clients' buffers as textures. Of one in memory, only what has been drawn from is ever uploaded.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use anyhow::Result;
use rustc_hash::FxHashMap;
use smithay::backend::allocator::Buffer;
use smithay::backend::allocator::dmabuf::{Dmabuf, WeakDmabuf};

use super::context::{Gl, Imported, TEXTURE_EXTERNAL, Texture};
use super::gpu::Gpu;
use crate::geometry::{Rect, Region};
use crate::id::BufferId;
use crate::render::{Pixels, Sources, size_of};

struct Copy {
    texture: Texture,
    uploaded: Region,
}

#[derive(Default)]
pub(super) struct Textures {
    copies: FxHashMap<BufferId, Copy>,
    /// Those of the last frame's buffers that have been replaced, usually by others of the same size.
    spare: Vec<Texture>,
    imports: FxHashMap<WeakDmabuf, (Texture, Imported)>,
}

impl Textures {
    pub fn keep_only(&mut self, sources: &Sources) {
        self.spare = self.copies.extract_if(|id, _| !sources.contains_key(id)).map(|(_, copy)| copy.texture).collect();
        self.imports.retain(|dmabuf, _| !dmabuf.is_gone());
    }

    /// Call it inside `guarded`.
    pub fn of_memory(&mut self, gl: &Rc<Gl>, id: BufferId, pixels: &Pixels, needed: &[Rect]) -> Result<&Texture> {
        let copy = match self.copies.entry(id) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => {
                let texture = match self.spare.iter().position(|spare| spare.size == pixels.size()) {
                    Some(index) => self.spare.swap_remove(index),
                    None => Texture::blank(gl, pixels.size())?,
                };

                slot.insert(Copy { texture, uploaded: Region::default() })
            }
        };

        // Once the region is complicated, it is cheaper to be done with it.
        let whole = [Rect::from(pixels.size())];
        let needed = if copy.uploaded.rects().len() + needed.len() > Region::SIMPLE { &whole } else { needed };

        for rect in needed.iter().map(|rect| rect.intersection(whole[0])) {
            let missing = Region::from(rect).without(&copy.uploaded);
            for part in missing.rects() {
                copy.texture.upload(*part, pixels.all(), pixels.stride());
            }
            copy.uploaded.add(rect);
        }
        Ok(&copy.texture)
    }

    pub fn of_device(&mut self, gl: &Rc<Gl>, gpu: &Gpu, dmabuf: &Dmabuf) -> Result<&Texture> {
        match self.imports.entry(dmabuf.weak()) {
            Entry::Occupied(known) => {
                let (texture, image) = known.into_mut();
                texture.refresh(image).map(|()| &*texture)
            }
            Entry::Vacant(slot) => {
                let image = gpu.import(dmabuf)?;
                let is_plain = gpu.target_formats().contains(&dmabuf.format());
                let kind = if is_plain { glow::TEXTURE_2D } else { TEXTURE_EXTERNAL };
                Ok(&slot.insert((Texture::of_image(gl, kind, size_of(dmabuf), &image)?, image)).0)
            }
        }
    }
}

//! The GLES 2 renderer.
//!
//! Memory holds blue where GL expects red. Swapping the two in a shader, when a source and its target
//! disagree, spares the BGRA extensions.

mod blur;
mod context;
mod gpu;
mod painting;
mod programs;
mod textures;

use std::rc::Rc;

use anyhow::Result;
pub use gpu::Gpu;
use rustc_hash::FxHashMap;
use smithay::backend::allocator::dmabuf::{Dmabuf, WeakDmabuf};

use self::context::{Gl, Target, Texture};
use self::painting::Tools;
use super::{Artwork, Canvas, size_of};
use crate::geometry::{Rect, Region};

pub(super) struct Gles {
    pub gpu: Gpu,
    gl: Rc<Gl>,
    tools: Tools,
    /// What is drawn for memory is read back from here.
    sheet: Option<Target>,
    read_back: Vec<u32>,
    targets: FxHashMap<WeakDmabuf, Target>,
}

impl Gles {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let gl = Gl::new(&gpu.display)?;
        let tools = Tools::new(&gl, gpu)?;
        Ok(Self { gpu: gpu.clone(), gl, tools, sheet: None, read_back: Vec::new(), targets: FxHashMap::default() })
    }

    pub fn draw_to_memory(&mut self, artwork: Artwork<'_>, damage: &Region, canvas: &mut Canvas<'_>) -> Result<()> {
        let size = artwork.picture.stored_size();
        let sheet = match self.sheet.take().filter(|sheet| sheet.texture.size == size) {
            Some(sheet) => sheet,
            None => Target::new(Texture::blank(&self.gl, size)?)?,
        };

        self.tools.paint(artwork, damage, self.sheet.insert(sheet), true)?;

        for rect in damage.within(Rect::from(size)) {
            self.gl.read(rect, &mut self.read_back);
            for (row, y) in self.read_back.chunks(rect.width() as usize).zip(rect.top as usize..) {
                canvas.pixels[y * canvas.stride + rect.left as usize..][..row.len()].copy_from_slice(row);
            }
        }
        self.gl.check()
    }

    pub fn draw_to_device(&mut self, artwork: Artwork<'_>, damage: &Region, dmabuf: &Dmabuf) -> Result<()> {
        self.targets.retain(|dmabuf, _| !dmabuf.is_gone());
        if !self.targets.contains_key(&dmabuf.weak()) {
            let texture = Texture::of_image(&self.gl, glow::TEXTURE_2D, size_of(dmabuf), &self.gpu.import(dmabuf)?)?;
            self.targets.insert(dmabuf.weak(), Target::new(texture)?);
        }

        self.tools.paint(artwork, damage, &self.targets[&dmabuf.weak()], false)?;
        self.gl.wait()
    }
}

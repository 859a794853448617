//! Following the plan, with a pen for each item.

use std::rc::Rc;

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::blur;
use super::context::{Gl, Target, Texture};
use super::gpu::Gpu;
use super::programs::{Ink, Matrix, Pen, Programs};
use super::textures::Textures;
use crate::geometry::{Insets, Placement, Point, Rect, RectF, Region};
use crate::render::plan::{self, Strokes};
use crate::render::{Artwork, Image};
use crate::scene::{Item, SHADOW_ALPHA, Source, blur_plan};

pub(super) struct Tools {
    gl: Rc<Gl>,
    gpu: Gpu,
    programs: Programs,
    textures: Textures,
}

struct Job<'a> {
    artwork: Artwork<'a>,
    /// Whether the target has its channels in memory's order.
    is_for_memory: bool,
    /// The cells of each blurring item, and where they lie, by its place in the picture.
    blurs: FxHashMap<usize, (Target, Placement)>,
}

impl Tools {
    pub fn new(gl: &Rc<Gl>, gpu: &Gpu) -> Result<Self> {
        Ok(Self { gl: gl.clone(), gpu: gpu.clone(), programs: Programs::new(gl)?, textures: Textures::default() })
    }

    /// Leaves `target` as the present one.
    pub fn paint(&mut self, artwork: Artwork<'_>, damage: &Region, target: &Target, is_for_memory: bool) -> Result<()> {
        let picture = artwork.picture;
        let damage = plan::upright_damage(artwork.picture, damage);
        let mut job = Job { artwork, is_for_memory, blurs: FxHashMap::default() };
        self.textures.keep_only(artwork.sources);

        for plan::Blur { index, radius, source, .. } in plan::blurs(picture, &damage) {
            let behind = Target::new(Texture::blank(&self.gl, source.size())?)?;
            let corner = Placement::at(source.left, source.top);

            self.paint_items(
                &job,
                index,
                &source.into(),
                Matrix::to_target(source.size(), |point| corner.to_inner(point)),
            )?;

            let cell = f64::from(blur_plan(radius).cell);
            job.blurs
                .insert(index, (blur::blur(&self.gl, &mut self.programs, behind, radius)?, corner.scaled(cell, cell)));
        }

        target.enter();
        let size = target.texture.size;
        if picture.angle != 0.0 {
            self.programs.fill(&Rect::from(size).into(), Pen::BLACK, Matrix::to_target(size, |point| point))?;
        }

        let projection =
            Matrix::to_target(size, |point| picture.orientation.to_stored(picture.swing(point), picture.size));
        self.paint_items(&job, picture.items.len(), &damage, projection)
    }

    fn paint_items(&mut self, job: &Job<'_>, count: usize, damage: &Region, projection: Matrix) -> Result<()> {
        let picture = job.artwork.picture;
        self.programs.fill(&picture.background.intersection(damage), Pen::BLACK, projection)?;

        for strokes in plan::strokes(picture, count, damage) {
            // A fault in what has been drawn so far must not pass for one of this client's buffer.
            self.gl.check()?;
            let pen = job.artwork.guarded(|| job.pen_for(&strokes, &self.gl, &self.gpu, &mut self.textures));
            let pen = pen.unwrap_or(Pen::BLACK);

            self.programs.fill(&strokes.replacing, pen, projection)?;
            self.programs.fill(&strokes.blending, Pen { blends: true, ..pen }, projection)?;
            self.programs.fill(
                &strokes.trimming,
                Pen { blends: true, outline: strokes.item.rounded, ..pen },
                projection,
            )?;
        }
        Ok(())
    }
}

impl Job<'_> {
    /// Gives nothing for a buffer that the GPU cannot take, such as one that is too large for it.
    fn pen_for<'a>(
        &'a self,
        strokes: &Strokes<'_>,
        gl: &Rc<Gl>,
        gpu: &Gpu,
        textures: &'a mut Textures,
    ) -> Option<Pen<'a>> {
        let item = strokes.item;
        let alpha = f32::from(strokes.item.alpha) / 255.0;

        let (ink, tint) = match item.source {
            Source::Color(color) => {
                let [_, red, green, blue] = color.to_be_bytes().map(|channel| f32::from(channel) / 255.0);
                (Ink::Color, if self.is_for_memory { [blue, green, red, 1.0] } else { [red, green, blue, 1.0] })
            }
            Source::Shadow { caster, length } => {
                let (caster, spread) = caster.shadow(length);
                (Ink::Shadow { caster, spread }, [0.0, 0.0, 0.0, SHADOW_ALPHA])
            }
            Source::Blur { .. } => {
                let (Target { texture, .. }, placement) = self.blurs.get(&strokes.index)?;
                let sampling = Matrix::to_texture(texture.size, |point| placement.to_inner(point));
                (Ink::Image { texture, sampling, is_smooth: true, is_opaque: true, is_swapped: false }, [1.0; 4])
            }
            Source::Buffer { id, size, has_alpha, .. } => {
                let image = self.artwork.image_of(item)?;
                let (texture, is_inverted) = match image {
                    Image::Memory(pixels) => (textures.of_memory(gl, id, pixels, &needed(strokes)), false),
                    Image::Device(dmabuf) => (textures.of_device(gl, gpu, dmabuf), dmabuf.y_inverted()),
                };

                let texture =
                    texture.inspect_err(|error| tracing::debug!("a buffer is drawn black: {error:#}")).ok()?;

                let sampling = Matrix::to_texture(size, |point| {
                    let Point { x, y } = plan::to_buffer(item, point);
                    Point::new(x, if is_inverted { f64::from(size.height) - y } else { y })
                });

                let is_smooth = !item.source.is_unscaled(item.dest);
                let is_swapped = image.pixels().is_some() != self.is_for_memory;
                (Ink::Image { texture, sampling, is_smooth, is_opaque: !has_alpha, is_swapped }, [1.0; 4])
            }
        };

        Some(Pen { tint: tint.map(|channel| channel * alpha), ..Pen::plain(ink) })
    }
}

/// The parts of its buffer that some strokes read, with a rim for the filter.
fn needed(strokes: &Strokes<'_>) -> Vec<Rect> {
    let read = |item: &Item, rect: Rect| {
        let RectF { min, max } = rect.into();
        RectF::spanning(plan::to_buffer(item, min), plan::to_buffer(item, max)).round_out().grow(Insets::even(1))
    };

    let rects = [&strokes.replacing, &strokes.blending, &strokes.trimming].into_iter().flat_map(Region::rects);
    rects.map(|rect| read(strokes.item, *rect)).collect()
}

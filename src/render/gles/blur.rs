//! The CPU renderer's blur, in passes: shrink along each axis, then three box filters along each.

use std::rc::Rc;

use anyhow::Result;

use super::context::{Gl, Target, Texture};
use super::programs::{Ink, Matrix, Pen, Programs};
use crate::geometry::{Point, Rect, Size};
use crate::scene::blur_plan;

/// Along one axis, each texel becomes the mean of `count`, starting from `stride` times its own place plus `first`.
struct Pass {
    is_across: bool,
    stride: i32,
    first: i32,
    count: i32,
}

/// Returns the cells, which are to be stretched back.
pub(super) fn blur(gl: &Rc<Gl>, programs: &mut Programs, mut source: Target, radius: i32) -> Result<Target> {
    let plan = blur_plan(radius);
    let shrink = |is_across| Pass { is_across, stride: plan.cell, first: 0, count: plan.cell };
    let filter = |is_across| Pass { is_across, stride: 1, first: -plan.box_radius, count: 2 * plan.box_radius + 1 };

    for pass in [true, false].map(shrink).into_iter().chain([true, false].repeat(3).into_iter().map(filter)) {
        source = pass.run(gl, programs, &source.texture)?;
    }
    Ok(source)
}

impl Pass {
    fn run(&self, gl: &Rc<Gl>, programs: &mut Programs, texture: &Texture) -> Result<Target> {
        let Size { width, height } = texture.size;
        let shrunk = |length: i32| (length + self.stride - 1) / self.stride;
        let start = |middle: f64| (middle - 0.5) * f64::from(self.stride) + f64::from(self.first) + 0.5;

        let (size, step) = if self.is_across {
            (Size::new(shrunk(width), height), [1.0 / width as f32, 0.0])
        } else {
            (Size::new(width, shrunk(height)), [0.0, 1.0 / height as f32])
        };

        let sampling = Matrix::to_texture(texture.size, |Point { x, y }| {
            if self.is_across { Point::new(start(x), y) } else { Point::new(x, start(y)) }
        });

        let target = Target::new(Texture::blank(gl, size)?)?;
        let ink = Ink::Average { texture, sampling, step, count: self.count, repeats_edge: self.stride == 1 };
        programs.fill(&Rect::from(size).into(), Pen::plain(ink), Matrix::to_target(size, |point| point))?;
        Ok(target)
    }
}

//! The shaders, each compiled on first use, and the one call that draws.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use anyhow::{Result, anyhow, ensure};
use glow::HasContext;
use rustc_hash::FxHashMap;

use super::context::{Gl, TEXTURE_EXTERNAL, Texture};
use crate::geometry::{Point, Rect, Region, Size};
use crate::scene::Rounded;

/// The most pixels in a blur's cell, and cells in its box, along one axis.
const MAX_TAPS: i32 = 17;

/// An affine map, column by column.
#[derive(Clone, Copy, Default)]
pub(super) struct Matrix([f32; 9]);

impl Matrix {
    /// For a map to the pixels of something of this size, which then runs from 0 to 1.
    pub fn to_texture(size: Size, map: impl Fn(Point) -> Point) -> Self {
        Self::of(|point| Point::new(map(point).x / f64::from(size.width), map(point).y / f64::from(size.height)))
    }

    /// The same, from -1 to 1.
    pub fn to_target(size: Size, map: impl Fn(Point) -> Point) -> Self {
        let across = |value: f64, length: i32| 2.0 * value / f64::from(length) - 1.0;
        Self::of(|point| Point::new(across(map(point).x, size.width), across(map(point).y, size.height)))
    }

    fn of(map: impl Fn(Point) -> Point) -> Self {
        let [origin, right, down] = [(0, 0), (1, 0), (0, 1)].map(|(x, y)| map(Point::new(x, y)));
        let columns = [
            right.x - origin.x,
            right.y - origin.y,
            0.0,
            down.x - origin.x,
            down.y - origin.y,
            0.0,
            origin.x,
            origin.y,
            1.0,
        ];
        Self(columns.map(|value| value as f32))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Ink<'a> {
    Color,
    Image {
        texture: &'a Texture,
        sampling: Matrix,
        is_smooth: bool,
        is_opaque: bool,
        is_swapped: bool,
    },
    Shadow {
        caster: Rounded,
        spread: f32,
    },
    /// The mean of some texels, each a step further. Those past the edge repeat it, or else are left out.
    Average {
        texture: &'a Texture,
        sampling: Matrix,
        step: [f32; 2],
        count: i32,
        repeats_edge: bool,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Pen<'a> {
    pub ink: Ink<'a>,
    pub tint: [f32; 4],
    pub outline: Option<Rounded>,
    pub blends: bool,
}

impl<'a> Pen<'a> {
    pub const BLACK: Self = Self { tint: [0.0, 0.0, 0.0, 1.0], ..Self::plain(Ink::Color) };

    pub const fn plain(ink: Ink<'a>) -> Self {
        Self { ink, tint: [1.0; 4], outline: None, blends: false }
    }

    fn variant(&self) -> Variant {
        let (source, is_swapped) = match self.ink {
            Ink::Color => ("COLOR", false),
            Ink::Image { texture, is_swapped, .. } if texture.kind == TEXTURE_EXTERNAL => ("EXTERNAL", is_swapped),
            Ink::Image { is_swapped, .. } => ("TEXTURE", is_swapped),
            Ink::Shadow { .. } => ("SHADOW", false),
            Ink::Average { .. } => ("AVERAGE", false),
        };

        [Some(source), is_swapped.then_some("SWAPPED"), self.outline.map(|_| "ROUNDED")]
    }
}

/// What the fragment shader is compiled with.
type Variant = [Option<&'static str>; 3];

/// The programs and the vertex buffer go with their context.
pub(super) struct Programs {
    gl: Rc<Gl>,
    compiled: FxHashMap<Variant, glow::Program>,
}

impl Programs {
    pub fn new(gl: &Rc<Gl>) -> Result<Self> {
        // SAFETY: the context is current, and the attribute is an offset into the buffer that is bound.
        unsafe {
            gl.bind_buffer(glow::ARRAY_BUFFER, Some(gl.create_buffer().map_err(|fault| anyhow!(fault))?));
            gl.vertex_attrib_pointer_f32(0, 2, glow::FLOAT, false, 0, 0);
            gl.enable_vertex_attrib_array(0);
            gl.blend_func(glow::ONE, glow::ONE_MINUS_SRC_ALPHA);
            gl.disable(glow::DITHER);
        }

        Ok(Self { gl: gl.clone(), compiled: FxHashMap::default() })
    }

    pub fn fill(&mut self, region: &Region, pen: Pen<'_>, projection: Matrix) -> Result<()> {
        if region.is_empty() {
            return Ok(());
        }

        let program = match self.compiled.entry(pen.variant()) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(slot) => *slot.insert(compile(&self.gl, pen.variant())?),
        };

        let corners = |&Rect { left, top, right, bottom }: &Rect| {
            [left, top, right, top, left, bottom, right, top, right, bottom, left, bottom].map(|edge| edge as f32)
        };

        let vertices: Vec<f32> = region.rects().iter().flat_map(corners).collect();

        let gl = &self.gl;

        // SAFETY: the context is current, and the buffer has as many vertices as are drawn.
        unsafe {
            gl.use_program(Some(program));
            self.load(program, pen, projection);
            if pen.blends {
                gl.enable(glow::BLEND);
            } else {
                gl.disable(glow::BLEND);
            }

            gl.buffer_data_u8_slice(glow::ARRAY_BUFFER, bytemuck::cast_slice(&vertices), glow::STREAM_DRAW);
            gl.draw_arrays(glow::TRIANGLES, 0, vertices.len() as i32 / 2);
        }
        Ok(())
    }

    fn load(&self, program: glow::Program, pen: Pen<'_>, projection: Matrix) {
        let set = |name: &str, values: &[f32]| self.set_uniform(program, name, values);
        let edges = |rect: Rect| [rect.left, rect.top, rect.right, rect.bottom].map(|edge| edge as f32);

        set("projection", &projection.0);
        set("tint", &pen.tint);
        if let Some(Rounded { rect, radius }) = pen.outline {
            set("outline", &edges(rect));
            set("outline_radius", &[radius]);
        }

        match pen.ink {
            Ink::Color => {}
            Ink::Image { texture, sampling, is_smooth, is_opaque, .. } => {
                texture.bind(is_smooth);
                set("sampling", &sampling.0);
                set("least_alpha", &[is_opaque.into()]);
            }
            Ink::Shadow { caster, spread } => {
                set("caster", &edges(caster.rect));
                set("caster_radius", &[caster.radius]);
                set("spread", &[spread]);
            }
            Ink::Average { texture, sampling, step, count, repeats_edge } => {
                texture.bind(false);
                set("sampling", &sampling.0);
                set("tap_step", &step);
                set("tap_count", &[count as f32]);
                set("tap_limit", &[if repeats_edge { MAX_TAPS as f32 } else { 1.0 }]);
            }
        }
    }

    fn set_uniform(&self, program: glow::Program, name: &str, values: &[f32]) {
        let gl = &self.gl;

        // SAFETY: the context is current, and each call reads no more than the slice has.
        unsafe {
            let place = gl.get_uniform_location(program, name);
            match values.len() {
                1 => gl.uniform_1_f32_slice(place.as_ref(), values),
                2 => gl.uniform_2_f32_slice(place.as_ref(), values),
                4 => gl.uniform_4_f32_slice(place.as_ref(), values),
                _ => gl.uniform_matrix_3_f32_slice(place.as_ref(), false, values),
            }
        }
    }
}

fn compile(gl: &Gl, variant: Variant) -> Result<glow::Program> {
    let defines: String = variant.into_iter().flatten().map(|name| format!("#define {name}\n")).collect();
    let stages =
        [(glow::VERTEX_SHADER, include_str!("shader.vert")), (glow::FRAGMENT_SHADER, include_str!("shader.frag"))];

    // SAFETY: the context is current, and no call is given a pointer.
    unsafe {
        let program = gl.create_program().map_err(|fault| anyhow!(fault))?;
        for (stage, source) in stages {
            let shader = gl.create_shader(stage).map_err(|fault| anyhow!(fault))?;
            gl.shader_source(shader, &format!("#version 100\n#define MAX_TAPS {MAX_TAPS}\n{defines}{source}"));
            gl.compile_shader(shader);

            ensure!(
                gl.get_shader_compile_status(shader),
                "a shader does not compile: {}",
                gl.get_shader_info_log(shader)
            );
            gl.attach_shader(program, shader);
            gl.delete_shader(shader);
        }

        gl.bind_attrib_location(program, 0, "position");
        gl.link_program(program);
        ensure!(gl.get_program_link_status(program), "the shaders do not link: {}", gl.get_program_info_log(program));
        Ok(program)
    }
}

//! A GLES context, and safe handles to what lives in it.
//!
//! A thread has one context at a time, which is current for as long as it exists. Every handle keeps its
//! context alive and cannot leave the thread, and no call is given a pointer, so the calls here are sound.

use std::ffi::c_void;
use std::ops::Deref;
use std::rc::Rc;

use anyhow::{Context, Result, anyhow, ensure};
use glow::{HasContext, PixelPackData, PixelUnpackData};
use smithay::backend::egl::ffi::egl;
use smithay::backend::egl::{EGLContext, EGLDisplay, get_proc_address};

use crate::geometry::{Rect, Size};

/// From GL_OES_EGL_image_external, for layouts such as YUV that only the driver can sample.
pub(super) const TEXTURE_EXTERNAL: u32 = 0x8d65;

type AttachImage = unsafe extern "system" fn(target: u32, image: *const c_void);

pub(super) struct Gl {
    functions: glow::Context,
    attach_image: Option<AttachImage>,
    _context: EGLContext,
}

impl Deref for Gl {
    type Target = glow::Context;

    fn deref(&self) -> &glow::Context {
        &self.functions
    }
}

impl Gl {
    pub fn new(display: &EGLDisplay) -> Result<Rc<Self>> {
        let context = EGLContext::new(display).context("EGL gives no GLES context")?;

        // SAFETY: the context is new, so it is current nowhere else. The function has this signature by its extension.
        let (functions, attach_image) = unsafe {
            context.make_current().context("the GLES context cannot be used")?;
            let attach_image = get_proc_address("glEGLImageTargetTexture2DOES");
            (
                glow::Context::from_loader_function(|name| get_proc_address(name)),
                std::mem::transmute::<*const c_void, Option<AttachImage>>(attach_image),
            )
        };

        let has_rows =
            functions.version().major >= 3 || functions.supported_extensions().contains("GL_EXT_unpack_subimage");
        ensure!(has_rows, "the driver lacks GL_EXT_unpack_subimage");
        Ok(Rc::new(Self { functions, attach_image, _context: context }))
    }

    /// Fails if any call has since this was last asked.
    pub fn check(&self) -> Result<()> {
        // SAFETY: see the top of this file.
        let code = unsafe { self.get_error() };
        ensure!(code == glow::NO_ERROR, "the driver reports error {code:#x}");
        Ok(())
    }

    /// Waits for the drawing, so that its target can be shown and its sources given back.
    pub fn wait(&self) -> Result<()> {
        // SAFETY: see the top of this file.
        unsafe { self.finish() };
        self.check()
    }

    /// Reads a rectangle of the present target, row after row.
    pub fn read(&self, rect: Rect, pixels: &mut Vec<u32>) {
        pixels.resize(rect.width() as usize * rect.height() as usize, 0);
        let bytes = PixelPackData::Slice(Some(bytemuck::cast_slice_mut(pixels)));

        // SAFETY: the slice has just been given the rectangle's size.
        unsafe {
            self.read_pixels(rect.left, rect.top, rect.width(), rect.height(), glow::RGBA, glow::UNSIGNED_BYTE, bytes);
        }
    }
}

pub(super) struct Texture {
    gl: Rc<Gl>,
    name: glow::Texture,
    pub kind: u32,
    pub size: Size,
}

impl Texture {
    /// Its contents are undefined.
    pub fn blank(gl: &Rc<Gl>, size: Size) -> Result<Self> {
        let texture = Self::new(gl, glow::TEXTURE_2D, size)?;
        let format = glow::RGBA;
        let nothing = PixelUnpackData::Slice(None);

        // SAFETY: see the top of this file.
        unsafe {
            gl.tex_image_2d(
                texture.kind,
                0,
                format as i32,
                size.width,
                size.height,
                0,
                format,
                glow::UNSIGNED_BYTE,
                nothing,
            );
        }

        gl.check().map(|()| texture)
    }

    pub fn of_image(gl: &Rc<Gl>, kind: u32, size: Size, image: &Imported) -> Result<Self> {
        let texture = Self::new(gl, kind, size)?;
        texture.refresh(image).map(|()| texture)
    }

    fn new(gl: &Rc<Gl>, kind: u32, size: Size) -> Result<Self> {
        // SAFETY: see the top of this file.
        let name = unsafe { gl.create_texture() }.map_err(|fault| anyhow!(fault))?;
        let texture = Self { gl: gl.clone(), name, kind, size };

        texture.bind(false);
        texture.set(glow::TEXTURE_WRAP_S, glow::CLAMP_TO_EDGE);
        texture.set(glow::TEXTURE_WRAP_T, glow::CLAMP_TO_EDGE);
        Ok(texture)
    }

    /// Some drivers see what was drawn into an image only when it is attached anew.
    pub fn refresh(&self, image: &Imported) -> Result<()> {
        let attach = self.gl.attach_image.context("the driver lacks GL_OES_EGL_image")?;
        self.bind(false);

        // SAFETY: the image is alive, and of this context's display.
        unsafe { attach(self.kind, image.image) };
        self.gl.check()
    }

    pub fn bind(&self, is_smooth: bool) {
        // SAFETY: see the top of this file.
        unsafe { self.gl.bind_texture(self.kind, Some(self.name)) };

        let filter = if is_smooth { glow::LINEAR } else { glow::NEAREST };
        self.set(glow::TEXTURE_MIN_FILTER, filter);
        self.set(glow::TEXTURE_MAG_FILTER, filter);
    }

    /// Copies a rectangle from the same place of an image of the same size.
    pub fn upload(&self, rect: Rect, pixels: &[u32], stride: usize) {
        let (first, last) = (rect.top as usize * stride, (rect.bottom as usize - 1) * stride);
        let rows = &pixels[first + rect.left as usize..last + rect.right as usize];
        let bytes = PixelUnpackData::Slice(Some(bytemuck::cast_slice(rows)));
        let Size { width, height } = rect.size();

        self.bind(false);

        // SAFETY: the slice runs from the rectangle's first pixel to its last, at this stride.
        unsafe {
            self.gl.pixel_store_i32(glow::UNPACK_ROW_LENGTH, stride as i32);
            self.gl.tex_sub_image_2d(
                self.kind,
                0,
                rect.left,
                rect.top,
                width,
                height,
                glow::RGBA,
                glow::UNSIGNED_BYTE,
                bytes,
            );
        }
    }

    fn set(&self, parameter: u32, value: u32) {
        // SAFETY: see the top of this file.
        unsafe { self.gl.tex_parameter_i32(self.kind, parameter, value as i32) };
    }
}

impl Drop for Texture {
    fn drop(&mut self) {
        // SAFETY: see the top of this file.
        unsafe { self.gl.delete_texture(self.name) };
    }
}

/// A texture that can be drawn into. Its first row is at y = -1 in clip space.
pub(super) struct Target {
    framebuffer: glow::Framebuffer,
    pub texture: Texture,
}

impl Target {
    pub fn new(texture: Texture) -> Result<Self> {
        let gl = texture.gl.clone();

        // SAFETY: see the top of this file.
        let framebuffer = unsafe { gl.create_framebuffer() }.map_err(|fault| anyhow!(fault))?;
        let target = Self { framebuffer, texture };

        target.enter();

        // SAFETY: see the top of this file.
        let status = unsafe {
            let Texture { kind, name, .. } = target.texture;
            gl.framebuffer_texture_2d(glow::FRAMEBUFFER, glow::COLOR_ATTACHMENT0, kind, Some(name), 0);
            gl.check_framebuffer_status(glow::FRAMEBUFFER)
        };

        ensure!(status == glow::FRAMEBUFFER_COMPLETE, "the driver cannot draw into the buffer (status {status:#x})");
        Ok(target)
    }

    /// From now on, drawing goes here.
    pub fn enter(&self) {
        let Texture { gl, size, .. } = &self.texture;

        // SAFETY: see the top of this file.
        unsafe {
            gl.bind_framebuffer(glow::FRAMEBUFFER, Some(self.framebuffer));
            gl.viewport(0, 0, size.width, size.height);
        }
    }
}

impl Drop for Target {
    fn drop(&mut self) {
        // SAFETY: see the top of this file.
        unsafe { self.texture.gl.delete_framebuffer(self.framebuffer) };
    }
}

/// A dmabuf as EGL knows it.
pub(super) struct Imported {
    pub display: EGLDisplay,
    pub image: egl::types::EGLImage,
}

impl Drop for Imported {
    fn drop(&mut self) {
        // SAFETY: the image is this display's, and textures that were made from it keep their own reference.
        unsafe { egl::DestroyImageKHR(self.display.get_display_handle().handle, self.image) };
    }
}

//! Finding a GPU through EGL, and what the rest of the compositor may ask of it.

use anyhow::{Context, Result, bail, ensure};
use glow::HasContext;
use smithay::backend::allocator::dmabuf::Dmabuf;
use smithay::backend::allocator::format::{FormatSet, get_bpp};
use smithay::backend::allocator::gbm::GbmDevice;
use smithay::backend::allocator::{Buffer, Format};
use smithay::backend::drm::{DrmDeviceFd, DrmNode, NodeType};
use smithay::backend::egl::native::{EGLNativeDisplay, EGLSurfacelessDisplay};
use smithay::backend::egl::{EGLDevice, EGLDisplay};

use super::context::{Gl, Imported};

/// How Mesa's software drivers name themselves.
const SOFTWARE_DRIVERS: [&str; 4] = ["llvmpipe", "softpipe", "swrast", "Software"];

#[derive(Clone, Debug)]
pub struct Gpu {
    pub(super) display: EGLDisplay,
    pub name: String,
    /// The device that clients should draw with. A software driver may have none.
    pub node: Option<DrmNode>,
    /// The card that it was opened through, whose buffers it can draw into.
    pub card: Option<GbmDevice<DrmDeviceFd>>,
}

impl Gpu {
    /// Prefers the card's own GPU. Where a board has separate devices for display and drawing, Mesa pairs them there too.
    pub(in crate::render) fn open(card: Option<&DrmDeviceFd>, allows_software: bool) -> Result<Self> {
        // SAFETY: the name is a C string, and the library is kept for good. smithay would panic on a missing one.
        let is_installed = !unsafe { libc::dlopen(c"libEGL.so.1".as_ptr(), libc::RTLD_LAZY) }.is_null();
        ensure!(is_installed, "libEGL is not installed");

        let through_card = card.into_iter().map(|card| {
            let card = GbmDevice::new(card.clone()).context("GBM does not start")?;
            Self::on(card.clone(), Some(card))
        });

        let devices = EGLDevice::enumerate().into_iter().flatten().filter(|device| !device.is_software());
        let mut software = None;
        let mut fault = None;

        for opened in through_card.chain(devices.map(|device| Self::on(device, None))) {
            match opened {
                Ok(gpu) if !gpu.is_software() => return Ok(gpu),
                Ok(gpu) => software = software.or(Some(gpu)),
                Err(error) => fault = fault.or(Some(error)),
            }
        }

        match (software, fault) {
            (Some(gpu), _) if allows_software => Ok(gpu),
            (None, _) if allows_software => Self::on(EGLSurfacelessDisplay, None),
            (Some(gpu), _) => bail!("the only GLES driver, {}, is software and would be slower", gpu.name),
            (None, Some(fault)) => Err(fault.context("GLES failed")),
            (None, None) => bail!("no GPU has a GLES driver"),
        }
    }

    fn on(native: impl EGLNativeDisplay + 'static, card: Option<GbmDevice<DrmDeviceFd>>) -> Result<Self> {
        // SAFETY: nothing but smithay makes or terminates EGL displays in this process.
        let display = unsafe { EGLDisplay::new(native) }.context("EGL does not start")?;
        let gl = Gl::new(&display)?;

        // SAFETY: the context is current.
        let name = unsafe { gl.get_parameter_string(glow::RENDERER) };

        let own = EGLDevice::device_for_display(&display).ok().and_then(|device| device.try_get_render_node().ok()?);
        let of_card = card.as_ref().and_then(|card| DrmNode::from_file(card).ok());
        let node = own.or_else(|| of_card?.node_with_type(NodeType::Render)?.ok()).or(of_card);
        Ok(Self { display, name, node, card })
    }

    /// A software driver reads in this process, so it gets only the formats whose extent we can check.
    pub fn texture_formats(&self) -> impl Iterator<Item = Format> {
        let is_software = self.is_software();
        let is_safe = move |format: &Format| !is_software || get_bpp(format.code).is_some();
        self.display.dmabuf_texture_formats().iter().copied().filter(is_safe)
    }

    pub fn target_formats(&self) -> &FormatSet {
        self.display.dmabuf_render_formats()
    }

    pub fn can_read(&self, dmabuf: &Dmabuf) -> bool {
        // smithay has checked that the rows fit the file, but not that the pixels fit the rows.
        let row_bits = get_bpp(dmabuf.format().code).unwrap_or(0) * dmabuf.width() as usize;
        if dmabuf.strides().next().is_none_or(|stride| (stride as usize) * 8 < row_bits) {
            return false;
        }

        // Mesa's software driver can crash if one thread imports a buffer as another lets go of it.
        if self.is_software() {
            return dmabuf.num_planes() == 1 && self.texture_formats().any(|format| format == dmabuf.format());
        }
        self.import(dmabuf).is_ok()
    }

    pub(super) fn import(&self, dmabuf: &Dmabuf) -> Result<Imported> {
        let image = self.display.create_image_from_dmabuf(dmabuf).context("EGL refuses the buffer")?;
        Ok(Imported { display: self.display.clone(), image })
    }

    fn is_software(&self) -> bool {
        SOFTWARE_DRIVERS.iter().any(|driver| self.name.contains(driver))
    }
}

//! `wp_single_pixel_buffer_manager_v1`: a buffer of one colour, which the renderer fills with instead of scaling.

use wayland_protocols::wp::single_pixel_buffer::v1::server::wp_single_pixel_buffer_manager_v1::{
    Request, WpSinglePixelBufferManagerV1,
};
use wayland_server::DisplayHandle;

use super::ShmBuffer;
use crate::geometry::Size;
use crate::render::Pixels;
use crate::wayland::object::{Call, Handled, Object, Violation};
use crate::wayland::{Frontend, object};

pub(in crate::wayland) fn offer(handle: &DisplayHandle) {
    object::offer::<WpSinglePixelBufferManagerV1>(handle, 1, None);
}

impl Object<WpSinglePixelBufferManagerV1> for () {
    fn request(&self, _: &mut Frontend, call: Call<WpSinglePixelBufferManagerV1>, request: Request) -> Handled {
        let Request::CreateU32RgbaBuffer { id, r, g, b, a } = request else { return Ok(()) };
        let channels = [a, r, g, b].map(|channel| (f64::from(channel) / f64::from(u32::MAX) * 255.0).round() as u8);

        let pixels = Pixels::owned(&[u32::from_be_bytes(channels)], Size::new(1, 1)).map_err(Violation::uncoded)?;
        call.init.init(id, ShmBuffer::new(pixels, channels[0] != u8::MAX));
        Ok(())
    }
}

//! `wp_cursor_shape_manager_v1`: a client names a cursor, and we draw it.

use smithay::input::pointer::CursorIcon;
use wayland_protocols::wp::cursor_shape::v1::server::wp_cursor_shape_device_v1::{
    self as device, Shape, WpCursorShapeDeviceV1,
};
use wayland_protocols::wp::cursor_shape::v1::server::wp_cursor_shape_manager_v1::{Request, WpCursorShapeManagerV1};
use wayland_server::DisplayHandle;

use crate::wayland::object::{Call, Handled, Object, Violation};
use crate::wayland::seat::CursorImage;
use crate::wayland::{Frontend, object};

pub(super) fn offer(handle: &DisplayHandle) {
    object::offer::<WpCursorShapeManagerV1>(handle, 2, None);
}

impl Object<WpCursorShapeManagerV1> for () {
    fn request(&self, _: &mut Frontend, call: Call<WpCursorShapeManagerV1>, request: Request) -> Handled {
        if let Request::GetPointer { cursor_shape_device: id, .. }
        | Request::GetTabletToolV2 { cursor_shape_device: id, .. } = request
        {
            call.init.init(id, ());
        }
        Ok(())
    }
}

impl Object<WpCursorShapeDeviceV1> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<WpCursorShapeDeviceV1>, request: device::Request) -> Handled {
        let device::Request::SetShape { shape, .. } = request else { return Ok(()) };
        let icon = shape.into_result().ok().and_then(icon_for);
        let icon = icon.ok_or_else(|| Violation::new(device::Error::InvalidShape, "there is no such shape"))?;

        frontend.seat.set_cursor_image(call.session, CursorImage::Themed(icon));
        Ok(())
    }
}

/// Both take their names from CSS, so `NeResize` is `ne-resize`.
fn icon_for(shape: Shape) -> Option<CursorIcon> {
    let dashed = |letter: char| letter.is_uppercase().then_some('-').into_iter().chain([letter.to_ascii_lowercase()]);
    match shape {
        // These two are not CSS's.
        Shape::DndAsk => Some(CursorIcon::DndAsk),
        Shape::AllResize => Some(CursorIcon::AllResize),
        _ => format!("{shape:?}").chars().flat_map(dashed).skip(1).collect::<String>().parse().ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shape_has_an_icon_of_its_own() {
        let icons: std::collections::HashSet<_> = (1..=36).filter_map(|code| icon_for(code.try_into().ok()?)).collect();
        assert_eq!((icons.len(), icon_for(Shape::NeResize)), (36, Some(CursorIcon::NeResize)));
    }
}

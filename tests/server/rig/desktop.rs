//! What the plain client writes down about bars, lock screens and text input.

use wayland_client::{Connection, Dispatch, Proxy, QueueHandle, delegate_noop};
use wayland_protocols::ext::session_lock::v1::client::*;
use wayland_protocols::wp::text_input::zv3::client::*;
use wayland_protocols::xdg::foreign::zv2::client::*;
use wayland_protocols_misc::zwp_input_method_v2::client::*;
use wayland_protocols_wlr::layer_shell::v1::client::*;

use super::wayland::{Name, Seen, ignore_events, name_of, on};

on!(zwlr_layer_surface_v1::ZwlrLayerSurfaceV1, Name, |seen, surface, event, name| {
    if let zwlr_layer_surface_v1::Event::Configure { serial, width, height } = event {
        surface.ack_configure(serial);
        seen.log.push(format!("{name} {width}x{height}"));
    }
});

on!(ext_session_lock_v1::ExtSessionLockV1, (), |seen, _, event, _| seen.log.push(format!("{event:?}").to_lowercase()));

on!(ext_session_lock_surface_v1::ExtSessionLockSurfaceV1, (), |_, surface, event, _| {
    if let ext_session_lock_surface_v1::Event::Configure { serial, .. } = event {
        surface.ack_configure(serial);
    }
});

on!(zwp_text_input_v3::ZwpTextInputV3, Name, |seen, _, event, name| seen.log.push(match event {
    zwp_text_input_v3::Event::Enter { surface } => format!("{name} enters {}", name_of(&surface)),
    zwp_text_input_v3::Event::Leave { surface } => format!("{name} leaves {}", name_of(&surface)),
    zwp_text_input_v3::Event::CommitString { text: Some(text) } => format!("{name} gets {text}"),
    _ => return,
}));

on!(zwp_input_method_v2::ZwpInputMethodV2, (), |seen, _, event, _| seen.log.push(match event {
    zwp_input_method_v2::Event::Activate => "activated".into(),
    zwp_input_method_v2::Event::Deactivate => "deactivated".into(),
    _ => return,
}));

on!(zwp_input_method_keyboard_grab_v2::ZwpInputMethodKeyboardGrabV2, (), |seen, _, event, _| {
    if let zwp_input_method_keyboard_grab_v2::Event::Key { key, .. } = event {
        seen.input.push(format!("grabbed {key}"));
    }
});

ignore_events! {
    ext_session_lock_manager_v1::ExtSessionLockManagerV1,
    zwlr_layer_shell_v1::ZwlrLayerShellV1,
    zwp_input_method_manager_v2::ZwpInputMethodManagerV2,
    zwp_input_popup_surface_v2::ZwpInputPopupSurfaceV2,
    zwp_text_input_manager_v3::ZwpTextInputManagerV3,
    zxdg_exported_v2::ZxdgExportedV2,
    zxdg_exporter_v2::ZxdgExporterV2,
}

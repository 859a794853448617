//! What the plain client writes down about the protocols of a desktop: bars, lock screens, text input and the like.

use wayland_client::{Connection, Dispatch, Proxy, QueueHandle, delegate_noop};
use wayland_protocols::ext::idle_notify::v1::client::*;
use wayland_protocols::ext::session_lock::v1::client::*;
use wayland_protocols::wp::fractional_scale::v1::client::*;
use wayland_protocols::wp::keyboard_shortcuts_inhibit::zv1::client::*;
use wayland_protocols::wp::security_context::v1::client::*;
use wayland_protocols::wp::tablet::zv2::client::*;
use wayland_protocols::wp::text_input::zv3::client::*;
use wayland_protocols::xdg::dialog::v1::client::*;
use wayland_protocols::xdg::foreign::zv2::client::*;
use wayland_protocols_misc::zwp_input_method_v2::client::*;
use wayland_protocols_wlr::layer_shell::v1::client::*;
use wayland_protocols_wlr::output_power_management::v1::client::*;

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
    zwp_text_input_v3::Event::Enter { .. } if !seen.has_keys => format!("{name} enters before the keyboard"),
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

on!(ext_idle_notification_v1::ExtIdleNotificationV1, (), |seen, _, event, _| seen.log.push(format!("{event:?}")));
on!(wp_fractional_scale_v1::WpFractionalScaleV1, (), |seen, _, event, _| seen.log.push(format!("{event:?}")));
on!(zwlr_output_power_v1::ZwlrOutputPowerV1, (), |seen, _, event, _| seen.log.push(format!("{event:?}")));

on!(zxdg_exported_v2::ZxdgExportedV2, (), |seen, _, event, _| {
    if let zxdg_exported_v2::Event::Handle { handle } = event {
        seen.log.push(handle);
    }
});

on!(zwp_tablet_tool_v2::ZwpTabletToolV2, (), |seen, _, event, _| seen.input.push(match event {
    zwp_tablet_tool_v2::Event::ProximityIn { surface, .. } => format!("pen near {}", name_of(&surface)),
    zwp_tablet_tool_v2::Event::Down { .. } => "pen down".into(),
    zwp_tablet_tool_v2::Event::Pressure { pressure } => format!("pressure {pressure}"),
    zwp_tablet_tool_v2::Event::Up => "pen up".into(),
    _ => return,
}));

impl Dispatch<zwp_tablet_seat_v2::ZwpTabletSeatV2, ()> for Seen {
    fn event(
        _: &mut Self,
        _: &zwp_tablet_seat_v2::ZwpTabletSeatV2,
        _: zwp_tablet_seat_v2::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
    }

    wayland_client::event_created_child!(Seen, zwp_tablet_seat_v2::ZwpTabletSeatV2, [
        zwp_tablet_seat_v2::EVT_TABLET_ADDED_OPCODE => (zwp_tablet_v2::ZwpTabletV2, ()),
        zwp_tablet_seat_v2::EVT_TOOL_ADDED_OPCODE => (zwp_tablet_tool_v2::ZwpTabletToolV2, ())
    ]);
}

ignore_events! {
    ext_idle_notifier_v1::ExtIdleNotifierV1,
    wp_fractional_scale_manager_v1::WpFractionalScaleManagerV1,
    wp_security_context_manager_v1::WpSecurityContextManagerV1,
    wp_security_context_v1::WpSecurityContextV1,
    xdg_dialog_v1::XdgDialogV1,
    xdg_wm_dialog_v1::XdgWmDialogV1,
    zwlr_output_power_manager_v1::ZwlrOutputPowerManagerV1,
    zwp_keyboard_shortcuts_inhibit_manager_v1::ZwpKeyboardShortcutsInhibitManagerV1,
    zwp_keyboard_shortcuts_inhibitor_v1::ZwpKeyboardShortcutsInhibitorV1,
    zwp_tablet_manager_v2::ZwpTabletManagerV2,
    zwp_tablet_v2::ZwpTabletV2,
    ext_session_lock_manager_v1::ExtSessionLockManagerV1,
    zwlr_layer_shell_v1::ZwlrLayerShellV1,
    zwp_input_method_manager_v2::ZwpInputMethodManagerV2,
    zwp_input_popup_surface_v2::ZwpInputPopupSurfaceV2,
    zwp_text_input_manager_v3::ZwpTextInputManagerV3,
    zxdg_exporter_v2::ZxdgExporterV2,
    zxdg_imported_v2::ZxdgImportedV2,
    zxdg_importer_v2::ZxdgImporterV2,
}

//! Well-typed but senseless requests to every interface that the server offers. Most clients are
//! ended for them. The server must only survive, and be left as it was.

use std::collections::BTreeSet;
use std::os::fd::{AsRawFd, OwnedFd};
use std::sync::{Arc, Mutex};

use fanlight::control::dump::Subject;
use wayland_client::Proxy;
use wayland_client::backend::protocol::{AllowNull, Argument, ArgumentType, Interface, Message};
use wayland_client::backend::{Backend, ObjectData, ObjectId};
use wayland_client::protocol::*;
use wayland_protocols::{ext, wp, xdg};

use super::{Dice, NUMBERS, fuzz};
use crate::rig::wayland::Client;
use crate::rig::{KEY_A, Rig};

fn globals() -> [&'static Interface; 49] {
    use ext::image_capture_source::v1::client as sources;
    use fanlight_protocol::client as native;

    [
        wl_compositor::WlCompositor::interface(),
        wl_subcompositor::WlSubcompositor::interface(),
        wl_shm::WlShm::interface(),
        wl_seat::WlSeat::interface(),
        wl_output::WlOutput::interface(),
        wl_data_device_manager::WlDataDeviceManager::interface(),
        xdg::shell::client::xdg_wm_base::XdgWmBase::interface(),
        xdg::xdg_output::zv1::client::zxdg_output_manager_v1::ZxdgOutputManagerV1::interface(),
        xdg::decoration::zv1::client::zxdg_decoration_manager_v1::ZxdgDecorationManagerV1::interface(),
        xdg::activation::v1::client::xdg_activation_v1::XdgActivationV1::interface(),
        wp::fifo::v1::client::wp_fifo_manager_v1::WpFifoManagerV1::interface(),
        wp::commit_timing::v1::client::wp_commit_timing_manager_v1::WpCommitTimingManagerV1::interface(),
        wp::alpha_modifier::v1::client::wp_alpha_modifier_v1::WpAlphaModifierV1::interface(),
        wp::single_pixel_buffer::v1::client::wp_single_pixel_buffer_manager_v1::WpSinglePixelBufferManagerV1::interface(),
        ext::foreign_toplevel_list::v1::client::ext_foreign_toplevel_list_v1::ExtForeignToplevelListV1::interface(),
        ext::image_copy_capture::v1::client::ext_image_copy_capture_manager_v1::ExtImageCopyCaptureManagerV1::interface(),
        sources::ext_output_image_capture_source_manager_v1::ExtOutputImageCaptureSourceManagerV1::interface(),
        sources::ext_foreign_toplevel_image_capture_source_manager_v1::ExtForeignToplevelImageCaptureSourceManagerV1::interface(),
        wp::cursor_shape::v1::client::wp_cursor_shape_manager_v1::WpCursorShapeManagerV1::interface(),
        wp::idle_inhibit::zv1::client::zwp_idle_inhibit_manager_v1::ZwpIdleInhibitManagerV1::interface(),
        wp::pointer_gestures::zv1::client::zwp_pointer_gestures_v1::ZwpPointerGesturesV1::interface(),
        wayland_protocols_wlr::output_management::v1::client::zwlr_output_manager_v1::ZwlrOutputManagerV1::interface(),
        wp::viewporter::client::wp_viewporter::WpViewporter::interface(),
        wp::presentation_time::client::wp_presentation::WpPresentation::interface(),
        wayland_protocols_wlr::screencopy::v1::client::zwlr_screencopy_manager_v1::ZwlrScreencopyManagerV1::interface(),
        wayland_protocols_wlr::virtual_pointer::v1::client::zwlr_virtual_pointer_manager_v1::ZwlrVirtualPointerManagerV1::interface(),
        wayland_protocols_misc::zwp_virtual_keyboard_v1::client::zwp_virtual_keyboard_manager_v1::ZwpVirtualKeyboardManagerV1::interface(),
        wp::fractional_scale::v1::client::wp_fractional_scale_manager_v1::WpFractionalScaleManagerV1::interface(),
        wp::text_input::zv3::client::zwp_text_input_manager_v3::ZwpTextInputManagerV3::interface(),
        wp::primary_selection::zv1::client::zwp_primary_selection_device_manager_v1::ZwpPrimarySelectionDeviceManagerV1::interface(),
        wp::pointer_constraints::zv1::client::zwp_pointer_constraints_v1::ZwpPointerConstraintsV1::interface(),
        wp::relative_pointer::zv1::client::zwp_relative_pointer_manager_v1::ZwpRelativePointerManagerV1::interface(),
        wp::tablet::zv2::client::zwp_tablet_manager_v2::ZwpTabletManagerV2::interface(),
        wp::keyboard_shortcuts_inhibit::zv1::client::zwp_keyboard_shortcuts_inhibit_manager_v1::ZwpKeyboardShortcutsInhibitManagerV1::interface(),
        wp::security_context::v1::client::wp_security_context_manager_v1::WpSecurityContextManagerV1::interface(),
        ext::data_control::v1::client::ext_data_control_manager_v1::ExtDataControlManagerV1::interface(),
        ext::idle_notify::v1::client::ext_idle_notifier_v1::ExtIdleNotifierV1::interface(),
        ext::session_lock::v1::client::ext_session_lock_manager_v1::ExtSessionLockManagerV1::interface(),
        xdg::dialog::v1::client::xdg_wm_dialog_v1::XdgWmDialogV1::interface(),
        xdg::foreign::zv2::client::zxdg_exporter_v2::ZxdgExporterV2::interface(),
        xdg::foreign::zv2::client::zxdg_importer_v2::ZxdgImporterV2::interface(),
        wayland_protocols_wlr::data_control::v1::client::zwlr_data_control_manager_v1::ZwlrDataControlManagerV1::interface(),
        wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_shell_v1::ZwlrLayerShellV1::interface(),
        wayland_protocols_wlr::foreign_toplevel::v1::client::zwlr_foreign_toplevel_manager_v1::ZwlrForeignToplevelManagerV1::interface(),
        wayland_protocols_wlr::output_power_management::v1::client::zwlr_output_power_manager_v1::ZwlrOutputPowerManagerV1::interface(),
        wayland_protocols_misc::zwp_input_method_v2::client::zwp_input_method_manager_v2::ZwpInputMethodManagerV2::interface(),
        native::fanlight_window_manager_v1::FanlightWindowManagerV1::interface(),
        native::fanlight_activity_manager_v1::FanlightActivityManagerV1::interface(),
        native::fanlight_organizer_v1::FanlightOrganizerV1::interface(),
    ]
}

/// Keeps the texts that events carry, as some of them are tokens, and acknowledges configures.
#[derive(Default)]
struct Listener(Mutex<Vec<std::ffi::CString>>);

impl ObjectData for Listener {
    fn event(self: Arc<Self>, backend: &Backend, message: Message<ObjectId, OwnedFd>) -> Option<Arc<dyn ObjectData>> {
        if let ("xdg_surface", [Argument::Uint(serial)]) = (message.sender_id.interface().name, &message.args[..]) {
            let opcode = xdg::shell::client::xdg_surface::REQ_ACK_CONFIGURE_OPCODE;
            let args = [Argument::Uint(*serial)];
            _ = backend.send_request(
                Message { sender_id: message.sender_id.clone(), opcode, args: args.into_iter().collect() },
                None,
                None,
            );
        }

        let texts = message
            .args
            .iter()
            .filter_map(|argument| if let Argument::Str(text) = argument { text.as_deref().cloned() } else { None });

        self.0.lock().unwrap().extend(texts);
        message
            .args
            .iter()
            .any(|argument| matches!(argument, Argument::NewId(_)))
            .then_some(self as Arc<dyn ObjectData>)
    }

    fn destroyed(&self, _: ObjectId) {}
}

struct Monkey {
    dice: Dice,
    backend: Backend,
    objects: Vec<ObjectId>,
    neglected: Vec<ObjectId>,
    listener: Arc<Listener>,
    file: std::fs::File,
}

impl Monkey {
    /// It starts with a window and a subsurface on screen, which it would seldom come by itself.
    fn new(client: &Client<'_>, seed: u32) -> Self {
        let window = client.toplevel("");
        let (child, role) = client.subsurface("", &window.surface);
        let buffer = client.buffer_of("", 16, &[0x8000_0080; 256]).0;
        client.commit(&child, &buffer);
        client.map(&window.surface, 100, 100, 0);

        let positioner = client.shell.create_positioner(&client.events, ());
        positioner.set_size(16, 16);
        positioner.set_anchor_rect(0, 0, 1, 1);

        let mut monkey = Self {
            dice: Dice::new(seed),
            backend: client.seat.backend().upgrade().unwrap(),
            objects: vec![
                window.surface.id(),
                window.xdg.id(),
                window.role.id(),
                child.id(),
                role.id(),
                buffer.id(),
                positioner.id(),
            ],
            listener: Arc::new(Listener(Mutex::new(vec![
                c"text".into(),
                c"".into(),
                std::ffi::CString::new([0xff; 1900]).unwrap(),
            ]))),
            neglected: Vec::new(),
            file: tempfile::tempfile().unwrap(),
        };

        monkey.file.set_len(4096).unwrap();
        monkey.bind_all(client);
        if monkey.dice.one_in(2) {
            monkey.neglected = monkey.objects.clone().into_iter().filter(|_| !monkey.dice.one_in(5)).collect();
        }
        monkey
    }

    fn bind_all(&mut self, client: &Client<'_>) {
        for global in client.globals.contents().clone_list() {
            let interface = globals()
                .into_iter()
                .find(|known| known.name == global.interface)
                .expect("a global that this test knows");
            let version =
                if self.below(4) == 0 { 1 + self.below(global.version as usize) as u32 } else { global.version };

            let name = Argument::Str(Some(Box::new(std::ffi::CString::new(interface.name).unwrap())));
            let args = [Argument::Uint(global.name), name, Argument::Uint(version), Argument::NewId(ObjectId::null())];
            let message =
                Message { sender_id: client.globals.registry().id(), opcode: 0, args: args.into_iter().collect() };

            self.objects.push(
                self.backend.send_request(message, Some(self.listener.clone()), Some((interface, version))).unwrap(),
            );
        }
    }

    fn below(&mut self, count: usize) -> usize {
        self.dice.below(count)
    }

    /// Newer objects are likelier, so that requests build on each other. A monkey with a hobby keeps to a few globals.
    fn object(&mut self, interface: Option<&Interface>) -> Option<ObjectId> {
        let fits = |object: &&ObjectId| match interface {
            Some(interface) => interface.name == object.interface().name,
            None => !self.neglected.contains(object),
        };

        let candidates: Vec<ObjectId> = self.objects.iter().filter(fits).cloned().collect();
        candidates.get(self.below(candidates.len()).max(self.below(candidates.len()))).cloned()
    }

    /// Returns the name of the request that it sent, if it could make one up.
    fn send_one(&mut self) -> Option<String> {
        let sender = self.object(None)?;
        let opcode = self.below(sender.interface().requests.len());
        let request = sender.interface().requests.get(opcode)?;

        if request.since > self.backend.info(sender.clone()).ok()?.version
            || (request.is_destructor && self.below(4) > 0)
        {
            return None;
        }

        // Wild numbers end a client so soon that it would never get far.
        let mut interfaces = request.arg_interfaces.iter();
        let choices = if self.below(4) == 0 { NUMBERS.len() } else { 6 };

        let mut argument = |kind: &ArgumentType| {
            let number = NUMBERS[self.below(choices)];
            Some(match kind {
                ArgumentType::Int => Argument::Int(number.saturating_add((choices == 6).into())),
                ArgumentType::Uint => Argument::Uint(number as u32),
                ArgumentType::Fixed => Argument::Fixed(number),
                ArgumentType::Array => Argument::Array(Box::default()),
                ArgumentType::Fd => Argument::Fd(self.file.as_raw_fd()),
                ArgumentType::NewId => Argument::NewId(ObjectId::null()),
                ArgumentType::Str(_) => {
                    let texts = self.listener.0.lock().unwrap().clone();
                    Argument::Str(Some(Box::new(texts[self.below(texts.len())].clone())))
                }
                ArgumentType::Object(nullable) => {
                    let object = self.object(interfaces.next().copied());
                    Argument::Object(if *nullable == AllowNull::Yes && number == 0 {
                        ObjectId::null()
                    } else {
                        object?
                    })
                }
            })
        };

        let message = Message {
            sender_id: sender.clone(),
            opcode: opcode as u16,
            args: request.signature.iter().map(&mut argument).collect::<Option<_>>()?,
        };

        let listener = request.child_interface.map(|_| self.listener.clone() as Arc<dyn ObjectData>);
        let child = self.backend.send_request(message, listener, None).ok()?;

        self.objects.retain(|object| !(request.is_destructor && *object == sender));
        self.objects.extend(Some(child).filter(|child| !child.is_null() && !child.interface().requests.is_empty()));
        Some(format!("{}.{}", sender.interface().name, request.name))
    }
}

#[test]
fn no_sequence_of_requests_harms_the_server_or_leaves_a_trace() {
    let rig = Rig::with("[animation]\nwindow_scale = 0.2\ntransition_scale = 0.2", &["120x120"]);
    let state = || [Subject::Tree, Subject::Layers, Subject::Clients].map(|subject| rig.dump(subject));
    rig.mouse_to(1, 1);
    rig.frame();
    let before = state();
    let mut tried = BTreeSet::new();

    fuzz(100, |seed| {
        // Two at once, with the same texts, can use each other's handles.
        let clients = ["monkey", "ape"].map(|name| rig.client(name));
        let mut first = Monkey::new(&clients[0], seed);
        let mut second = Monkey::new(&clients[1], !seed);
        second.listener = first.listener.clone();
        let mut living = Vec::from_iter(clients.iter().zip([&mut first, &mut second]));

        for round in 0..40 {
            living.retain_mut(|(client, monkey)| {
                tried.extend((0..12).filter_map(|_| monkey.send_one()));
                client.sync().is_ok()
            });

            if living.is_empty() {
                break;
            }

            rig.advance(20);
            rig.mouse_to(50 + round, 60);
            if round % 3 == 0 {
                rig.down(0, 60, 60);
            } else {
                rig.up(0);
            }

            rig.key(KEY_A, round % 2 == 0);
        }

        drop((first, second));
        drop(clients);
        rig.up(0);
        rig.mouse_to(1, 1);

        // A lock is meant to outlast its client.
        crate::ordinary::anchored::unlock(&rig);
        rig.advance(400);
        assert_eq!(state(), before);
    });

    let is_a_repeat = std::env::var("FANLIGHT_TEST_CASES").is_ok_and(|cases| cases == "1");
    assert!(is_a_repeat || tried.len() > 120, "only {} kinds of request were tried", tried.len());
}

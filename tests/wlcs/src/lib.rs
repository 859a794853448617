//! The suite's hands on the real server: connections, a mouse, fingers, and dragging a window to a place.
//!
//! The suite expects floating windows, so the display is freeform, as `fanlight wm windowing freeform` makes it.

mod devices;
mod remote;

use std::collections::HashMap;
use std::io;
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::os::unix::net::UnixStream;
use std::sync::Mutex;

use fanlight::id::SessionId;
use fanlight::server::Server;
use fanlight::wm::Anchoring;
use fanlight_protocol::{Insets, Sides};
use wayland_sys::client::{wl_display, wl_display_get_fd, wl_proxy, wl_proxy_get_id};
use wlcs::ffi_display_server_api::{WlcsExtensionDescriptor, WlcsIntegrationDescriptor, WlcsServerIntegration};
use wlcs::ffi_wrappers::wlcs_server;
use wlcs::{Wlcs, extension_list};

use self::devices::Device;
use self::remote::{Remote, Running};

static EXTENSIONS: &[WlcsExtensionDescriptor] = extension_list!(
    ("wl_compositor", 6),
    ("wl_data_device_manager", 3),
    ("wl_output", 4),
    ("wl_seat", 9),
    ("wl_shm", 1),
    ("wl_subcompositor", 1),
    ("xdg_wm_base", 6),
    ("zwlr_foreign_toplevel_manager_v1", 3),
    ("zwlr_layer_shell_v1", 5),
    ("zwlr_virtual_pointer_manager_v1", 2),
    ("zwp_input_method_manager_v2", 1),
    ("zwp_pointer_constraints_v1", 1),
    ("zwp_primary_selection_device_manager_v1", 1),
    ("zwp_relative_pointer_manager_v1", 1),
    ("zwp_text_input_manager_v3", 1),
    ("zxdg_output_manager_v1", 3),
);

static DESCRIPTOR: WlcsIntegrationDescriptor = WlcsIntegrationDescriptor {
    version: 1,
    num_extensions: EXTENSIONS.len(),
    supported_extensions: EXTENSIONS.as_ptr(),
};

#[unsafe(no_mangle)]
static wlcs_server_integration: WlcsServerIntegration = wlcs_server::<Adapter>();

#[derive(Default)]
struct Adapter {
    running: Option<Running>,
    /// By the client's descriptor.
    sessions: Mutex<HashMap<RawFd, SessionId>>,
}

impl Adapter {
    fn remote(&self) -> &Remote {
        &self.running.as_ref().expect("the suite starts a server before it uses it").remote
    }
}

impl Wlcs for Adapter {
    type Pointer = Device;
    type Touch = Device;

    fn new() -> Self {
        Self::default()
    }

    fn start(&mut self) {
        self.running = Some(Running::start());
    }

    fn stop(&mut self) {
        self.running = None;
    }

    fn create_client_socket(&self) -> io::Result<OwnedFd> {
        let (ours, theirs) = UnixStream::pair()?;
        let session =
            self.remote().call(|server| server.frontend.connect(ours, None)).ok_or(io::ErrorKind::NotConnected)??;

        self.sessions.lock().expect("nothing panics with the lock").insert(theirs.as_raw_fd(), session);
        Ok(theirs.into())
    }

    #[allow(clippy::not_unsafe_ptr_arg_deref, reason = "the signature is the suite's")]
    fn position_window_absolute(&self, display: *mut wl_display, surface: *mut wl_proxy, x: i32, y: i32) {
        // SAFETY: the suite passes a connection and a surface that it keeps alive for the call.
        let (socket, number) = unsafe { (wl_display_get_fd(display), wl_proxy_get_id(surface)) };
        let session = self.sessions.lock().expect("nothing panics with the lock")[&socket];
        self.remote().call(move |server| drag_window(server, session, number, (x, y)));
    }

    fn create_pointer(&mut self) -> Option<Device> {
        Device::new(self.remote().clone())
    }

    fn create_touch(&mut self) -> Option<Device> {
        Device::new(self.remote().clone())
    }

    fn get_descriptor(&self) -> &WlcsIntegrationDescriptor {
        &DESCRIPTOR
    }
}

fn drag_window(server: &mut Server, session: SessionId, surface: u32, (x, y): (i32, i32)) -> Option<()> {
    let window = server.frontend.window_by_protocol_id(session, surface)?;
    let wm = &mut server.frontend.model.wm;

    if let Some((own, size)) = wm.window(window).and_then(|state| Some((state.anchoring?, state.requested_size))) {
        wm.set_anchoring(
            window,
            Anchoring { edges: Sides::LEFT | Sides::TOP, margin: Insets::new(x, y, 0, 0), size, ..own },
        );
        return Some(());
    }

    let task = wm.activity_record(wm.window(window)?.token)?.task;
    let layout = &wm.window(window)?.layout;
    let frame = layout.frames.frame;
    wm.drag_task_to(task, layout.configuration.bounds.offset(x - frame.left, y - frame.top));
    Some(())
}

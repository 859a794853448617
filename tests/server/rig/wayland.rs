//! A plain Wayland client, which writes down the events that tests care about.

use std::cell::{RefCell, RefMut};
use std::fs::File;
use std::io::Write;
use std::os::fd::{AsFd, OwnedFd};

use fanlight::keyboard::keysym_name;
use fanlight_protocol::client as native;
use smithay::input::keyboard::xkb;
use wayland_client::globals::{GlobalList, GlobalListContents, registry_queue_init};
use wayland_client::protocol::*;
use wayland_client::{Connection, Dispatch, DispatchError, EventQueue, Proxy, QueueHandle, WEnum, delegate_noop};
use wayland_protocols::ext::foreign_toplevel_list::v1::client::*;
use wayland_protocols::ext::image_capture_source::v1::client::*;
use wayland_protocols::ext::image_copy_capture::v1::client::*;
use wayland_protocols::wp::alpha_modifier::v1::client::*;
use wayland_protocols::wp::commit_timing::v1::client::*;
use wayland_protocols::wp::cursor_shape::v1::client::*;
use wayland_protocols::wp::fifo::v1::client::*;
use wayland_protocols::wp::idle_inhibit::zv1::client::*;
use wayland_protocols::wp::pointer_gestures::zv1::client::*;
use wayland_protocols::wp::presentation_time::client::{wp_presentation, wp_presentation_feedback};
use wayland_protocols::wp::single_pixel_buffer::v1::client::*;
use wayland_protocols::wp::viewporter::client::{wp_viewport, wp_viewporter};
use wayland_protocols::xdg::activation::v1::client::{xdg_activation_token_v1, xdg_activation_v1};
use wayland_protocols::xdg::shell::client::{xdg_popup, xdg_positioner, xdg_surface, xdg_toplevel, xdg_wm_base};
use wayland_protocols::xdg::xdg_output::zv1::client::{zxdg_output_manager_v1, zxdg_output_v1};
use wayland_protocols_misc::zwp_virtual_keyboard_v1::client::{
    zwp_virtual_keyboard_manager_v1, zwp_virtual_keyboard_v1,
};
use wayland_protocols_wlr::screencopy::v1::client::{zwlr_screencopy_frame_v1, zwlr_screencopy_manager_v1};
use wayland_protocols_wlr::virtual_pointer::v1::client::{zwlr_virtual_pointer_manager_v1, zwlr_virtual_pointer_v1};

use super::{Hangup, Rig};

#[derive(Default)]
pub struct Seen {
    pub log: Vec<String>,
    /// What `wl_seat`'s devices have sent.
    pub input: Vec<String>,
    pub has_keys: bool,
    pub channel: Option<OwnedFd>,
    pub offer: Option<wl_data_offer::WlDataOffer>,
    pub dragged: Option<wl_data_offer::WlDataOffer>,
    pub toplevels: Vec<ext_foreign_toplevel_handle_v1::ExtForeignToplevelHandleV1>,
    keyboard: Option<xkb::State>,
}

pub struct Client<'a> {
    rig: &'a Rig,
    pub events: QueueHandle<Seen>,
    pub globals: GlobalList,
    pub compositor: wl_compositor::WlCompositor,
    pub shm: wl_shm::WlShm,
    pub shell: xdg_wm_base::XdgWmBase,
    pub seat: wl_seat::WlSeat,
    pub pointer: wl_pointer::WlPointer,
    connection: Connection,
    queue: RefCell<EventQueue<Seen>>,
    seen: RefCell<Seen>,
    _hangup: Hangup,
}

pub struct Toplevel {
    pub surface: wl_surface::WlSurface,
    pub xdg: xdg_surface::XdgSurface,
    pub role: xdg_toplevel::XdgToplevel,
}

/// The name that events about an object are logged under.
pub type Name = &'static str;

impl Rig {
    pub fn client(&self, app: &str) -> Client<'_> {
        let stream = self.connect(app);
        let hangup = Hangup::of(&stream);
        let connection = Connection::from_socket(stream).unwrap();
        let (globals, queue) = registry_queue_init(&connection).unwrap();
        let events = queue.handle();

        let seat: wl_seat::WlSeat = globals.bind(&events, 9..=9, ()).unwrap();
        seat.get_keyboard(&events, ());
        seat.get_touch(&events, ());

        Client {
            rig: self,
            compositor: globals.bind(&events, 6..=6, ()).unwrap(),
            shm: globals.bind(&events, 1..=1, ()).unwrap(),
            shell: globals.bind(&events, 6..=6, ()).unwrap(),
            pointer: seat.get_pointer(&events, ()),
            queue: queue.into(),
            seen: RefCell::default(),
            events,
            globals,
            seat,
            connection,
            _hangup: hangup,
        }
    }
}

impl Client<'_> {
    pub fn bind<I: Proxy + 'static>(&self, version: u32) -> I
    where
        Seen: Dispatch<I, ()>,
    {
        self.globals.bind(&self.events, version..=version, ()).unwrap()
    }

    pub fn seen(&self) -> RefMut<'_, Seen> {
        self.seen.borrow_mut()
    }

    /// Exchanges messages until the server, having seen the answers, has no more.
    pub fn sync(&self) -> Result<(), DispatchError> {
        loop {
            let count = self.queue.borrow_mut().roundtrip(&mut self.seen())?;
            self.rig.call(|_| ());
            if count + self.queue.borrow_mut().roundtrip(&mut self.seen())? == 0 {
                return Ok(());
            }
        }
    }

    /// Sends its requests, and reads nothing.
    pub fn flush(&self) {
        self.connection.flush().unwrap();
    }

    pub fn settle(&self) {
        self.sync().unwrap();
        self.rig.frame();
        self.sync().unwrap();
    }

    /// The events since this was last asked, apart from input.
    pub fn log(&self) -> Vec<String> {
        self.sync().unwrap();
        std::mem::take(&mut self.seen().log)
    }

    pub fn input(&self) -> Vec<String> {
        self.sync().unwrap();
        std::mem::take(&mut self.seen().input)
    }

    /// Settles, and forgets what has been sent so far.
    pub fn forget(&self) {
        self.settle();
        self.seen().log.clear();
        self.seen().input.clear();
    }

    /// The protocol error that the requests so far have earned.
    pub fn error(&self) -> String {
        self.connection.flush().unwrap();
        self.rig.call(|_| ());

        // Writing to a closed socket would fail before the reason had been read.
        let read = self.connection.prepare_read().unwrap().read();
        assert!(read.is_err() || self.sync().is_err(), "the client is still connected");
        self.connection.protocol_error().expect("a protocol error").message
    }

    pub fn surface(&self, name: Name) -> wl_surface::WlSurface {
        self.compositor.create_surface(&self.events, name)
    }

    pub fn buffer_of(&self, name: Name, width: i32, pixels: &[u32]) -> (wl_buffer::WlBuffer, File) {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(bytemuck::cast_slice(pixels)).unwrap();

        let pool = self.shm.create_pool(file.as_fd(), pixels.len() as i32 * 4, &self.events, ());
        let buffer = pool.create_buffer(
            0,
            width,
            pixels.len() as i32 / width,
            width * 4,
            wl_shm::Format::Argb8888,
            &self.events,
            name,
        );
        pool.destroy();
        (buffer, file)
    }

    pub fn commit(&self, surface: &wl_surface::WlSurface, buffer: &wl_buffer::WlBuffer) {
        surface.attach(Some(buffer), 0, 0);
        surface.damage_buffer(0, 0, i32::MAX, i32::MAX);
        surface.commit();
    }

    pub fn paint(&self, surface: &wl_surface::WlSurface, width: i32, height: i32, color: u32) {
        self.commit(surface, &self.buffer_of("", width, &vec![color; (width * height) as usize]).0);
    }

    /// A toplevel that has not been committed.
    pub fn toplevel(&self, name: Name) -> Toplevel {
        let surface = self.surface(name);
        let xdg = self.shell.get_xdg_surface(&surface, &self.events, ());
        let role = xdg.get_toplevel(&self.events, name);
        role.set_title(name.into());
        Toplevel { surface, xdg, role }
    }

    pub fn map(&self, surface: &wl_surface::WlSurface, width: i32, height: i32, color: u32) {
        surface.commit();
        self.sync().unwrap();
        self.paint(surface, width, height, 0xff00_0000 | color);
        self.settle();
    }

    /// A toplevel over the whole display, with nothing in the logs.
    pub fn window(&self, name: Name, color: u32) -> Toplevel {
        let toplevel = self.toplevel(name);
        self.map(&toplevel.surface, 1000, 1000, color);
        self.forget();
        toplevel
    }

    pub fn subsurface(
        &self,
        name: Name,
        parent: &wl_surface::WlSurface,
    ) -> (wl_surface::WlSurface, wl_subsurface::WlSubsurface) {
        let surface = self.surface(name);
        let role = self.bind::<wl_subcompositor::WlSubcompositor>(1).get_subsurface(&surface, parent, &self.events, ());
        (surface, role)
    }
}

pub(super) fn name_of(surface: &wl_surface::WlSurface) -> Name {
    surface.data::<Name>().copied().unwrap_or("?")
}

macro_rules! on {
    ($interface:ty, $data:ty, |$seen:pat_param, $proxy:pat_param, $event:pat_param, $user:pat_param| $body:expr) => {
        impl Dispatch<$interface, $data> for Seen {
            fn event(
                $seen: &mut Self,
                $proxy: &$interface,
                $event: <$interface as Proxy>::Event,
                $user: &$data,
                _: &Connection,
                _: &QueueHandle<Self>,
            ) {
                $body
            }
        }
    };
}

pub(super) use on;

on!(wl_registry::WlRegistry, GlobalListContents, |_, _, _, _| ());
on!(wl_callback::WlCallback, Name, |seen, _, _, name| seen.log.push(format!("{name} done")));
on!(wl_buffer::WlBuffer, Name, |seen, _, _, name| seen
    .log
    .extend((!name.is_empty()).then(|| format!("{name} released"))));

on!(wl_surface::WlSurface, Name, |seen, _, event, name| {
    if let wl_surface::Event::PreferredBufferScale { factor } = event {
        seen.log.push(format!("{name} scale {factor}"));
    }
});

on!(xdg_wm_base::XdgWmBase, (), |_, shell, event, _| {
    if let xdg_wm_base::Event::Ping { serial } = event {
        shell.pong(serial);
    }
});

on!(xdg_surface::XdgSurface, (), |_, surface, event, _| {
    if let xdg_surface::Event::Configure { serial } = event {
        surface.ack_configure(serial);
    }
});

on!(xdg_toplevel::XdgToplevel, Name, |seen, _, event, name| match event {
    xdg_toplevel::Event::Configure { width, height, states } => {
        let states = states
            .chunks(4)
            .map(|bytes| xdg_toplevel::State::try_from(bytemuck::pod_read_unaligned::<u32>(bytes)).unwrap());
        seen.log.push(format!("{name} {width}x{height} {:?}", states.collect::<Vec<_>>()));
    }
    xdg_toplevel::Event::Close => seen.log.push(format!("{name} close")),
    _ => {}
});

on!(xdg_activation_token_v1::XdgActivationTokenV1, (), |seen, _, event, _| {
    if let xdg_activation_token_v1::Event::Done { token } = event {
        seen.log.push(token);
    }
});

on!(xdg_popup::XdgPopup, Name, |seen, _, event, name| match event {
    xdg_popup::Event::Configure { x, y, .. } => seen.log.push(format!("{name} at {x},{y}")),
    xdg_popup::Event::PopupDone => seen.log.push(format!("{name} done")),
    _ => {}
});

on!(wl_keyboard::WlKeyboard, (), |seen, _, event, _| match event {
    wl_keyboard::Event::Keymap { fd, size, .. } => {
        let mut text = vec![0; size as usize - 1];
        rustix::io::pread(fd, &mut text, 0).unwrap();
        let keymap = xkb::Keymap::new_from_string(
            &xkb::Context::new(0),
            String::from_utf8(text).unwrap(),
            xkb::KEYMAP_FORMAT_TEXT_V1,
            0,
        );
        seen.keyboard = Some(xkb::State::new(&keymap.unwrap()));
    }
    wl_keyboard::Event::Modifiers { mods_depressed, mods_latched, mods_locked, group, .. } => {
        seen.keyboard.as_mut().unwrap().update_mask(mods_depressed, mods_latched, mods_locked, 0, 0, group);
    }
    wl_keyboard::Event::Key { key, state, .. } => {
        let keyboard = seen.keyboard.as_ref().unwrap();
        let control =
            if keyboard.mod_name_is_active(xkb::MOD_NAME_CTRL, xkb::STATE_MODS_EFFECTIVE) { "ctrl+" } else { "" };
        let action = if state == WEnum::Value(wl_keyboard::KeyState::Pressed) { "down" } else { "up" };
        seen.input.push(format!("{control}{} {action}", keysym_name(keyboard.key_get_one_sym((key + 8).into()).raw())));
    }
    wl_keyboard::Event::Enter { surface, .. } => {
        seen.has_keys = true;
        seen.input.push(format!("keyboard enter {}", name_of(&surface)));
    }
    wl_keyboard::Event::Leave { surface, .. } => {
        seen.has_keys = false;
        seen.input.push(format!("keyboard leave {}", name_of(&surface)));
    }
    _ => {}
});

on!(wl_pointer::WlPointer, (), |seen, _, event, _| seen.input.push(match event {
    wl_pointer::Event::Enter { surface, surface_x, surface_y, .. } =>
        format!("enter {} {surface_x},{surface_y}", name_of(&surface)),
    wl_pointer::Event::Leave { surface, .. } => format!("leave {}", name_of(&surface)),
    wl_pointer::Event::Motion { surface_x, surface_y, .. } => format!("motion {surface_x},{surface_y}"),
    wl_pointer::Event::Button { state, .. } => format!("{:?}", state.into_result().unwrap()).to_lowercase(),
    wl_pointer::Event::AxisValue120 { value120, .. } => format!("wheel {value120}"),
    wl_pointer::Event::Axis { value, .. } => format!("scroll {value}"),
    _ => return,
}));

on!(wl_touch::WlTouch, (), |seen, _, event, _| seen.input.push(match event {
    wl_touch::Event::Down { surface, id, x, y, .. } => format!("finger {id} down {} {x},{y}", name_of(&surface)),
    wl_touch::Event::Motion { id, x, y, .. } => format!("finger {id} at {x},{y}"),
    wl_touch::Event::Up { id, .. } => format!("finger {id} up"),
    wl_touch::Event::Cancel => "fingers cancelled".into(),
    _ => return,
}));

on!(zwp_pointer_gesture_pinch_v1::ZwpPointerGesturePinchV1, (), |seen, _, event, _| seen.input.push(match event {
    zwp_pointer_gesture_pinch_v1::Event::Begin { fingers, .. } => format!("pinch of {fingers}"),
    zwp_pointer_gesture_pinch_v1::Event::Update { scale, .. } => format!("pinch to {scale}"),
    zwp_pointer_gesture_pinch_v1::Event::End { cancelled, .. } => format!("pinch cancelled {cancelled}"),
    _ => return,
}));

on!(wp_presentation_feedback::WpPresentationFeedback, Name, |seen, _, event, name| match event {
    wp_presentation_feedback::Event::Presented { refresh, .. } =>
        seen.log.push(format!("{name} presented, every {refresh} ns")),
    wp_presentation_feedback::Event::Discarded => seen.log.push(format!("{name} discarded")),
    _ => {}
});

on!(zwlr_screencopy_frame_v1::ZwlrScreencopyFrameV1, (), |seen, _, event, _| seen.log.push(match event {
    zwlr_screencopy_frame_v1::Event::Buffer { width, height, .. } => format!("capture {width}x{height}"),
    zwlr_screencopy_frame_v1::Event::Damage { x, y, width, height } => format!("damage {x},{y} {width}x{height}"),
    zwlr_screencopy_frame_v1::Event::Ready { .. } => "ready".into(),
    zwlr_screencopy_frame_v1::Event::Failed => "failed".into(),
    _ => return,
}));

on!(ext_image_copy_capture_session_v1::ExtImageCopyCaptureSessionV1, (), |seen, _, event, _| seen.log.push(
    match event {
        ext_image_copy_capture_session_v1::Event::BufferSize { width, height } => format!("capture {width}x{height}"),
        ext_image_copy_capture_session_v1::Event::Stopped => "stopped".into(),
        _ => return,
    }
));

on!(ext_image_copy_capture_frame_v1::ExtImageCopyCaptureFrameV1, (), |seen, _, event, _| seen.log.push(match event {
    ext_image_copy_capture_frame_v1::Event::Damage { x, y, width, height } =>
        format!("damage {x},{y} {width}x{height}"),
    ext_image_copy_capture_frame_v1::Event::Ready => "ready".into(),
    ext_image_copy_capture_frame_v1::Event::Failed { reason } => format!("failed {:?}", reason.into_result().unwrap()),
    _ => return,
}));

on!(ext_foreign_toplevel_handle_v1::ExtForeignToplevelHandleV1, (), |seen, _, event, _| seen.log.push(match event {
    ext_foreign_toplevel_handle_v1::Event::AppId { app_id } => format!("toplevel {app_id}"),
    ext_foreign_toplevel_handle_v1::Event::Closed => "toplevel closed".into(),
    _ => return,
}));

impl Dispatch<ext_foreign_toplevel_list_v1::ExtForeignToplevelListV1, ()> for Seen {
    fn event(
        seen: &mut Self,
        _: &ext_foreign_toplevel_list_v1::ExtForeignToplevelListV1,
        event: ext_foreign_toplevel_list_v1::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let ext_foreign_toplevel_list_v1::Event::Toplevel { toplevel } = event {
            seen.toplevels.push(toplevel);
        }
    }

    wayland_client::event_created_child!(Seen, ext_foreign_toplevel_list_v1::ExtForeignToplevelListV1, [
        ext_foreign_toplevel_list_v1::EVT_TOPLEVEL_OPCODE => (ext_foreign_toplevel_handle_v1::ExtForeignToplevelHandleV1, ())
    ]);
}

on!(wl_data_source::WlDataSource, Name, |seen, _, event, text| match event {
    wl_data_source::Event::Send { fd, .. } => File::from(fd).write_all(text.as_bytes()).unwrap(),
    wl_data_source::Event::Cancelled => seen.log.push(format!("{text} cancelled")),
    wl_data_source::Event::DndFinished => seen.log.push(format!("{text} delivered")),
    _ => {}
});

on!(native::fanlight_window_v1::FanlightWindowV1, (), |seen, _, event, _| match event {
    native::fanlight_window_v1::Event::InputChannel { fd } => seen.channel = Some(fd),
    native::fanlight_window_v1::Event::Added { .. } => seen.log.push("added".into()),
    native::fanlight_window_v1::Event::Refused { code, .. } => seen.log.push(format!("refused {code}")),
    _ => {}
});

impl Dispatch<wl_data_device::WlDataDevice, ()> for Seen {
    fn event(
        seen: &mut Self,
        _: &wl_data_device::WlDataDevice,
        event: wl_data_device::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        match event {
            wl_data_device::Event::Selection { id } => seen.offer = id,
            wl_data_device::Event::Enter { surface, x, y, id, .. } => {
                seen.log.push(format!("drag enters {} {x},{y}", name_of(&surface)));
                seen.dragged = id;
            }
            wl_data_device::Event::Drop => seen.log.push("dropped".into()),
            _ => {}
        }
    }

    wayland_client::event_created_child!(Seen, wl_data_device::WlDataDevice, [
        wl_data_device::EVT_DATA_OFFER_OPCODE => (wl_data_offer::WlDataOffer, ())
    ]);
}

macro_rules! ignore_events {
    ($($interface:ty,)*) => { $(delegate_noop!(Seen: ignore $interface);)* };
}

pub(super) use ignore_events;

ignore_events! {
    ext_foreign_toplevel_image_capture_source_manager_v1::ExtForeignToplevelImageCaptureSourceManagerV1,
    ext_image_capture_source_v1::ExtImageCaptureSourceV1,
    ext_image_copy_capture_manager_v1::ExtImageCopyCaptureManagerV1,
    ext_output_image_capture_source_manager_v1::ExtOutputImageCaptureSourceManagerV1,
    native::fanlight_layout_params_v1::FanlightLayoutParamsV1,
    native::fanlight_session_v1::FanlightSessionV1,
    native::fanlight_window_manager_v1::FanlightWindowManagerV1,
    wl_compositor::WlCompositor,
    wl_data_device_manager::WlDataDeviceManager,
    wl_data_offer::WlDataOffer,
    wl_output::WlOutput,
    wl_region::WlRegion,
    wl_seat::WlSeat,
    wl_shm::WlShm,
    wl_shm_pool::WlShmPool,
    wl_subcompositor::WlSubcompositor,
    wl_subsurface::WlSubsurface,
    wp_alpha_modifier_surface_v1::WpAlphaModifierSurfaceV1,
    wp_alpha_modifier_v1::WpAlphaModifierV1,
    wp_commit_timer_v1::WpCommitTimerV1,
    wp_commit_timing_manager_v1::WpCommitTimingManagerV1,
    wp_cursor_shape_device_v1::WpCursorShapeDeviceV1,
    wp_cursor_shape_manager_v1::WpCursorShapeManagerV1,
    wp_fifo_manager_v1::WpFifoManagerV1,
    wp_fifo_v1::WpFifoV1,
    wp_presentation::WpPresentation,
    wp_single_pixel_buffer_manager_v1::WpSinglePixelBufferManagerV1,
    wp_viewport::WpViewport,
    wp_viewporter::WpViewporter,
    xdg_activation_v1::XdgActivationV1,
    xdg_positioner::XdgPositioner,
    zwlr_screencopy_manager_v1::ZwlrScreencopyManagerV1,
    zwlr_virtual_pointer_manager_v1::ZwlrVirtualPointerManagerV1,
    zwlr_virtual_pointer_v1::ZwlrVirtualPointerV1,
    zwp_idle_inhibit_manager_v1::ZwpIdleInhibitManagerV1,
    zwp_idle_inhibitor_v1::ZwpIdleInhibitorV1,
    zwp_pointer_gestures_v1::ZwpPointerGesturesV1,
    zwp_virtual_keyboard_manager_v1::ZwpVirtualKeyboardManagerV1,
    zwp_virtual_keyboard_v1::ZwpVirtualKeyboardV1,
    zxdg_output_manager_v1::ZxdgOutputManagerV1,
    zxdg_output_v1::ZxdgOutputV1,
}

//! X11 windows, by the ICCCM and the little of the EWMH that apps depend on.

use anyhow::Result;
use x11rb::properties::{WmClass, WmSizeHints};
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    Atom, AtomEnum, CONFIGURE_NOTIFY_EVENT, ChangeWindowAttributesAux, ClientMessageEvent, ConfigureNotifyEvent,
    ConfigureRequestEvent, ConfigureWindowAux, ConnectionExt as _, EventMask, InputFocus, StackMode,
};

use super::{Manager, News, WindowInfo, XWindow};
use crate::geometry::{Rect, Size};

const WITHDRAWN: u32 = 0;
const NORMAL: u32 = 1;

/// A window that Xwayland has made a surface for.
#[derive(Default)]
pub(super) struct Managed {
    told: WindowInfo,
    /// Where it was last put, and whether its app may still choose its size.
    placed: Option<((i32, i32), Option<Size>)>,
}

impl Manager {
    pub(super) fn follow_window(&mut self, event: &Event) -> Result<()> {
        match event {
            Event::MapRequest(request) => {
                self.set_state(request.window, NORMAL)?;
                self.connection.map_window(request.window)?;
            }
            Event::ConfigureRequest(request) => self.consider(request)?,
            Event::ClientMessage(message) if message.type_ == self.atoms.WL_SURFACE_ID => {
                let watch = ChangeWindowAttributesAux::new().event_mask(EventMask::PROPERTY_CHANGE);
                self.connection.change_window_attributes(message.window, &watch)?;
                self.windows.entry(message.window).or_default();
                self.report(message.window, Some(message.data.as_data32()[0]))?;
            }
            Event::ClientMessage(message) if message.type_ == self.atoms._NET_WM_STATE => self.change_state(message)?,
            Event::PropertyNotify(change) => self.report(change.window, None)?,
            Event::ConfigureNotify(change) => self.report(change.window, None)?,
            Event::UnmapNotify(unmap) if self.windows.remove(&unmap.window).is_some() => {
                (self.tell)(News::Gone(unmap.window));
                self.set_state(unmap.window, WITHDRAWN)?;
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn place(&mut self, id: XWindow, (x, y): (i32, i32), size: Option<Size>) -> Result<()> {
        let Some(window) = self.windows.get_mut(&id) else { return Ok(()) };
        window.placed = Some(((x, y), size));

        let width = size.map(|size| size.width as u32);
        let height = size.map(|size| size.height as u32);
        self.connection
            .configure_window(id, &ConfigureWindowAux::new().x(x).y(y).width(width).height(height).border_width(0))?;
        Ok(())
    }

    /// X aims the pointer by its own stacking, so that must follow ours.
    pub(super) fn focus(&self, id: Option<XWindow>) -> Result<()> {
        let Self { connection, root, atoms, .. } = self;
        connection.set_input_focus(InputFocus::NONE, id.unwrap_or(x11rb::NONE), x11rb::CURRENT_TIME)?;

        self.set_words(*root, atoms._NET_ACTIVE_WINDOW, AtomEnum::WINDOW, &[id.unwrap_or(x11rb::NONE)])?;

        if let Some(id) = id {
            connection.configure_window(id, &ConfigureWindowAux::new().stack_mode(StackMode::ABOVE))?;
            self.ask_politely(id, atoms.WM_TAKE_FOCUS)?;
        }
        Ok(())
    }

    pub(super) fn close(&self, id: XWindow) -> Result<()> {
        if !self.ask_politely(id, self.atoms.WM_DELETE_WINDOW)? {
            self.connection.kill_client(id)?;
        }
        Ok(())
    }

    /// Returns whether the window knows the protocol.
    fn ask_politely(&self, id: XWindow, protocol: Atom) -> Result<bool> {
        let is_known = self.words(id, self.atoms.WM_PROTOCOLS)?.contains(&protocol);
        if is_known {
            let message =
                ClientMessageEvent::new(32, id, self.atoms.WM_PROTOCOLS, [protocol, x11rb::CURRENT_TIME, 0, 0, 0]);
            self.connection.send_event(false, id, EventMask::NO_EVENT, message)?;
        }
        Ok(is_known)
    }

    /// An app that is refused must still get an answer.
    fn consider(&self, request: &ConfigureRequestEvent) -> Result<()> {
        let mut wish = ConfigureWindowAux::from_configure_request(request).sibling(None).stack_mode(None);
        let placed = self.windows.get(&request.window).and_then(|window| window.placed);

        if let Some(((x, y), Some(size))) = placed {
            let answer = ConfigureNotifyEvent {
                response_type: CONFIGURE_NOTIFY_EVENT,
                event: request.window,
                window: request.window,
                x: x as i16,
                y: y as i16,
                width: size.width as u16,
                height: size.height as u16,
                ..ConfigureNotifyEvent::default()
            };

            self.connection.send_event(false, request.window, EventMask::STRUCTURE_NOTIFY, answer)?;
            return Ok(());
        }

        if placed.is_some() {
            wish.x = None;
            wish.y = None;
        }

        self.connection.configure_window(request.window, &wish)?;
        Ok(())
    }

    fn change_state(&self, message: &ClientMessageEvent) -> Result<()> {
        let [action, first, second, ..] = message.data.as_data32();
        let fullscreen = self.atoms._NET_WM_STATE_FULLSCREEN;
        let was_on = self.words(message.window, self.atoms._NET_WM_STATE)?.contains(&fullscreen);

        if [first, second].contains(&fullscreen) {
            // The actions are to remove, to add and to toggle.
            let states = Vec::from_iter((action == 1 || (action == 2 && !was_on)).then_some(fullscreen));
            self.set_words(message.window, self.atoms._NET_WM_STATE, AtomEnum::ATOM, &states)?;
        }
        Ok(())
    }

    fn set_state(&self, id: XWindow, state: u32) -> Result<()> {
        self.set_words(id, self.atoms.WM_STATE, self.atoms.WM_STATE, &[state, x11rb::NONE])?;
        Ok(())
    }

    fn report(&mut self, id: XWindow, surface: Option<u32>) -> Result<()> {
        let Some(told) = self.windows.get(&id).map(|window| &window.told) else { return Ok(()) };
        let info = self.describe(id, surface.unwrap_or(told.surface))?;

        if info != *told {
            if let Some(window) = self.windows.get_mut(&id) {
                window.told = info.clone();
            }
            (self.tell)(News::Window(id, info));
        }
        Ok(())
    }

    fn describe(&self, id: XWindow, surface: u32) -> Result<WindowInfo> {
        let connection = &*self.connection;
        let geometry = connection.get_geometry(id)?.reply()?;
        let attributes = connection.get_window_attributes(id)?.reply()?;
        let class = WmClass::get(connection, id)?.reply().ok().flatten();
        let hints = WmSizeHints::get_normal_hints(connection, id)?.reply().ok().flatten().unwrap_or_default();

        let title = Some(self.text(id, self.atoms._NET_WM_NAME)?).filter(|title| !title.is_empty());
        Ok(WindowInfo {
            surface,
            title: title.map_or_else(|| self.text(id, AtomEnum::WM_NAME.into()), Ok)?,
            class: class.map(|class| String::from_utf8_lossy(class.class()).into()).unwrap_or_default(),
            transient_for: self.words(id, AtomEnum::WM_TRANSIENT_FOR.into())?.first().copied(),
            is_unmanaged: attributes.override_redirect,
            is_fullscreen: self.words(id, self.atoms._NET_WM_STATE)?.contains(&self.atoms._NET_WM_STATE_FULLSCREEN),
            has_fixed_size: hints.min_size.is_some() && hints.min_size == hints.max_size,
            area: Rect::at(
                geometry.x.into(),
                geometry.y.into(),
                Size::new(geometry.width.into(), geometry.height.into()),
            ),
        })
    }
}

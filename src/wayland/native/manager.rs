//! `fanlight_window_manager_v1`, and the tokens and focus observers that it makes.

use fanlight_protocol::WindowType;
use fanlight_protocol::server::fanlight_token_v1::FanlightTokenV1;
use fanlight_protocol::server::fanlight_window_id_v1::FanlightWindowIdV1;
use fanlight_protocol::server::fanlight_window_manager_v1::{Error, FanlightWindowManagerV1, Request};
use wayland_server::backend::ClientId;

use super::Native;
use super::params::Params;
use super::surface_control::Tie;
use super::transaction::Open;
use crate::id::{DisplayId, TokenId, WindowId};
use crate::wayland::Frontend;
use crate::wayland::object::{Call, Handled, Object, ensure};

impl Object<FanlightWindowManagerV1> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<FanlightWindowManagerV1>, request: Request) -> Handled {
        match request {
            Request::OpenSession { id } => {
                let is_first = !frontend.native.sessions.contains_key(&call.session);
                ensure(is_first, Error::SessionExists, "the client has a session already")?;
                frontend.open_native_session(call.session, call.init.init(id, call.session));
            }
            Request::CreateLayoutParams { id } => {
                call.init.init(id, Params::default());
            }
            Request::CreateTransaction { id } => {
                call.init.init(id, Open::new());
            }
            Request::CreateChoreographer { id } => {
                call.init.init(id, ());
            }
            Request::CreateSurfaceControl { id } => frontend.create_control(call.session, Ok(Tie::None), id, call.init),
            Request::ImportSurfaceControl { id, handle } => {
                frontend.create_control(call.session, frontend.exported_layer(&handle).map(Tie::Child), id, call.init);
            }
            Request::AddWindowToken { id, window_type, display } => {
                match frontend.model.wm.register_token(call.session, WindowType(window_type), DisplayId(display.into()))
                {
                    Ok((token, handle)) => call.init.init(id, Some(token)).created(handle.to_string()),
                    Err(refusal) => call.init.init(id, None::<TokenId>).refused(refusal.code as i32, refusal.reason),
                }
            }
            Request::WatchWindowId { id, handle } => {
                frontend.settle();
                let observer = call.init.init(id, ());
                let window = frontend.model.wm.resolve_window_id(&handle);
                observer.focus((window.is_some() && window == frontend.model.focus()).into());
                frontend.native.focus_observers.extend(window.map(|window| (window, observer)));
            }
            _ => {}
        }
        Ok(())
    }
}

impl Object<FanlightTokenV1> for Option<TokenId> {
    fn destroyed(&self, frontend: &mut Frontend, _: &FanlightTokenV1, _: ClientId) {
        if let Some(token) = self {
            frontend.model.wm.retire_token(*token, frontend.clock.now());
        }
    }
}

impl Object<FanlightWindowIdV1> for () {
    fn destroyed(&self, frontend: &mut Frontend, observer: &FanlightWindowIdV1, _: ClientId) {
        frontend.native.focus_observers.retain(|(_, other)| other != observer);
    }
}

impl Native {
    pub fn tell_focus_observers(&self, from: Option<WindowId>, to: Option<WindowId>) {
        for (window, focused) in [(from, false), (to, true)] {
            let observers = self.focus_observers.iter().filter(|(watched, _)| Some(*watched) == window);
            for (_, observer) in observers {
                observer.focus(focused.into());
            }
        }
    }
}

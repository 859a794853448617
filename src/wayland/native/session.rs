//! `fanlight_session_v1`: adding windows, and the list of displays.

use std::os::fd::{AsFd, OwnedFd};

use fanlight_protocol::server::fanlight_session_v1::{Error, FanlightSessionV1, Request};
use fanlight_protocol::server::fanlight_window_v1::FanlightWindowV1;
use fanlight_protocol::{DisplayFlags, InputFeatures, Refusal, ResultCode, Visibility, to_millionths};
use smithay::wayland::compositor;
use wayland_server::backend::ClientId;

use super::window::{send_configuration, send_insets};
use super::{Native, channel, known, params};
use crate::id::{DisplayId, SessionId, WindowId};
use crate::scene::Change;
use crate::wayland::Frontend;
use crate::wayland::object::{Call, Handled, Object, ensure};
use crate::wayland::surface::{Role, layer_of};
use crate::wm::{AddRequest, AnimationScales, DisplayContent, UserId, WindowKind, WindowManager};

impl Object<FanlightSessionV1> for SessionId {
    fn request(&self, frontend: &mut Frontend, call: Call<FanlightSessionV1>, request: Request) -> Handled {
        let Request::AddToDisplay { id, surface, params, visibility, display, user } = request else { return Ok(()) };
        let visibility = known("a visibility", visibility, Visibility::from_wire, Error::InvalidValue)?;
        ensure(
            compositor::give_role(&surface, "fanlight_window").is_ok(),
            Error::Role,
            "the surface has another role",
        )?;

        let request = AddRequest {
            anchoring: None,
            kind: WindowKind::Native,
            session: *self,
            content: layer_of(&surface),
            params: params::copy_of(&params),
            visibility,
            display: DisplayId(display.into()),
            user: (user != -1).then_some(UserId(user as u32)),
        };

        match frontend.add_native_window(request) {
            Ok((window, channel)) => frontend.welcome(window, call.init.init(id, Some(window)), channel),
            Err(refusal) => call.init.init(id, None::<WindowId>).refused(refusal.code as i32, refusal.reason),
        }

        frontend.settle();
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, _: &FanlightSessionV1, _: ClientId) {
        frontend.native.sessions.remove(self);

        let windows = frontend.model.wm.session(*self).map(|session| session.windows.clone()).unwrap_or_default();
        for window in windows.into_iter().rev().filter(|window| frontend.native.windows.contains_key(window)) {
            frontend.model.wm.remove_window(window, "its session was closed", frontend.clock.now());
        }
    }
}

impl Native {
    /// Tells every session that a display has appeared, changed, or gone out of its reach.
    pub fn announce_display(&self, wm: &WindowManager, display: DisplayId) {
        for (session, resource) in &self.sessions {
            match wm.check_display(display, *session) {
                Ok(_) => describe_display(wm, display, *session, resource),
                Err(_) => resource.display_removed(display.0 as u32),
            }
        }
    }
}

impl Frontend {
    pub(super) fn open_native_session(&mut self, session: SessionId, resource: FanlightSessionV1) {
        for (display, _) in self.model.wm.displays() {
            describe_display(&self.model.wm, display, session, &resource);
        }

        resource.animator_scale(to_millionths(self.model.wm.animation_scales().animator));
        self.native.sessions.insert(session, resource);
    }

    pub fn set_animation_scales(&mut self, scales: AnimationScales) {
        self.model.wm.set_animation_scales(scales);
        for session in self.native.sessions.values() {
            session.animator_scale(to_millionths(scales.animator));
        }
    }

    /// Returns the window, and the client's end of its channel.
    fn add_native_window(&mut self, request: AddRequest) -> Result<(WindowId, Option<OwnedFd>), Refusal> {
        let wants_channel = !request.params.input_features.contains(InputFeatures::NO_INPUT_CHANNEL);
        let no_channel =
            |error| Refusal::new(ResultCode::LimitReached, format!("no input channel can be made: {error}"));
        let (ours, theirs) = wants_channel.then(channel::pair).transpose().map_err(no_channel)?.unzip();

        let layer = request.content;
        let window = self.model.add_window(request, self.clock.now())?;
        self.surfaces.set_role(layer, Role::Native(window));
        self.change_layer(layer, [Change::Hidden(false)]);

        if let Some(socket) = ours {
            self.watch_channel(window, socket);
        }
        Ok((window, theirs))
    }

    fn welcome(&mut self, id: WindowId, resource: FanlightWindowV1, channel: Option<OwnedFd>) {
        if let Some(socket) = &channel {
            resource.input_channel(socket.as_fd());
        }

        match self.model.wm.window(id) {
            Some(window) => {
                send_configuration(&resource, &window.layout.configuration);
                send_insets(&resource, &window.layout.insets);
                let token = window.token_handle.to_string();
                let window_id = window.id_handle.to_string();
                resource.added(id.0 as u32, token, window_id, window.is_app_visible().into());
                self.native.windows.insert(id, resource);
            }
            // A starting window is dismissed in the very pass that adds it, if its activity is hidden.
            None => resource.refused(ResultCode::AppExiting as i32, "the activity is hidden".into()),
        }
    }
}

fn describe_display(wm: &WindowManager, id: DisplayId, session: SessionId, resource: &FanlightSessionV1) {
    let Ok(DisplayContent { info, .. }) = wm.check_display(id, session) else { return };

    let mut flags = DisplayFlags::empty();
    flags.set(DisplayFlags::PRIVATE, info.private_to.is_some());
    flags.set(DisplayFlags::VIRTUAL, info.is_virtual);
    resource.display(id.0 as u32, info.name.clone(), info.size.width, info.size.height, info.density, flags.bits());
}

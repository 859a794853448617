//! `xdg_activation_v1`: how an app in front lets another come to the front.

use std::sync::atomic::{AtomicBool, Ordering};

use wayland_protocols::xdg::activation::v1::server::xdg_activation_token_v1::{self as token, XdgActivationTokenV1};
use wayland_protocols::xdg::activation::v1::server::xdg_activation_v1::{Request, XdgActivationV1};
use wayland_server::DisplayHandle;

use crate::wayland::object::{Call, Handled, Object, ensure};
use crate::wayland::surface::layer_of;
use crate::wayland::{Frontend, object};

pub(in crate::wayland) fn offer(handle: &DisplayHandle) {
    object::offer::<XdgActivationV1>(handle, 1, None);
}

impl Object<XdgActivationV1> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<XdgActivationV1>, request: Request) -> Handled {
        match request {
            Request::GetActivationToken { id } => {
                call.init.init(id, IsCommitted::default());
            }
            Request::Activate { token, surface } => frontend.activate_toplevel(layer_of(&surface), token),
            _ => {}
        }
        Ok(())
    }
}

#[derive(Default)]
struct IsCommitted(AtomicBool);

impl Object<XdgActivationTokenV1> for IsCommitted {
    fn request(&self, frontend: &mut Frontend, call: Call<XdgActivationTokenV1>, request: token::Request) -> Handled {
        if let token::Request::Commit = request {
            ensure(
                !self.0.swap(true, Ordering::Relaxed),
                token::Error::AlreadyUsed,
                "the token was committed already",
            )?;

            // The protocol has no refusal, so an app in the background gets a token that opens nothing.
            let token = frontend.issue_activation(call.session);
            call.resource.done(token.unwrap_or_else(|_| frontend.model.wm.mint_handle().to_string()));
        }
        Ok(())
    }
}

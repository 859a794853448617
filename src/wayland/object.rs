//! How a protocol object's requests reach their handler.
//!
//! The handler is the object's user data. It either serves the request, or checks it and passes it
//! on to smithay. Returning a [`Violation`] ends that client, and only that client.

use wayland_server::backend::ClientId;
use wayland_server::{Client, DataInit, Dispatch, DisplayHandle, GlobalDispatch, New, Resource};

use super::Frontend;
use super::connection::Peer;
use crate::id::SessionId;
use crate::permission::Permission;

/// A request that no correct client sends.
#[derive(Debug)]
pub struct Violation {
    code: u32,
    message: String,
}

pub type Handled = Result<(), Violation>;

impl Violation {
    pub fn new(code: impl Into<u32>, message: impl Into<String>) -> Self {
        Self { code: code.into(), message: message.into() }
    }

    /// For a fault that the interface has no error code for.
    pub fn uncoded(message: impl Into<String>) -> Self {
        Self::new(0_u32, message)
    }
}

pub fn ensure(holds: bool, code: impl Into<u32>, message: &str) -> Handled {
    if holds { Ok(()) } else { Err(Violation::new(code, message)) }
}

/// One request's circumstances.
pub struct Call<'a, 'b, I> {
    pub resource: &'a I,
    pub client: &'a Client,
    pub session: SessionId,
    pub init: &'a mut DataInit<'b, Frontend>,
}

impl<I: Resource> Call<'_, '_, I> {
    /// Lets `S`, one of smithay's protocol states, serve the request.
    pub fn pass_to<S: Dispatch<I, U, Frontend>, U>(
        self,
        frontend: &mut Frontend,
        data: &U,
        request: I::Request,
    ) -> Handled {
        let handle = frontend.handle.clone();
        S::request(frontend, self.client, self.resource, request, data, &handle, self.init);
        Ok(())
    }
}

pub trait Object<I: Resource>: Send + Sync + 'static {
    /// The default suits an interface whose only request is a destructor.
    fn request(&self, _frontend: &mut Frontend, _call: Call<I>, _request: I::Request) -> Handled {
        Ok(())
    }

    /// A client has bound the global.
    fn bound(&self, _frontend: &mut Frontend, _resource: I, _session: SessionId) {}

    /// By request, or because the client is gone.
    fn destroyed(&self, _frontend: &mut Frontend, _resource: &I, _client: ClientId) {}
}

impl<I: Resource, U: Object<I>> Dispatch<I, U> for Frontend {
    fn request(
        frontend: &mut Self,
        client: &Client,
        resource: &I,
        request: I::Request,
        data: &U,
        _: &DisplayHandle,
        init: &mut DataInit<'_, Self>,
    ) {
        let call = Call { resource, client, session: Peer::of(client).session, init };
        let handled =
            frontend.check_turn().map_err(Violation::uncoded).and_then(|()| data.request(frontend, call, request));

        if let Err(Violation { code, message }) = handled {
            frontend.handle.post_error(resource, code, message);
        }
    }

    fn destroyed(frontend: &mut Self, client: ClientId, resource: &I, data: &U) {
        frontend.note_progress();
        data.destroyed(frontend, resource, client);
    }
}

/// The permission that it takes to see and bind a global, if any.
pub struct Gate(Option<Permission>);

pub fn offer<I: Resource + 'static>(handle: &DisplayHandle, version: u32, needs: Option<Permission>)
where
    (): Object<I>,
{
    handle.create_global::<Frontend, I, Gate>(version, Gate(needs));
}

impl<I: Resource + 'static> GlobalDispatch<I, Gate> for Frontend
where
    (): Object<I>,
{
    fn bind(
        frontend: &mut Self,
        _: &DisplayHandle,
        client: &Client,
        new: New<I>,
        _: &Gate,
        init: &mut DataInit<'_, Self>,
    ) {
        ().bound(frontend, init.init(new, ()), Peer::of(client).session);
    }

    fn can_view(client: Client, Gate(needs): &Gate) -> bool {
        needs.is_none_or(|permission| Peer::of(&client).permissions().has(permission))
    }
}

/// Apps pick their own names, and one that filled a Wayland message would leave no room for the rest of ours.
pub fn shortened(text: &str) -> String {
    const MAX_BYTES: usize = 512;

    let fitting = text.char_indices().take_while(|(index, character)| index + character.len_utf8() <= MAX_BYTES);
    fitting.map(|(_, character)| character).filter(|character| *character != '\0').collect()
}

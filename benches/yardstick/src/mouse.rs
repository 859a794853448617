//! A virtual mouse on its own connection.

use wayland_client::protocol::wl_pointer::ButtonState;
use wayland_protocols_wlr::virtual_pointer::v1::client::{
    zwlr_virtual_pointer_manager_v1::ZwlrVirtualPointerManagerV1, zwlr_virtual_pointer_v1::ZwlrVirtualPointerV1,
};

use crate::server::{Server, screen};
use crate::{Result, client::Client};

pub struct Mouse {
    pub client: Client,
    pub pointer: ZwlrVirtualPointerV1,
}

impl Mouse {
    pub fn new(server: &Server) -> Result<Self> {
        let mut client = Client::new(server.connect()?)?;
        let pointer = client.bind::<ZwlrVirtualPointerManagerV1>()?.create_virtual_pointer(None, &client.qh, ());
        client.sync()?;
        Ok(Self { client, pointer })
    }

    /// A press or a release, which no compositor may merge with another.
    pub fn click(&self, is_pressed: bool) -> Result<()> {
        self.pointer.button(0, 0x110, if is_pressed { ButtonState::Pressed } else { ButtonState::Released });
        self.pointer.frame();
        self.client.flush()
    }

    pub fn move_to(&self, x: u32) -> Result<()> {
        self.pointer.motion_absolute(0, x, 900, screen().0 as u32, screen().1 as u32);
        self.pointer.frame();
        self.client.flush()
    }
}

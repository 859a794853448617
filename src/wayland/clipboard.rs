//! `wl_data_device`: the clipboard. Only the client with focus can set it or read it.

use std::os::fd::AsFd;
use std::sync::{Mutex, PoisonError};

use wayland_server::backend::ClientId;
use wayland_server::protocol::wl_data_device::{self, WlDataDevice};
use wayland_server::protocol::wl_data_device_manager::{self, WlDataDeviceManager};
use wayland_server::protocol::wl_data_offer::{self, WlDataOffer};
use wayland_server::protocol::wl_data_source::{self, WlDataSource};
use wayland_server::{DisplayHandle, Resource};

use super::Frontend;
use super::clients::Peer;
use super::object::{self, Call, Handled, Object, Violation};
use crate::id::SessionId;

const MAX_MIME_TYPES: usize = 128;

/// Text that is not UTF-8 grows as it is decoded, and a message that outgrew Wayland's limit would
/// end the client that it was passed on to. Longer types are ignored.
const MAX_MIME_TYPE_BYTES: usize = 1024;

pub(super) struct Clipboard {
    devices: Vec<(SessionId, WlDataDevice)>,
    selection: Option<WlDataSource>,
    /// The client that has been told of the selection.
    informed: Option<SessionId>,
}

impl Clipboard {
    pub fn new(handle: &DisplayHandle) -> Self {
        object::offer::<WlDataDeviceManager>(handle, 3, None);
        Self { devices: Vec::new(), selection: None, informed: None }
    }
}

impl Frontend {
    pub(super) fn offer_selection_to_focus(&mut self) {
        let focused = self.focused_session();
        if std::mem::replace(&mut self.clipboard.informed, focused) != focused {
            self.announce_selection();
        }
    }

    fn announce_selection(&self) {
        let devices = self.clipboard.devices.iter().filter(|(session, _)| Some(*session) == self.clipboard.informed);
        devices.for_each(|(_, device)| self.send_selection(device));
    }

    fn send_selection(&self, device: &WlDataDevice) {
        let offer = self.clipboard.selection.as_ref().and_then(|source| {
            let offer = device.client()?.create_resource::<WlDataOffer, _, Self>(
                &self.handle,
                device.version(),
                source.clone(),
            );
            let (offer, types) = (offer.ok()?, source.data::<MimeTypes>()?.0.lock().ok()?);

            device.data_offer(&offer);
            types.iter().for_each(|mime_type| offer.offer(mime_type.clone()));
            Some(offer)
        });
        device.selection(offer.as_ref());
    }

    fn set_selection(&mut self, source: Option<WlDataSource>) {
        if source != self.clipboard.selection {
            std::mem::replace(&mut self.clipboard.selection, source).iter().for_each(WlDataSource::cancelled);
            self.announce_selection();
        }
    }
}

impl Object<WlDataDeviceManager> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<'_, '_, WlDataDeviceManager>,
        request: wl_data_device_manager::Request,
    ) -> Handled {
        match request {
            wl_data_device_manager::Request::CreateDataSource { id } => _ = call.init.init(id, MimeTypes::default()),
            wl_data_device_manager::Request::GetDataDevice { id, .. } => {
                let device = call.init.init(id, ());
                if frontend.clipboard.informed == Some(call.session) {
                    frontend.send_selection(&device);
                }
                frontend.clipboard.devices.push((call.session, device));
            }
            _ => {}
        }
        Ok(())
    }
}

impl Object<WlDataDevice> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<'_, '_, WlDataDevice>,
        request: wl_data_device::Request,
    ) -> Handled {
        match request {
            wl_data_device::Request::SetSelection { source, .. }
                if frontend.focused_session() == Some(call.session) =>
            {
                frontend.set_selection(source);
            }
            // There are no drags, so each is over as it starts.
            wl_data_device::Request::SetSelection { source, .. }
            | wl_data_device::Request::StartDrag { source, .. } => {
                source.iter().for_each(WlDataSource::cancelled);
            }
            _ => {}
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, device: &WlDataDevice, _: ClientId) {
        frontend.clipboard.devices.retain(|(_, other)| other != device);
    }
}

#[derive(Default)]
struct MimeTypes(Mutex<Vec<String>>);

impl Object<WlDataSource> for MimeTypes {
    fn request(&self, _: &mut Frontend, _: Call<'_, '_, WlDataSource>, request: wl_data_source::Request) -> Handled {
        let wl_data_source::Request::Offer { mime_type } = request else { return Ok(()) };
        let mut types = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if types.len() == MAX_MIME_TYPES {
            return Err(Violation::uncoded(format!("a source can offer {MAX_MIME_TYPES} types")));
        }

        types.extend(Some(mime_type).filter(|mime_type| mime_type.len() <= MAX_MIME_TYPE_BYTES));
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, source: &WlDataSource, _: ClientId) {
        if frontend.clipboard.selection.take_if(|selection| selection == source).is_some() {
            frontend.announce_selection();
        }
    }
}

/// An offer's data is its source.
impl Object<WlDataOffer> for WlDataSource {
    fn request(
        &self,
        frontend: &mut Frontend,
        _: Call<'_, '_, WlDataOffer>,
        request: wl_data_offer::Request,
    ) -> Handled {
        let wl_data_offer::Request::Receive { mime_type, fd } = request else { return Ok(()) };

        // Descriptors must not pile up for an owner that has stopped reading. The reader sees an empty file.
        let is_reading = self.client().is_some_and(|owner| !frontend.is_backed_up(Peer::of(&owner).session));
        if is_reading && mime_type.len() <= MAX_MIME_TYPE_BYTES && frontend.clipboard.selection.as_ref() == Some(self) {
            self.send(mime_type, fd.as_fd());
        }
        Ok(())
    }
}

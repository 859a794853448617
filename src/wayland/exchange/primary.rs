//! `zwp_primary_selection_device_manager_v1`: what is selected, and pasted by the middle button.

use wayland_protocols::wp::primary_selection::zv1::server::zwp_primary_selection_device_manager_v1::{
    self as manager, ZwpPrimarySelectionDeviceManagerV1,
};
use wayland_protocols::wp::primary_selection::zv1::server::zwp_primary_selection_device_v1::{
    Request, ZwpPrimarySelectionDeviceV1,
};
use wayland_protocols::wp::primary_selection::zv1::server::{
    zwp_primary_selection_offer_v1 as offer, zwp_primary_selection_source_v1 as source,
};
use wayland_server::backend::{ClientId, ObjectId};
use wayland_server::{DisplayHandle, Resource};

use super::{Board, Device, Goods, Provider, Source, new_offer, serve_plain_source, serve_selections};
use crate::id::SessionId;
use crate::wayland::object::{Call, Handled, Object};
use crate::wayland::{Frontend, object};

pub(super) fn offer(handle: &DisplayHandle) {
    object::offer::<ZwpPrimarySelectionDeviceManagerV1>(handle, 1, None);
}

serve_selections!(source::ZwpPrimarySelectionSourceV1, offer::ZwpPrimarySelectionOfferV1);
serve_plain_source!(source::ZwpPrimarySelectionSourceV1);

impl Device for ZwpPrimarySelectionDeviceV1 {
    fn object(&self) -> ObjectId {
        self.id()
    }

    fn announce(&self, handle: &DisplayHandle, board: Board, source: Option<&Source>) {
        if board == Board::Primary {
            let offer = source
                .and_then(|source| new_offer!(offer::ZwpPrimarySelectionOfferV1, self, handle, source, source.clone()));
            self.selection(offer.as_ref());
        }
    }
}

impl Object<ZwpPrimarySelectionDeviceManagerV1> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<ZwpPrimarySelectionDeviceManagerV1>,
        request: manager::Request,
    ) -> Handled {
        match request {
            manager::Request::CreateSource { id } => {
                call.init.init(id, Goods::new(call.session, Vec::new()));
            }
            manager::Request::GetDevice { id, .. } => {
                frontend.exchange.add_device(call.session, call.init.init(id, call.session));
            }
            _ => {}
        }
        Ok(())
    }
}

impl Object<ZwpPrimarySelectionDeviceV1> for SessionId {
    fn request(&self, frontend: &mut Frontend, _: Call<ZwpPrimarySelectionDeviceV1>, request: Request) -> Handled {
        if let Request::SetSelection { source, .. } = request {
            frontend.exchange.set_selection_as(&frontend.model, *self, Board::Primary, Source::of(source));
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, device: &ZwpPrimarySelectionDeviceV1, _: ClientId) {
        frontend.exchange.forget_device(*self, device.id());
    }
}

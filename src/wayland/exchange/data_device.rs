//! `wl_data_device_manager`: the clipboard of the client with focus, and where drags start.

use std::sync::Arc;

use wayland_server::backend::{ClientId, ObjectId};
use wayland_server::protocol::wl_data_device::{Error, Request, WlDataDevice};
use wayland_server::protocol::wl_data_device_manager::{self as manager, WlDataDeviceManager};
use wayland_server::protocol::{wl_data_offer, wl_data_source};
use wayland_server::{DisplayHandle, Resource};

use super::{Board, Device, Goods, Provider, Source, new_offer, serve_selections};
use crate::id::SessionId;
use crate::mutex::Unpoisoned;
use crate::wayland::object::{Call, Handled, Object, Violation, ensure};
use crate::wayland::surface::{Role, layer_of};
use crate::wayland::{Frontend, object};

pub(super) fn offer(handle: &DisplayHandle) {
    object::offer::<WlDataDeviceManager>(handle, 3, None);
}

serve_selections!(wl_data_source::WlDataSource, wl_data_offer::WlDataOffer);

impl Device for WlDataDevice {
    fn object(&self) -> ObjectId {
        self.id()
    }

    fn announce(&self, handle: &DisplayHandle, board: Board, source: Option<&Source>) {
        if board == Board::Clipboard {
            let offer =
                source.and_then(|source| new_offer!(wl_data_offer::WlDataOffer, self, handle, source, source.clone()));
            self.selection(offer.as_ref());
        }
    }
}

impl Object<WlDataDeviceManager> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<WlDataDeviceManager>, request: manager::Request) -> Handled {
        match request {
            manager::Request::CreateDataSource { id } => {
                call.init.init(id, Goods::new(call.session, Vec::new()));
            }
            manager::Request::GetDataDevice { id, .. } => {
                let device = call.init.init(id, call.session);
                frontend.exchange.drop_sites.entry(call.session).or_default().push(device.clone());
                frontend.exchange.add_device(call.session, device);
            }
            _ => {}
        }
        Ok(())
    }
}

impl Object<WlDataDevice> for SessionId {
    fn request(&self, frontend: &mut Frontend, _: Call<WlDataDevice>, request: Request) -> Handled {
        match request {
            Request::SetSelection { source, .. } => {
                frontend.exchange.set_selection_as(&frontend.model, *self, Board::Clipboard, Source::of(source));
            }
            Request::StartDrag { source, origin, icon, .. } => {
                if let Some(icon) = &icon {
                    let was_icon =
                        frontend.surfaces.get(layer_of(icon)).is_some_and(|own| matches!(own.role, Role::DragIcon));
                    ensure(
                        was_icon || frontend.surfaces.claim(icon, "drag_icon", Role::DragIcon),
                        Error::Role,
                        "the icon has another role",
                    )?;
                }

                frontend.start_drag(*self, source, layer_of(&origin), icon.as_ref().map(layer_of));
            }
            _ => {}
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, device: &WlDataDevice, _: ClientId) {
        frontend.exchange.forget_device(*self, device.id());
        if let Some(sites) = frontend.exchange.drop_sites.get_mut(self) {
            sites.retain(|other| other != device);
        }
    }
}

impl Object<wl_data_source::WlDataSource> for Arc<Goods> {
    fn request(
        &self,
        _: &mut Frontend,
        _: Call<wl_data_source::WlDataSource>,
        request: wl_data_source::Request,
    ) -> Handled {
        match request {
            wl_data_source::Request::Offer { mime_type } => self.add_type(mime_type)?,
            wl_data_source::Request::SetActions { dnd_actions } => {
                let invalid = |_| Violation::new(wl_data_source::Error::InvalidActionMask, "there is no such action");
                *self.actions.locked() = Some(dnd_actions.into_result().map_err(invalid)?.bits());
            }
            _ => {}
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, source: &wl_data_source::WlDataSource, _: ClientId) {
        frontend.exchange.withdraw(&frontend.model.wm, self);
        frontend.abandon_drag_of(source);
    }
}

//! Data control, in wlroots's protocol and in the standard one that copies it: both selections, without focus.

use wayland_protocols::ext::data_control::v1::server::{
    ext_data_control_device_v1 as ext_device, ext_data_control_manager_v1 as ext_manager,
    ext_data_control_offer_v1 as ext_offer, ext_data_control_source_v1 as ext_source,
};
use wayland_protocols_wlr::data_control::v1::server::{
    zwlr_data_control_device_v1 as wlr_device, zwlr_data_control_manager_v1 as wlr_manager,
    zwlr_data_control_offer_v1 as wlr_offer, zwlr_data_control_source_v1 as wlr_source,
};
use wayland_server::backend::{ClientId, ObjectId};
use wayland_server::{DisplayHandle, Resource};

use super::{Board, Device, Goods, Provider, Source, new_offer, serve_plain_source, serve_selections};
use crate::permission::Permission;
use crate::wayland::object::{Call, Handled, Object};
use crate::wayland::{Frontend, object};

pub(super) fn offer(handle: &DisplayHandle) {
    object::offer::<ext_manager::ExtDataControlManagerV1>(handle, 1, Some(Permission::Clipboard));
    object::offer::<wlr_manager::ZwlrDataControlManagerV1>(handle, 2, Some(Permission::Clipboard));
}

macro_rules! serve_control {
    ($manager_module:ident::$manager:ident, $module:ident::$device:ident, $offer:ty) => {
        impl Device for $module::$device {
            fn object(&self) -> ObjectId {
                self.id()
            }

            fn announce(&self, handle: &DisplayHandle, board: Board, source: Option<&Source>) {
                let offer = || source.and_then(|source| new_offer!($offer, self, handle, source, source.clone()));
                match board {
                    Board::Clipboard => self.selection(offer().as_ref()),
                    Board::Primary if self.version() < $module::EVT_PRIMARY_SELECTION_SINCE => {}
                    Board::Primary => self.primary_selection(offer().as_ref()),
                }
            }
        }

        impl Object<$manager_module::$manager> for () {
            fn request(
                &self,
                frontend: &mut Frontend,
                call: Call<$manager_module::$manager>,
                request: $manager_module::Request,
            ) -> Handled {
                match request {
                    $manager_module::Request::CreateDataSource { id } => {
                        call.init.init(id, Goods::new(call.session, Vec::new()));
                    }
                    $manager_module::Request::GetDataDevice { id, .. } => {
                        let device = call.init.init(id, ());
                        if frontend.model.wm.may(call.session, Permission::Clipboard) {
                            frontend.exchange.tell_selections(&device);
                        }
                        frontend.exchange.watchers.push((call.session, Box::new(device)));
                    }
                    _ => {}
                }
                Ok(())
            }
        }

        impl Object<$module::$device> for () {
            fn request(
                &self,
                frontend: &mut Frontend,
                call: Call<$module::$device>,
                request: $module::Request,
            ) -> Handled {
                let (board, source) = match request {
                    $module::Request::SetSelection { source } => (Board::Clipboard, Source::of(source)),
                    $module::Request::SetPrimarySelection { source } => (Board::Primary, Source::of(source)),
                    _ => return Ok(()),
                };

                frontend.exchange.set_selection_as(&frontend.model, call.session, board, source);
                Ok(())
            }

            fn destroyed(&self, frontend: &mut Frontend, device: &$module::$device, _: ClientId) {
                frontend.exchange.watchers.retain(|(_, other)| other.object() != device.id());
            }
        }
    };
}

serve_control!(
    ext_manager::ExtDataControlManagerV1,
    ext_device::ExtDataControlDeviceV1,
    ext_offer::ExtDataControlOfferV1
);
serve_selections!(ext_source::ExtDataControlSourceV1, ext_offer::ExtDataControlOfferV1);
serve_plain_source!(ext_source::ExtDataControlSourceV1);

serve_control!(
    wlr_manager::ZwlrDataControlManagerV1,
    wlr_device::ZwlrDataControlDeviceV1,
    wlr_offer::ZwlrDataControlOfferV1
);
serve_selections!(wlr_source::ZwlrDataControlSourceV1, wlr_offer::ZwlrDataControlOfferV1);
serve_plain_source!(wlr_source::ZwlrDataControlSourceV1);

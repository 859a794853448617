//! `zwp_idle_inhibit_manager_v1`: an ordinary app's way to keep the screens on while it is seen.

use rustc_hash::FxHashMap;
use wayland_protocols::wp::idle_inhibit::zv1::server::zwp_idle_inhibit_manager_v1::{Request, ZwpIdleInhibitManagerV1};
use wayland_protocols::wp::idle_inhibit::zv1::server::zwp_idle_inhibitor_v1::ZwpIdleInhibitorV1;
use wayland_server::DisplayHandle;
use wayland_server::backend::ClientId;

use crate::id::{LayerId, WindowId};
use crate::model::Model;
use crate::wayland::object::{Call, Handled, Object};
use crate::wayland::surface::{Surfaces, layer_of};
use crate::wayland::{Frontend, object};

/// How many inhibitors each surface has.
pub(in crate::wayland) struct Inhibitors(FxHashMap<LayerId, usize>);

impl Inhibitors {
    pub fn new(handle: &DisplayHandle) -> Self {
        object::offer::<ZwpIdleInhibitManagerV1>(handle, 1, None);
        Self(FxHashMap::default())
    }

    pub fn windows_keeping_screens_on(&self, model: &Model, surfaces: &Surfaces) -> impl Iterator<Item = WindowId> {
        let has_content = |layer: &&LayerId| surfaces.get(**layer).is_some_and(|surface| surface.size.is_some());
        let is_visible = |id: &WindowId| model.wm.window(*id).is_some_and(|window| window.is_visible());

        let inhibiting = self.0.keys().filter(has_content).filter_map(|layer| model.scene.window_showing(*layer));
        inhibiting.filter(is_visible).chain(model.wm.windows_keeping_screen_on())
    }
}

impl Object<ZwpIdleInhibitManagerV1> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<ZwpIdleInhibitManagerV1>, request: Request) -> Handled {
        if let Request::CreateInhibitor { id, surface } = request {
            call.init.init(id, layer_of(&surface));
            *frontend.idle.inhibitors.0.entry(layer_of(&surface)).or_default() += 1;
        }
        Ok(())
    }
}

impl Object<ZwpIdleInhibitorV1> for LayerId {
    fn destroyed(&self, frontend: &mut Frontend, _: &ZwpIdleInhibitorV1, _: ClientId) {
        let counts = &mut frontend.idle.inhibitors.0;
        if let Some(count @ 2..) = counts.remove(self) {
            counts.insert(*self, count - 1);
        }
    }
}

//! `zwp_idle_inhibit_manager_v1`: an ordinary app's way to keep the screens on while it is seen.

use rustc_hash::FxHashMap;
use smithay::reexports::wayland_protocols::wp::idle_inhibit::zv1::server::zwp_idle_inhibit_manager_v1::{
    Request, ZwpIdleInhibitManagerV1,
};
use smithay::reexports::wayland_protocols::wp::idle_inhibit::zv1::server::zwp_idle_inhibitor_v1::ZwpIdleInhibitorV1;
use wayland_server::DisplayHandle;
use wayland_server::backend::ClientId;

use super::Frontend;
use super::object::{self, Call, Handled, Object};
use super::surface::layer_of;
use crate::id::{LayerId, WindowId};

/// How many inhibitors each surface has.
pub(super) struct Inhibitors(FxHashMap<LayerId, usize>);

impl Inhibitors {
    pub fn new(handle: &DisplayHandle) -> Self {
        object::offer::<ZwpIdleInhibitManagerV1>(handle, 1, None);
        Self(FxHashMap::default())
    }
}

impl Frontend {
    /// In no order, and some perhaps twice.
    pub fn windows_keeping_screens_on(&self) -> impl Iterator<Item = WindowId> {
        let wm = &self.model.wm;
        let inhibiting = self
            .inhibitors
            .0
            .keys()
            .filter(|layer| self.surfaces.get(**layer).is_some_and(|surface| surface.size.is_some()));
        let inhibiting = inhibiting.filter_map(|layer| self.window_showing(*layer));
        inhibiting
            .filter(|id| wm.window(*id).is_some_and(|window| window.is_visible()))
            .chain(wm.windows_keeping_screen_on())
    }

    pub(super) fn review_power(&mut self) {
        if self.model.power.timeout().is_some() {
            let is_kept_on = self.windows_keeping_screens_on().next().is_some();
            self.model.power.review(is_kept_on, self.clock.now());
        }
    }
}

impl Object<ZwpIdleInhibitManagerV1> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<'_, '_, ZwpIdleInhibitManagerV1>,
        request: Request,
    ) -> Handled {
        if let Request::CreateInhibitor { id, surface } = request {
            call.init.init(id, layer_of(&surface));
            *frontend.inhibitors.0.entry(layer_of(&surface)).or_default() += 1;
        }
        Ok(())
    }
}

impl Object<ZwpIdleInhibitorV1> for LayerId {
    fn destroyed(&self, frontend: &mut Frontend, _: &ZwpIdleInhibitorV1, _: ClientId) {
        let counts = &mut frontend.inhibitors.0;
        let left = counts.remove(self).filter(|count| *count > 1).map(|count| count - 1);
        counts.extend(left.map(|left| (*self, left)));
    }
}

//! Layer surfaces and lock surfaces, which both become anchored windows.

mod layer_shell;
mod lock;

use std::collections::BTreeMap;

use fanlight_protocol::{LayoutParams, PrivateFlags, Sides, WindowFlags};
use wayland_protocols::ext::session_lock::v1::server::ext_session_lock_surface_v1::ExtSessionLockSurfaceV1;
use wayland_protocols_wlr::layer_shell::v1::server::zwlr_layer_surface_v1::ZwlrLayerSurfaceV1;
use wayland_server::DisplayHandle;

use self::lock::Lock;
use super::Frontend;
use super::object::{Handled, ensure};
use super::seat::next_serial;
use super::surface::Role;
use crate::geometry::{Placement, Size, size_in_units};
use crate::id::{DisplayId, LayerId, SessionId, WindowId};
use crate::permission::Permission;
use crate::scene::Change;
use crate::wm::{Anchoring, Stratum};

enum Resource {
    Layer(ZwlrLayerSurfaceV1),
    Lock(ExtSessionLockSurfaceV1),
}

struct Surface {
    resource: Resource,
    session: SessionId,
    /// Unset once it has been closed.
    display: Option<DisplayId>,
    title: String,
    pending: Anchoring,
    current: Anchoring,
    /// The size that it was last told. It has none until its first commit.
    told: Option<Size>,
    /// Those of its first configure and its latest.
    serials: Option<(u32, u32)>,
    window: Option<WindowId>,
}

pub(super) struct Anchored {
    surfaces: BTreeMap<LayerId, Surface>,
    pub lock: Lock,
}

impl Anchored {
    pub fn new(handle: &DisplayHandle) -> Self {
        layer_shell::offer(handle);
        Self { surfaces: BTreeMap::new(), lock: Lock::new(handle) }
    }

    fn check_acknowledgement(&self, layer: LayerId, serial: u32, code: impl Into<u32>) -> Handled {
        let was_sent = |(first, latest): (u32, u32)| serial.wrapping_sub(first) <= latest.wrapping_sub(first);
        let is_valid = self.surfaces.get(&layer).is_none_or(|own| own.serials.is_some_and(was_sent));
        ensure(is_valid, code, "no configure has had that serial")
    }

    pub fn window_of(&self, layer: LayerId) -> Option<WindowId> {
        self.surfaces.get(&layer)?.window
    }
}

impl Surface {
    fn new(
        resource: Resource,
        session: SessionId,
        display: Option<DisplayId>,
        title: String,
        anchoring: Anchoring,
    ) -> Self {
        Self {
            resource,
            session,
            display,
            title,
            pending: anchoring,
            current: anchoring,
            told: None,
            serials: None,
            window: None,
        }
    }

    fn close(&mut self) {
        if let (Resource::Layer(resource), Some(_)) = (&self.resource, self.display.take()) {
            resource.closed();
        }
    }
}

impl Frontend {
    pub(super) fn anchored_committed(&mut self, layer: LayerId) {
        let Some(own) = self.anchored.surfaces.get(&layer).filter(|own| own.display.is_some()) else { return };
        let size = self.surfaces.get(layer).and_then(|surface| surface.size);
        if let Resource::Layer(resource) = &own.resource
            && !layer_shell::check_commit(resource, &own.pending)
        {
            return;
        }

        let wanted = self.as_permitted(own);
        let window = own.window;
        let Some(own) = self.anchored.surfaces.get_mut(&layer) else { return };
        let before = std::mem::replace(&mut own.current, wanted);

        match (size, window) {
            (None, Some(_)) => {
                own.told = None;
                return self.unmap_anchored(layer);
            }
            (Some(size), Some(window)) if before.layer() == wanted.layer() => {
                if before != wanted || self.model.wm.window(window).is_some_and(|state| state.requested_size != size) {
                    self.model.wm.set_anchoring(window, wanted);
                    self.lay_out(window, None, size);
                }

                self.model.wm.caught_up(window);
            }
            (Some(size), _) => {
                self.unmap_anchored(layer);
                self.map_anchored(layer, size);
            }
            (None, None) => {}
        }

        self.configure_anchored(layer);
    }

    /// Tells it its size, if that is news.
    pub(super) fn configure_anchored(&mut self, layer: LayerId) {
        let wm = &self.model.wm;
        let Some(own) = self.anchored.surfaces.get_mut(&layer) else { return };
        let Some((display, scale)) = own.display.and_then(|id| Some((id, wm.display(id)?.info.scale()))) else {
            return;
        };

        let laid_out = own.window.and_then(|window| wm.window(window)).map(|window| window.layout.frames.parent_frame);
        let room = laid_out.or_else(|| wm.preview_room(display, &own.current)).unwrap_or_default();
        let asked = own.current.size;
        let room = size_in_units(room.size(), scale);
        let length = |asked: i32, room: i32| if asked > 0 { asked } else { room };
        let size = Size::new(length(asked.width, room.width), length(asked.height, room.height));

        if own.told.replace(size) != Some(size) {
            let serial = next_serial();
            let width = size.width as u32;
            let height = size.height as u32;
            own.serials = Some((own.serials.map_or(serial, |(first, _)| first), serial));

            match &own.resource {
                Resource::Layer(resource) => resource.configure(serial, width, height),
                Resource::Lock(resource) => resource.configure(serial, width, height),
            }
        } else if let Some(window) = own.window {
            self.model.wm.caught_up(window);
        }

        if let Some(surface) = self.surfaces.get_mut(layer) {
            self.outputs.suggest_scale(surface, display);
        }
    }

    /// Those that are mapped hear of changes through their windows.
    pub(super) fn follow_displays_with_anchored(&mut self) {
        for layer in self.anchored.surfaces.keys().copied().collect::<Vec<_>>() {
            let Some(own) = self.anchored.surfaces.get_mut(&layer) else { continue };
            if own.display.is_some_and(|display| self.model.wm.display(display).is_none()) {
                own.close();
            } else if own.told.is_some() && own.window.is_none() {
                self.configure_anchored(layer);
            }
        }
    }

    pub(super) fn anchored_window_removed(&mut self, layer: LayerId, window: WindowId) {
        if let Some(own) = self.anchored.surfaces.get_mut(&layer).filter(|own| own.window == Some(window)) {
            own.window = None;
            own.close();
        }
    }

    pub(super) fn forget_anchored(&mut self, layer: LayerId) {
        self.unmap_anchored(layer);
        if self.anchored.surfaces.remove(&layer).is_some() {
            self.surfaces.set_role(layer, Role::None);
        }
    }

    /// No protocol marks a keyboard, so it is a strip along the bottom whose client can type.
    fn as_permitted(&self, own: &Surface) -> Anchoring {
        let mut anchoring = own.pending;
        let is_keyboard = anchoring.reserved_edge() == Some(Sides::BOTTOM) && self.text.can_type(own.session);

        if is_keyboard
            && [Permission::InputMethod, Permission::InjectInput]
                .iter()
                .any(|held| self.model.wm.may(own.session, *held))
        {
            anchoring.stratum = Stratum::Keyboard;
        } else if !self.model.wm.may(own.session, Permission::StatusBar) {
            anchoring.zone = anchoring.zone.min(0);
        }
        anchoring
    }

    fn map_anchored(&mut self, layer: LayerId, size: Size) {
        let own = &self.anchored.surfaces[&layer];
        let mut params =
            LayoutParams::new(own.current.window_type()).title(&own.title).flags(WindowFlags::NOT_TOUCH_MODAL);
        params
            .private_flags
            .set(PrivateFlags::TRUSTED_OVERLAY, self.model.wm.may(own.session, Permission::SystemWindows));

        let added = self.add_ordinary_window(layer, params, own.display.map(|display| (display, own.current)));
        let Some(own) = self.anchored.surfaces.get_mut(&layer) else { return };

        match added {
            Ok(window) => {
                own.window = Some(window);
                self.change_layer(layer, [Change::Placement(Placement::default())]);
                self.lay_out(window, None, size);
                self.settle();
            }
            Err(refusal) => {
                tracing::warn!("a layer surface was refused: {refusal}");
                own.close();
            }
        }
    }

    fn unmap_anchored(&mut self, layer: LayerId) {
        if let Some(window) = self.anchored.surfaces.get_mut(&layer).and_then(|own| own.window.take()) {
            self.dismiss().children_of(layer);
            self.model.wm.remove_window(window, "its client unmapped it", self.clock.now());
        }
    }
}

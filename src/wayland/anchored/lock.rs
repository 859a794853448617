//! `ext_session_lock_manager_v1`. The lock is the window manager's state, so it outlasts a client that crashes.

use std::collections::BTreeSet;
use std::time::Duration;

use fanlight_protocol::Sides;
use wayland_protocols::ext::session_lock::v1::server::ext_session_lock_manager_v1::{
    self as manager, ExtSessionLockManagerV1,
};
use wayland_protocols::ext::session_lock::v1::server::ext_session_lock_surface_v1::{
    self as lock_surface, ExtSessionLockSurfaceV1,
};
use wayland_protocols::ext::session_lock::v1::server::ext_session_lock_v1::{Error, ExtSessionLockV1, Request};
use wayland_server::backend::ClientId;
use wayland_server::{DisplayHandle, Resource as _};

use super::{Resource, Surface};
use crate::id::{DisplayId, LayerId, SessionId};
use crate::permission::Permission;
use crate::time::Time;
use crate::wayland::connection::Peer;
use crate::wayland::object::{Call, Handled, Object, ensure};
use crate::wayland::surface::{Role, layer_of};
use crate::wayland::{Frontend, object};
use crate::wm::{Anchoring, KeyWish, Stratum};

/// A screen that draws no frame for this long is dark, and shows nothing to hide.
const PATIENCE: Duration = Duration::from_secs(1);

fn keyguard() -> Anchoring {
    Anchoring {
        stratum: Stratum::Keyguard,
        edges: Sides::all(),
        zone: -1,
        keys: KeyWish::Always,
        ..Anchoring::default()
    }
}

pub(in crate::wayland) struct Lock {
    holder: Option<ExtSessionLockV1>,
    /// The displays that may still show what is under the lock, and how long they are waited for.
    unconfirmed: Option<(BTreeSet<DisplayId>, Time)>,
}

impl Lock {
    pub(super) fn new(handle: &DisplayHandle) -> Self {
        object::offer::<ExtSessionLockManagerV1>(handle, 1, Some(Permission::LockScreen));
        Self { holder: None, unconfirmed: None }
    }

    pub fn next_deadline(&self) -> Option<Time> {
        self.unconfirmed.as_ref().map(|(_, deadline)| *deadline)
    }

    /// A frame that was taken at `latched` is on a screen.
    pub fn presented(&mut self, display: DisplayId, latched: Time) {
        if let Some((displays, _)) = self.unconfirmed.as_mut().filter(|(_, deadline)| latched + PATIENCE >= *deadline) {
            displays.remove(&display);
        }
    }

    /// Tells the holder, once no screen shows what is under the lock.
    pub fn confirm(&mut self, is_dark: bool, now: Time) {
        let is_due =
            |(displays, deadline): &mut (BTreeSet<_>, Time)| displays.is_empty() || is_dark || *deadline <= now;

        if self.unconfirmed.take_if(is_due).is_some()
            && let Some(holder) = &self.holder
        {
            holder.locked();
        }
    }
}

impl Frontend {
    pub fn lock_holder(&self) -> Option<SessionId> {
        let client = self.anchored.lock.holder.as_ref()?.client()?;
        Some(Peer::of(&client).session)
    }

    fn close_lock_surfaces(&mut self) {
        let is_lock = |own: &Surface| matches!(own.resource, Resource::Lock(_));
        let layers: Vec<LayerId> =
            self.anchored.surfaces.iter().filter(|(_, own)| is_lock(own)).map(|(id, _)| *id).collect();
        for layer in layers {
            self.forget_anchored(layer);
        }
    }
}

impl Object<ExtSessionLockManagerV1> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<ExtSessionLockManagerV1>,
        request: manager::Request,
    ) -> Handled {
        let manager::Request::Lock { id } = request else { return Ok(()) };
        let resource = call.init.init(id, ());
        if frontend.anchored.lock.holder.is_some() || !frontend.model.wm.may(call.session, Permission::LockScreen) {
            resource.finished();
            return Ok(());
        }

        let displays: BTreeSet<_> = frontend.model.wm.displays().map(|(id, _)| id).collect();
        for display in &displays {
            frontend.model.scene.request_frame(*display);
        }

        frontend.anchored.lock =
            Lock { holder: Some(resource), unconfirmed: Some((displays, frontend.clock.now() + PATIENCE)) };

        frontend.end_drag(false);
        frontend.model.wm.set_locked(true);
        frontend.settle();
        frontend.model.sync_input(frontend.clock.now());
        Ok(())
    }
}

impl Object<ExtSessionLockV1> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<ExtSessionLockV1>, request: Request) -> Handled {
        let is_holder = frontend.anchored.lock.holder.as_ref() == Some(call.resource);
        let is_confirmed = is_holder && frontend.anchored.lock.unconfirmed.is_none();

        match request {
            Request::GetLockSurface { id, surface, output } => {
                let layer = layer_of(&surface);
                let display = frontend.outputs.display_of(&output).filter(|_| is_holder);
                let is_rival = |own: &Surface| {
                    matches!(own.resource, Resource::Lock(_)) && display.is_some() && own.display == display
                };

                ensure(
                    frontend.surfaces.claim(&surface, "lock_surface", Role::Anchored),
                    Error::Role,
                    "the surface has a role",
                )?;
                ensure(!frontend.surfaces.has_buffer(&surface), Error::AlreadyConstructed, "the surface has a buffer")?;
                ensure(
                    !frontend.anchored.surfaces.values().any(is_rival),
                    Error::DuplicateOutput,
                    "the output has a lock surface",
                )?;

                let own = Surface::new(
                    Resource::Lock(call.init.init(id, layer)),
                    call.session,
                    display,
                    "Lock".into(),
                    keyguard(),
                );
                frontend.anchored.surfaces.insert(layer, own);
                frontend.configure_anchored(layer);
            }
            Request::UnlockAndDestroy => {
                ensure(is_confirmed, Error::InvalidUnlock, "the screen was not locked by this object")?;
                frontend.model.wm.set_locked(false);
            }
            _ => ensure(!is_confirmed, Error::InvalidDestroy, "a lock can only be ended by unlocking")?,
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, resource: &ExtSessionLockV1, _: ClientId) {
        if frontend.anchored.lock.holder.take_if(|holder| holder == resource).is_some() {
            frontend.anchored.lock.unconfirmed = None;
            frontend.close_lock_surfaces();
            if frontend.model.wm.is_locked() {
                tracing::warn!("the lock screen has gone, and the screen stays locked; start another to unlock it");
            }
        }
    }
}

impl Object<ExtSessionLockSurfaceV1> for LayerId {
    fn request(
        &self,
        frontend: &mut Frontend,
        _: Call<ExtSessionLockSurfaceV1>,
        request: lock_surface::Request,
    ) -> Handled {
        let lock_surface::Request::AckConfigure { serial } = request else { return Ok(()) };
        frontend.anchored.check_acknowledgement(*self, serial, lock_surface::Error::InvalidSerial)
    }

    fn destroyed(&self, frontend: &mut Frontend, resource: &ExtSessionLockSurfaceV1, _: ClientId) {
        // The surface may belong to a later lock by now.
        if frontend
            .anchored
            .surfaces
            .get(self)
            .is_some_and(|own| matches!(&own.resource, Resource::Lock(own) if own == resource))
        {
            frontend.forget_anchored(*self);
        }
    }
}

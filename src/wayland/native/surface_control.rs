//! `fanlight_surface_control_v1`: a layer of a client's own, and embedding one in another's.

use fanlight_protocol::server::fanlight_surface_control_v1::{FanlightSurfaceControlV1, Request};
use fanlight_protocol::{Rect, Refusal, ResultCode};
use rustc_hash::FxHashMap;
use wayland_server::backend::ClientId;
use wayland_server::{DataInit, New};

use crate::id::{LayerId, SessionId};
use crate::scene::{Change, Transaction};
use crate::wayland::object::{Call, Handled, Object};
use crate::wayland::{Frontend, Subject};

const MAX_CONTROLS: usize = 4096;

/// One that was refused has no layer.
pub(super) struct Control {
    pub layer: Option<LayerId>,
    session: SessionId,
}

#[derive(Default)]
pub(super) struct Controls {
    counts: FxHashMap<SessionId, usize>,
    /// Of those that have been exported.
    handles: FxHashMap<LayerId, String>,
}

/// How a new layer is tied to one that exists.
pub(super) enum Tie {
    None,
    Parent(LayerId),
    Child(LayerId),
}

impl Frontend {
    pub(super) fn exported_layer(&self, handle: &str) -> Result<LayerId, Refusal> {
        let found = self.native.controls.handles.iter().find(|(_, other)| *other == handle);
        found
            .map(|(layer, _)| *layer)
            .ok_or_else(|| Refusal::new(ResultCode::BadLayer, "the handle is not that of a layer"))
    }

    pub(super) fn create_control(
        &mut self,
        session: SessionId,
        tie: Result<Tie, Refusal>,
        id: New<FanlightSurfaceControlV1>,
        init: &mut DataInit<'_, Self>,
    ) {
        match tie.and_then(|tie| self.create_layer(session, tie)) {
            Ok(layer) => init.init(id, Control { layer: Some(layer), session }).created(layer.0 as u32),
            Err(refusal) => {
                init.init(id, Control { layer: None, session }).refused(refusal.code as i32, refusal.reason);
            }
        }
    }

    fn create_layer(&mut self, session: SessionId, tie: Tie) -> Result<LayerId, Refusal> {
        let count = self.native.controls.counts.entry(session).or_default();
        if *count == MAX_CONTROLS {
            return Err(Refusal::new(ResultCode::LimitReached, format!("a client can have {MAX_CONTROLS} layers")));
        }

        *count += 1;

        let layer = self.surfaces.issue_layer_id();
        let mut transaction = Transaction::default();
        transaction.create(layer, None).set(layer, Change::Confine);

        match tie {
            Tie::None => {}
            Tie::Parent(parent) => {
                transaction.set(layer, Change::Parent(Some(parent)));
            }
            Tie::Child(child) => {
                transaction.set(child, Change::RelativeTo(None)).set(child, Change::Parent(Some(layer)));
            }
        }

        self.model.scene.apply(transaction);
        Ok(layer)
    }
}

impl Object<FanlightSurfaceControlV1> for Control {
    fn request(&self, frontend: &mut Frontend, call: Call<FanlightSurfaceControlV1>, request: Request) -> Handled {
        let layer = self.layer.ok_or_else(|| Refusal::new(ResultCode::BadLayer, "the layer was refused"));

        match request {
            Request::Export { reply } => {
                let handles = &mut frontend.native.controls.handles;
                let wm = &mut frontend.model.wm;
                let handle =
                    layer.map(|layer| handles.entry(layer).or_insert_with(|| wm.mint_handle().to_string()).clone());
                frontend.answer(call.init.init(reply, ()), handle);
            }
            Request::Capture { reply, buffer, left, top, right, bottom } => {
                let reply = call.init.init(reply, ());
                let area = Some(Rect::new(left, top, right, bottom));
                match layer {
                    Ok(id) => frontend.capture_for(call.session, Subject::Layer { id, area }, &buffer, reply),
                    Err(refusal) => frontend.answer(reply, Err::<(), _>(refusal)),
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, _: &FanlightSurfaceControlV1, _: ClientId) {
        let Some(layer) = self.layer else { return };
        let controls = &mut frontend.native.controls;

        controls.handles.remove(&layer);
        if *controls.counts.entry(self.session).and_modify(|count| *count -= 1).or_default() == 0 {
            controls.counts.remove(&self.session);
        }
        frontend.change_layer(layer, [Change::Parent(None), Change::Release]);
    }
}

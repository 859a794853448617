//! Drag and drop, by mouse, finger or pen, between windows of any kind.

use std::sync::{Arc, Mutex};

use wayland_server::Resource;
use wayland_server::backend::ClientId;
use wayland_server::protocol::wl_data_device::WlDataDevice;
use wayland_server::protocol::wl_data_device_manager::DndAction;
use wayland_server::protocol::wl_data_offer::{self, Error, Request, WlDataOffer};
use wayland_server::protocol::wl_data_source::{self, WlDataSource};

use super::{MAX_MIME_TYPE_BYTES, Source, new_offer};
use crate::geometry::{Placement, Point};
use crate::id::{LayerId, SessionId};
use crate::input::Spot;
use crate::model::{DragStep, DragTarget};
use crate::mutex::Unpoisoned;
use crate::scene::Change;
use crate::time::wrapping_millis;
use crate::wayland::Frontend;
use crate::wayland::object::{Call, Handled, Object, Violation, ensure};
use crate::wayland::seat::next_serial;
use crate::wm::WindowKind;

pub(super) struct Drag {
    session: SessionId,
    /// A drag without one stays within its client.
    source: Option<WlDataSource>,
    /// With its offset from the pointer, in its own units.
    icon: Option<(LayerId, Point)>,
    spot: Option<Spot>,
    visit: Option<Visit>,
}

/// A stay over one surface.
struct Visit {
    surface: LayerId,
    session: SessionId,
    terms: Arc<Mutex<Terms>>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    Hovering,
    Dropped,
    Over,
}

/// What the source and the target have agreed.
#[derive(Default)]
struct Terms {
    is_accepted: bool,
    action: u32,
    stage: Stage,
}

struct Offer {
    resource: WlDataSource,
    source: Source,
    terms: Arc<Mutex<Terms>>,
}

fn has_actions(source: &WlDataSource) -> bool {
    source.version() >= wl_data_source::EVT_ACTION_SINCE
}

/// Older clients take this to mean that their selection was replaced.
fn cancel(source: Option<&WlDataSource>) {
    if let Some(source) = source.filter(|source| has_actions(source)) {
        source.cancelled();
    }
}

impl Frontend {
    pub(super) fn start_drag(
        &mut self,
        session: SessionId,
        source: Option<WlDataSource>,
        origin: LayerId,
        icon: Option<LayerId>,
    ) {
        let window = self.model.scene.window_showing(origin).filter(|_| self.exchange.drag.is_none());
        if !window.is_some_and(|window| self.model.start_data_drag(window, self.clock.now())) {
            return cancel(source.as_ref());
        }

        self.seat.start_drag(session);
        let icon = icon.map(|icon| (icon, Point::default()));
        self.exchange.drag = Some(Drag { session, source, icon, spot: None, visit: None });
    }

    pub(in crate::wayland) fn follow_drag(&mut self, step: DragStep) {
        match step {
            DragStep::Over(spot, target) => {
                if let Some(drag) = &mut self.exchange.drag {
                    drag.spot = Some(spot);
                }

                self.place_drag_icon();
                self.drag_over(target);
            }
            DragStep::Dropped => self.end_drag(true),
            DragStep::Cancelled => self.end_drag(false),
        }
    }

    pub(in crate::wayland) fn shift_drag_icon(&mut self, layer: LayerId, (x, y): (i32, i32)) {
        if let Some((_, offset)) =
            self.exchange.drag.as_mut().and_then(|drag| drag.icon.as_mut()).filter(|(icon, _)| *icon == layer)
        {
            *offset = Point::new(offset.x + f64::from(x), offset.y + f64::from(y));
            self.place_drag_icon();
        }
    }

    pub(super) fn abandon_drag_of(&mut self, source: &WlDataSource) {
        if self.exchange.drag.as_ref().is_some_and(|drag| drag.source.as_ref() == Some(source)) {
            self.end_drag(false);
        }
    }

    pub(in crate::wayland) fn end_drag(&mut self, is_dropped: bool) {
        let Some(Drag { session, source, icon, visit, .. }) = self.exchange.drag.take() else { return };
        if let Some((icon, _)) = icon {
            self.change_layer(icon, [Change::Parent(None)]);
        }

        let is_agreed = |terms: &Terms| source.is_none() || (terms.is_accepted && terms.action != 0);
        match visit.as_ref().filter(|visit| is_dropped && is_agreed(&visit.terms.locked())) {
            Some(visit) => {
                visit.terms.locked().stage = Stage::Dropped;
                self.sites_of(visit.session).for_each(WlDataDevice::drop);
                if let Some(source) = source.as_ref().filter(|source| has_actions(source)) {
                    source.dnd_drop_performed();
                }
            }
            None => cancel(source.as_ref()),
        }

        if let Some(visit) = visit {
            self.end_visit(&visit);
        }
        self.seat.end_drag(session, self.clock.now());
    }

    fn place_drag_icon(&mut self) {
        let Some(&Drag { icon: Some((icon, offset)), spot: Some(Spot { display, at }), .. }) =
            self.exchange.drag.as_ref()
        else {
            return;
        };

        let parent = self.model.wm.display_layer(display);
        let scale = self.model.wm.display(display).map_or(1.0, |own| own.info.scale());

        let placement =
            Placement::at((at.x + offset.x * scale).round(), (at.y + offset.y * scale).round()).scaled(scale, scale);
        self.change_layer(icon, [Change::Parent(parent), Change::Z(i32::MAX - 1), Change::Placement(placement)]);
    }

    fn drag_over(&mut self, target: Option<DragTarget>) {
        let Some(mut drag) = self.exchange.drag.take() else { return };
        let target = target.and_then(|DragTarget { window, surface, at }| {
            let window = self
                .model
                .wm
                .window(window)
                .filter(|window| drag.source.is_some() || window.session == drag.session)?;
            let surface = if window.kind == WindowKind::Native { window.content } else { surface? };
            Some((surface, window.session, at))
        });

        if let Some(left) = drag.visit.take_if(|visit| target.is_none_or(|(surface, ..)| surface != visit.surface)) {
            self.end_visit(&left);
            if let Some(source) = &drag.source {
                source.target(None);
            }
        }

        match (target.filter(|(_, session, _)| !self.clients.is_backed_up(*session)), &drag.visit) {
            (Some((_, session, at)), Some(_)) => {
                for site in self.sites_of(session) {
                    site.motion(wrapping_millis(self.clock.now()), at.x, at.y);
                }
            }
            (Some((surface, session, at)), None) => {
                drag.visit = self.start_visit(drag.source.as_ref(), surface, session, at);
            }
            (None, _) => {}
        }

        self.exchange.drag = Some(drag);
    }

    fn start_visit(
        &self,
        resource: Option<&WlDataSource>,
        surface: LayerId,
        session: SessionId,
        at: Point,
    ) -> Option<Visit> {
        let entered = &self.surfaces.get(surface)?.resource;
        let terms = Arc::<Mutex<Terms>>::default();

        for site in self.sites_of(session) {
            let offer = resource.zip(Source::of(resource.cloned())).and_then(|(resource, source)| {
                let data = Offer { resource: resource.clone(), source: source.clone(), terms: terms.clone() };
                let actions = data.offered();
                let offer = new_offer!(WlDataOffer, site, &self.handle, source, data)?;

                if offer.version() >= wl_data_offer::EVT_SOURCE_ACTIONS_SINCE {
                    offer.source_actions(DndAction::from_bits_truncate(actions));
                } else {
                    offer.data::<Offer>()?.negotiate(&offer, DndAction::Copy.bits(), 0);
                }
                Some(offer)
            });

            site.enter(next_serial(), entered, at.x, at.y, offer.as_ref());
        }

        Some(Visit { surface, session, terms })
    }

    fn end_visit(&self, visit: &Visit) {
        let stage = &mut visit.terms.locked().stage;
        if *stage != Stage::Dropped {
            *stage = Stage::Over;
        }
        self.sites_of(visit.session).for_each(WlDataDevice::leave);
    }

    fn sites_of(&self, session: SessionId) -> impl Iterator<Item = &WlDataDevice> {
        self.exchange.drop_sites.get(&session).into_iter().flatten()
    }
}

impl Offer {
    fn offered(&self) -> u32 {
        self.source.goods.actions.locked().unwrap_or(DndAction::Copy.bits())
    }

    /// The target's preference, or else the first that both can do.
    fn negotiate(&self, offer: &WlDataOffer, possible: u32, preferred: u32) {
        let shared = possible & self.offered();
        let action = if preferred & shared != 0 { preferred } else { shared & shared.wrapping_neg() };

        if std::mem::replace(&mut self.terms.locked().action, action) != action {
            if offer.version() >= wl_data_offer::EVT_ACTION_SINCE {
                offer.action(DndAction::from_bits_truncate(action));
            }
            if has_actions(&self.resource) {
                self.resource.action(DndAction::from_bits_truncate(action));
            }
        }
    }

    fn conclude(&self, has_succeeded: bool) {
        let stage = &mut self.terms.locked().stage;
        if *stage == Stage::Dropped && has_actions(&self.resource) {
            *stage = Stage::Over;
            if has_succeeded { self.resource.dnd_finished() } else { self.resource.cancelled() }
        }
    }
}

impl Object<WlDataOffer> for Offer {
    fn request(&self, frontend: &mut Frontend, call: Call<WlDataOffer>, request: Request) -> Handled {
        let stage = self.terms.locked().stage;
        match request {
            _ if stage == Stage::Over => {}
            Request::Accept { mime_type, .. } => {
                self.terms.locked().is_accepted = mime_type.is_some();
                self.resource.target(mime_type.filter(|mime_type| mime_type.len() <= MAX_MIME_TYPE_BYTES));
            }
            Request::Receive { mime_type, fd } => self.source.send(&frontend.clients, mime_type, fd),
            Request::SetActions { dnd_actions, preferred_action } => {
                let invalid = |_| Violation::new(Error::InvalidActionMask, "there is no such action");
                let possible = dnd_actions.into_result().map_err(invalid)?;
                let preferred = u32::from(preferred_action);
                ensure(preferred.count_ones() <= 1, Error::InvalidAction, "only one action can be preferred")?;
                self.negotiate(call.resource, possible.bits(), preferred);
            }
            Request::Finish => {
                ensure(stage == Stage::Dropped, Error::InvalidFinish, "nothing has been dropped")?;
                self.conclude(true);
            }
            _ => {}
        }
        Ok(())
    }

    /// An older client has no other way to finish.
    fn destroyed(&self, _: &mut Frontend, offer: &WlDataOffer, _: ClientId) {
        self.conclude(offer.version() < wl_data_offer::REQ_FINISH_SINCE);
    }
}

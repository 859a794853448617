//! From `wl_surface.commit` to changes in the scene.

use smithay::wayland::compositor::{self, BufferAssignment, Damage, SurfaceAttributes, SurfaceData};
use smithay::wayland::drm_syncobj::DrmSyncobjCachedState;
use smithay::wayland::presentation::{PresentationFeedbackCachedState, PresentationFeedbackCallback};
use smithay::wayland::viewporter::{ViewportCachedState, ensure_viewport_valid};
use wayland_server::protocol::wl_callback::WlCallback;

use super::checks::MAX_DAMAGE_RECTS;
use super::subsurface::Position;
use super::{Role, rect_of, shape_of};
use crate::geometry::{Orientation, Point, Rect, RectF, Region, Shape, Size};
use crate::id::LayerId;
use crate::scene::{Buffer, Change, Content, Input};
use crate::time::{Time, wrapping_millis};
use crate::wayland::Frontend;
use crate::wayland::buffer::{Attached, Buffers};

/// A hidden app that asks for frames without waiting for them gets the oldest back, rather than pile them up.
const MAX_CALLBACKS: usize = 1024;

/// What a commit waits for, and what it makes the next wait for.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Conditions {
    pub not_before: Option<Time>,
    pub sets_barrier: bool,
    pub awaits_barrier: bool,
}

/// A surface's whole state at one commit, in the scene's terms.
#[derive(Default)]
pub(super) struct Commit {
    buffer: Option<Buffer>,
    damage: Vec<Rect>,
    input: Shape,
    offset: (i32, i32),
    callbacks: Vec<WlCallback>,
    feedback: Vec<PresentationFeedbackCallback>,
    subsurfaces: Vec<Position>,
    pub conditions: Conditions,
}

impl Commit {
    pub fn is_finished(&self, buffers: &Buffers) -> bool {
        self.buffer.as_ref().is_none_or(|buffer| buffers.is_finished(buffer.id))
    }

    /// Takes over what an earlier commit, which was never applied, leaves undone.
    fn supersede(&mut self, mut earlier: Self) {
        self.damage.append(&mut earlier.damage);
        if self.damage.len() > MAX_DAMAGE_RECTS {
            self.damage = vec![self.damage.iter().copied().fold(Rect::EMPTY, Rect::union)];
        }

        earlier.callbacks.append(&mut self.callbacks);
        self.callbacks = earlier.callbacks;
        earlier.feedback.into_iter().for_each(PresentationFeedbackCallback::discarded);
    }
}

impl Frontend {
    pub(super) fn commit_surface(&mut self, layer: LayerId) {
        let subsurfaces = self.surfaces.subsurface_positions(layer);
        let Some(surface) = self.surfaces.get_mut(layer) else { return };
        let replaced = surface.buffer.map(|buffer| buffer.id);

        let mut commit = compositor::with_states(&surface.resource, |states| {
            surface.buffer = take_buffer(states, surface.buffer, &mut self.buffers);
            Commit { subsurfaces, ..take_commit(states, surface.buffer) }
        });

        commit.conditions = std::mem::take(&mut surface.extensions.conditions);
        if let Some(buffer) = &mut commit.buffer {
            buffer.alpha = surface.extensions.alpha.unwrap_or(1.0);
        }

        if let Some(earlier) = surface.cached.take() {
            commit.supersede(earlier);

            // A buffer that never reached the scene will not be reported as dropped by it.
            let kept = surface.buffer.map(|buffer| buffer.id);
            self.buffers.forget(replaced.filter(|id| ![surface.submitted, kept].contains(&Some(*id))));
        }

        surface.cached = Some(commit);
        let session = surface.session;
        self.frames.note_drawn(&self.model.wm, session, self.clock.now());

        if !self.surfaces.is_synchronized(layer) {
            self.apply_cached(layer);
        } else if let Some(commit) = self.surfaces.get_mut(layer).and_then(|surface| surface.cached.as_mut()) {
            // It keeps its parent's pace.
            commit.conditions = Conditions::default();
        }
    }

    pub(super) fn apply_cached(&mut self, layer: LayerId) {
        let Some(surface) = self.surfaces.get_mut(layer) else { return };
        let Some(commit) = surface.cached.take() else { return };
        surface.submitted = commit.buffer.as_ref().map(|buffer| buffer.id);
        self.submit(layer, commit);
    }

    /// Lets go the transactions that waited for this surface's commit.
    pub(super) fn release_transactions(&mut self, layer: LayerId) {
        if let Some(session) = self.surfaces.get(layer).map(|surface| surface.session)
            && self.native.transactions.release_companions(session, layer)
        {
            self.hold_if_in_sync(layer);
            self.native.transactions.drain(session, None, &mut self.model, &mut self.buffers, self.clock.now());
        }
    }

    /// Applies what a surface has committed, and then what its subsurfaces were holding back for it.
    pub(super) fn apply_commit(&mut self, layer: LayerId, commit: Commit) {
        let size = commit.buffer.as_ref().map(|buffer| buffer.layer_size);
        if self.surfaces.get(layer).is_some_and(|surface| surface.size != size) {
            self.hold_if_in_sync(layer);
        }

        self.release_transactions(layer);

        let Some(surface) = self.surfaces.get_mut(layer) else { return };
        surface.size = size;
        surface.callbacks.extend(commit.callbacks);
        let surplus = surface.callbacks.len().saturating_sub(MAX_CALLBACKS);

        for callback in surface.callbacks.drain(..surplus) {
            callback.done(wrapping_millis(self.clock.now()));
        }

        for superseded in std::mem::replace(&mut surface.feedback, commit.feedback) {
            superseded.discarded();
        }

        let awaits_frame = !surface.callbacks.is_empty() || !surface.feedback.is_empty();
        let changes = [
            // A native window may show only layers of its own.
            Change::Hidden(size.is_none() && !matches!(surface.role, Role::Native(_))),
            Change::Content(commit.buffer.map_or(Content::None, Content::Buffer), commit.damage),
            Change::Input(Input::Surface(commit.input)),
        ];
        self.change_layer(layer, changes.into_iter().chain(awaits_frame.then_some(Change::RequestFrame)));
        self.arrange_subsurfaces(layer, commit.subsurfaces);
        self.grabs.pointer.commit(layer);

        match self.surfaces.get(layer).map(|surface| &surface.role) {
            Some(Role::Toplevel) => self.toplevel_committed(layer),
            Some(Role::Popup) => self.popup_committed(layer),
            Some(&Role::Native(window)) if size.is_some() => self.check_caught_up(window),
            Some(Role::Anchored) => self.anchored_committed(layer),
            Some(Role::X11) => {
                self.x11_surface_changed(layer, false);
            }
            Some(Role::InputPopup) => self.place_input_popups(),
            Some(Role::DragIcon) => self.shift_drag_icon(layer, commit.offset),
            Some(Role::Cursor) => self.seat.move_hotspot(layer, commit.offset),
            _ => {}
        }
    }
}

fn take_buffer(states: &SurfaceData, before: Option<Attached>, buffers: &mut Buffers) -> Option<Attached> {
    let sync = std::mem::take(states.cached_state.get::<DrmSyncobjCachedState>().current());
    let mut attributes = states.cached_state.get::<SurfaceAttributes>();

    match attributes.current().buffer.take() {
        Some(BufferAssignment::NewBuffer(buffer)) => buffers.attach(buffer, sync),
        Some(BufferAssignment::Removed) => None,
        None if attributes.current().damage.is_empty() => before,
        None => before.map(|repainted| buffers.renew(repainted)),
    }
}

fn take_commit(states: &SurfaceData, attached: Option<Attached>) -> Commit {
    let mut attributes = states.cached_state.get::<SurfaceAttributes>();
    let attributes = attributes.current();
    let damage = std::mem::take(&mut attributes.damage);

    let mut commit = Commit {
        buffer: attached.map(|attached| describe(attached, attributes, states)),
        offset: attributes.buffer_delta.take().map_or((0, 0), |delta| (delta.x, delta.y)),
        callbacks: std::mem::take(&mut attributes.frame_callbacks),
        feedback: std::mem::take(&mut states.cached_state.get::<PresentationFeedbackCachedState>().current().callbacks),
        ..Commit::default()
    };

    if let Some(buffer) = &commit.buffer {
        let whole = Rect::from(buffer.layer_size);
        let in_layer = |damage: Damage| match damage {
            Damage::Surface(rect) => rect_of(rect).intersection(whole),
            Damage::Buffer(rect) => buffer.to_layer(rect_of(rect)).intersection(whole),
        };

        commit.damage = damage.into_iter().map(in_layer).collect();
        commit.input = attributes.input_region.as_ref().map_or(whole.into(), |region| shape_of(region).clipped(whole));
    }
    commit
}

/// How a buffer fills its surface, through its transform, its scale and the viewport.
fn describe(attached: Attached, attributes: &SurfaceAttributes, states: &SurfaceData) -> Buffer {
    let orientation = Orientation::from_wire(attributes.buffer_transform.into());
    let upright = orientation.turn_size(attached.size);
    let scale = attributes.buffer_scale;
    let natural = Size::new((upright.width / scale).max(1), (upright.height / scale).max(1));

    let is_valid = ensure_viewport_valid(states, (natural.width, natural.height).into());
    let viewport =
        if is_valid { *states.cached_state.get::<ViewportCachedState>().current() } else { Default::default() };

    let source = viewport.src.map_or(upright.into(), |src| {
        let in_pixels = |x: f64, y: f64| Point::new(x * f64::from(scale), y * f64::from(scale));
        RectF { min: in_pixels(src.loc.x, src.loc.y), max: in_pixels(src.loc.x + src.size.w, src.loc.y + src.size.h) }
    });

    let layer_size = viewport.size().map_or(natural, |size| Size::new(size.w.max(1), size.h.max(1)));

    let promised = attributes.opaque_region.as_ref().map(|region| shape_of(region).clipped(layer_size.into()));
    let opaque: Region = promised.and_then(|shape| shape.to_simple_region()).unwrap_or_default();

    Buffer {
        id: attached.id,
        size: attached.size,
        orientation,
        has_alpha: attached.has_alpha,
        source,
        layer_size,
        opaque,
        alpha: 1.0,
    }
}

//! `wl_surface`: each is a layer of the scene, and its role decides where that layer hangs.

mod checks;
mod commit;
mod extensions;
mod queue;
mod subsurface;
mod sync;

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;
use smithay::wayland::compositor::{
    self, BufferAssignment, CompositorClientState, CompositorHandler, CompositorState, RectangleKind, RegionAttributes,
    SurfaceAttributes,
};
use smithay::wayland::presentation::PresentationFeedbackCallback;
use smithay::wayland::viewporter::ViewporterState;
use wayland_server::backend::ObjectId;
use wayland_server::protocol::wl_callback::WlCallback;
use wayland_server::protocol::wl_surface::WlSurface;
use wayland_server::{Client, DisplayHandle, Resource};

use self::commit::Commit;
use self::extensions::Extensions;
use self::subsurface::Subsurface;
use super::Frontend;
use super::buffer::Attached;
use super::connection::Peer;
use crate::geometry::{Rect, Shape, Size};
use crate::id::{BufferId, Counter, DisplayId, LayerId, SessionId, WindowId};
use crate::scene::Change;

#[derive(Debug)]
pub(super) enum Role {
    /// It has never had one, or the object that gave it one is gone.
    None,
    Subsurface(Subsurface),
    Toplevel,
    Popup,
    Native(WindowId),
    /// A layer surface or a lock surface.
    Anchored,
    X11,
    InputPopup,
    Cursor,
    DragIcon,
}

pub(super) struct Surface {
    pub resource: WlSurface,
    pub session: SessionId,
    pub role: Role,
    /// Of the content that has been applied, in the surface's own units.
    pub size: Option<Size>,
    /// Both wait for the next frame that the surface is in.
    pub callbacks: Vec<WlCallback>,
    pub feedback: Vec<PresentationFeedbackCallback>,
    /// The display that it has been told it is on.
    pub display: Option<DisplayId>,
    /// The last buffer committed, whether or not that commit has been applied.
    buffer: Option<Attached>,
    /// What a synchronised subsurface has committed, while it waits for its parent.
    cached: Option<Commit>,
    /// Commits that wait for a time or a barrier.
    queue: VecDeque<Commit>,
    has_barrier: bool,
    extensions: Extensions,
    /// The buffer of the last commit to have left the cache.
    submitted: Option<BufferId>,
    /// Its subsurfaces and itself from bottom to top, as its next commit will arrange them.
    stack: Vec<LayerId>,
}

pub(super) struct Surfaces {
    smithay: CompositorState,
    by_layer: FxHashMap<LayerId, Surface>,
    layer_ids: Counter,
    /// How many rectangles each `wl_region` has.
    region_sizes: FxHashMap<ObjectId, usize>,
    /// Those with a barrier, or commits in their queue.
    waiting: BTreeSet<LayerId>,
    /// Those whose changes wait for the synchronised change to finish.
    held: BTreeSet<LayerId>,
    has_moved_under_mouse: bool,
}

impl Surfaces {
    pub fn new(handle: &DisplayHandle) -> Self {
        ViewporterState::new::<Frontend>(handle);
        extensions::offer(handle);

        Self {
            smithay: CompositorState::new_v6::<Frontend>(handle),
            by_layer: FxHashMap::default(),
            // The odd ids are the window manager's.
            layer_ids: Counter::new(2, 2),
            region_sizes: FxHashMap::default(),
            waiting: BTreeSet::new(),
            held: BTreeSet::new(),
            has_moved_under_mouse: false,
        }
    }

    pub fn issue_layer_id(&mut self) -> LayerId {
        self.layer_ids.issue()
    }

    pub fn get(&self, layer: LayerId) -> Option<&Surface> {
        self.by_layer.get(&layer)
    }

    pub fn get_mut(&mut self, layer: LayerId) -> Option<&mut Surface> {
        self.by_layer.get_mut(&layer)
    }

    /// Gives a surface a role, unless it has one or has had one of another name.
    pub fn claim(&mut self, resource: &WlSurface, name: &'static str, role: Role) -> bool {
        let is_free = |surface: &&mut Surface| {
            matches!(surface.role, Role::None) && compositor::give_role(resource, name).is_ok()
        };

        let Some(surface) = self.get_mut(layer_of(resource)).filter(is_free) else { return false };

        surface.role = role;
        true
    }

    /// Whether one is attached or committed.
    pub fn has_buffer(&self, resource: &WlSurface) -> bool {
        let is_attached = compositor::with_states(resource, |states| {
            matches!(
                states.cached_state.get::<SurfaceAttributes>().pending().buffer,
                Some(BufferAssignment::NewBuffer(_))
            )
        });

        is_attached || self.get(layer_of(resource)).is_some_and(|surface| surface.buffer.is_some())
    }

    pub fn set_role(&mut self, layer: LayerId, role: Role) {
        if let Some(surface) = self.get_mut(layer) {
            surface.role = role;
        }
    }
}

pub(super) fn layer_of(surface: &WlSurface) -> LayerId {
    compositor::with_states(surface, |states| *states.data_map.get().expect("every surface is given a layer"))
}

pub(super) fn rect_of<Space>(rect: smithay::utils::Rectangle<i32, Space>) -> Rect {
    Rect::at(rect.loc.x, rect.loc.y, Size::new(rect.size.w, rect.size.h))
}

pub(super) fn shape_of(region: &RegionAttributes) -> Shape {
    Shape::new(region.rects.iter().map(|(kind, rect)| (rect_of(*rect), matches!(kind, RectangleKind::Add))))
}

impl CompositorHandler for Frontend {
    fn compositor_state(&mut self) -> &mut CompositorState {
        &mut self.surfaces.smithay
    }

    fn client_compositor_state<'a>(&self, client: &'a Client) -> &'a CompositorClientState {
        &Peer::of(client).compositor
    }

    fn new_surface(&mut self, resource: &WlSurface) {
        let layer = self.surfaces.issue_layer_id();
        compositor::with_states(resource, |states| states.data_map.insert_if_missing_threadsafe(|| layer));
        let Some(client) = resource.client() else { return };

        let surface = Surface {
            resource: resource.clone(),
            session: Peer::of(&client).session,
            role: Role::None,
            size: None,
            callbacks: Vec::new(),
            feedback: Vec::new(),
            display: None,
            buffer: None,
            cached: None,
            queue: VecDeque::new(),
            has_barrier: false,
            extensions: Extensions::default(),
            submitted: None,
            stack: vec![layer],
        };

        self.surfaces.by_layer.insert(layer, surface);
        self.change_layer(layer, [Change::Create, Change::Hidden(true)]);
        self.x11_surface_created(Peer::of(&client).session, resource.id().protocol_id(), layer);
    }

    fn commit(&mut self, resource: &WlSurface) {
        self.commit_surface(layer_of(resource));
        if std::mem::take(&mut self.surfaces.has_moved_under_mouse) {
            self.aim_mouse_anew();
        }
    }

    fn destroyed(&mut self, resource: &WlSurface) {
        let layer = layer_of(resource);
        match self.surfaces.get(layer).map(|surface| &surface.role) {
            Some(Role::Subsurface(_)) => self.detach_subsurface(layer),
            Some(Role::Toplevel) => self.forget_toplevel(layer),
            Some(Role::Popup) => self.forget_popup(layer),
            Some(&Role::Native(window)) => {
                self.model.wm.remove_window(window, "its surface was destroyed", self.clock.now());
            }
            Some(Role::Anchored) => self.forget_anchored(layer),
            Some(Role::X11) => {
                self.x11_surface_changed(layer, true);
            }
            Some(Role::InputPopup) => self.forget_input_popup(layer),
            Some(Role::Cursor | Role::DragIcon) => self.change_layer(layer, [Change::Parent(None)]),
            Some(Role::None) | None => {}
        }

        checks::forget_parent(resource);

        // What is cached goes to the scene, which is what lets go of buffers.
        self.apply_cached(layer);
        self.flush_queue(layer);
        self.release_transactions(layer);
        self.grabs.pointer.forget_surface(layer);
        self.change_layer(layer, [Change::Release]);

        let Some(surface) = self.surfaces.by_layer.remove(&layer) else { return };
        surface.feedback.into_iter().for_each(PresentationFeedbackCallback::discarded);
        if let Some(output) = surface.display.and_then(|display| self.outputs.get(display)) {
            output.leave(resource);
        }
    }
}

smithay::delegate_viewporter!(Frontend);

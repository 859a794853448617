//! Clients' buffers: when each can be shown, which is once its GPU has finished it, and when each is given back,
//! which is once no layer shows it and no thread or plane reads it.

mod shm;
mod single_pixel;

use std::os::fd::AsFd;
use std::sync::{Arc, Once, Weak};

use rustc_hash::FxHashMap;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use smithay::backend::allocator::dmabuf::Dmabuf;
use smithay::backend::allocator::{Buffer, format};
use smithay::wayland::buffer::BufferHandler;
use smithay::wayland::drm_syncobj::{DrmSyncPoint, DrmSyncobjCachedState};
use wayland_server::backend::{ClientId, ObjectId};
use wayland_server::protocol::wl_buffer::WlBuffer;
use wayland_server::protocol::wl_shm;
use wayland_server::{DisplayHandle, Resource};

use super::Frontend;
use super::connection::poller::{Origin, Poller, Watched};
use super::object::Object;
use crate::geometry::Size;
use crate::id::{BufferId, Counter};
use crate::render::{Image, Pixels, Sources, Usage};
use crate::scene::Picture;

pub(super) struct ShmBuffer {
    pub pixels: Pixels,
    has_alpha: bool,
    /// Its first use is checked at once, as a frame callback would go out before the drawing finds a fault.
    first_use: Once,
}

impl ShmBuffer {
    pub fn new(pixels: Pixels, has_alpha: bool) -> Self {
        Self { pixels, has_alpha, first_use: Once::new() }
    }
}

impl Object<WlBuffer> for ShmBuffer {
    fn destroyed(&self, frontend: &mut Frontend, buffer: &WlBuffer, _: ClientId) {
        frontend.buffer_destroyed(buffer);
    }
}

impl BufferHandler for Frontend {
    fn buffer_destroyed(&mut self, buffer: &WlBuffer) {
        self.buffers.leases.remove(&buffer.id());
    }
}

/// All uses of a buffer share one lease, so it is released once.
struct Lease {
    /// Our own images have none.
    resource: Option<WlBuffer>,
    image: Image,
}

impl Lease {
    fn check_file(&self) {
        let is_truncated = self.image.pixels().is_some_and(|pixels| pixels.memory().is_truncated());
        if let Some(buffer) = self.resource.as_ref().filter(|_| is_truncated) {
            buffer.post_error(wl_shm::Error::InvalidFd, "the pool's file is shorter than the pool");
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some(buffer) = &self.resource {
            buffer.release();
        }
    }
}

struct Use {
    lease: Arc<Lease>,
    release_point: Option<DrmSyncPoint>,
}

impl Drop for Use {
    fn drop(&mut self) {
        if let Some(point) = &self.release_point {
            _ = point.signal();
        }
    }
}

/// Keeps buffers from their clients while a renderer or a plane reads them.
#[must_use]
#[derive(Default)]
pub struct Loan(Vec<(BufferId, Arc<Use>)>);

impl Loan {
    pub fn keep_only(self, ids: &[BufferId]) -> Self {
        Self(self.0.iter().filter(|(id, _)| ids.contains(id)).cloned().collect())
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        for (_, used) in &self.0 {
            used.lease.check_file();
        }
    }
}

/// One use of a buffer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attached {
    pub id: BufferId,
    pub size: Size,
    pub has_alpha: bool,
}

pub struct Buffers {
    /// All clients' pools.
    mapped: Arc<Usage>,
    uses: FxHashMap<BufferId, Arc<Use>>,
    leases: FxHashMap<ObjectId, Weak<Lease>>,
    /// Of the buffers that are still being drawn.
    fences: FxHashMap<BufferId, Watched>,
    poller: Poller,
    ids: Counter,
}

impl Buffers {
    pub(super) fn new(handle: &DisplayHandle, poller: Poller) -> Self {
        shm::offer(handle);
        single_pixel::offer(handle);

        Self {
            mapped: Arc::default(),
            uses: FxHashMap::default(),
            leases: FxHashMap::default(),
            fences: FxHashMap::default(),
            poller,
            ids: Counter::default(),
        }
    }

    pub fn count(&self) -> usize {
        self.uses.len()
    }

    /// The images that it takes to draw a picture. Keep the loan until the drawing is done.
    pub fn lend(&self, picture: &Picture) -> (Sources, Loan) {
        let uses: Vec<_> = picture.buffers().filter_map(|id| Some((id, self.uses.get(&id)?.clone()))).collect();
        let sources = uses.iter().map(|(id, used)| (*id, used.lease.image.clone())).collect();
        (sources, Loan(uses))
    }

    /// Starts a use of a client's buffer, which lasts until its id is forgotten.
    pub(super) fn attach(&mut self, resource: WlBuffer, sync: DrmSyncobjCachedState) -> Option<Attached> {
        let (image, has_alpha) = match (resource.data::<ShmBuffer>(), resource.data::<Dmabuf>()) {
            (Some(buffer), _) => {
                buffer.first_use.call_once(|| buffer.pixels.probe());
                (Image::Memory(buffer.pixels.clone()), buffer.has_alpha)
            }
            (_, dmabuf) => (Image::Device(dmabuf?.clone()), format::has_alpha(dmabuf?.format().code)),
        };

        let lease = self.leases.get(&resource.id()).and_then(Weak::upgrade);
        let lease = lease.unwrap_or_else(|| Arc::new(Lease { resource: Some(resource.clone()), image }));
        lease.check_file();

        if resource.is_alive() {
            self.leases.insert(resource.id(), Arc::downgrade(&lease));
        }

        let attached = self.insert(Arc::new(Use { lease, release_point: sync.release_point }), has_alpha);

        // Without explicit sync, a dmabuf is its own fence: it is readable once its writers are done.
        match sync.acquire_point.and_then(|point| point.eventfd().ok()) {
            Some(fence) => self.wait_for(attached.id, Some(&*fence)),
            None => self.wait_for(attached.id, resource.data::<Dmabuf>().and_then(|dmabuf| dmabuf.handles().next())),
        }
        Some(attached)
    }

    pub(super) fn attach_own(&mut self, pixels: Pixels) -> Attached {
        let lease = Arc::new(Lease { resource: None, image: Image::Memory(pixels) });
        self.insert(Arc::new(Use { lease, release_point: None }), true)
    }

    /// Gives a buffer in memory a new id, as what an id stands for is taken never to change.
    pub(super) fn renew(&mut self, attached: Attached) -> Attached {
        let used = self.uses.get(&attached.id).filter(|used| used.lease.image.pixels().is_some()).cloned();
        used.map_or(attached, |used| self.insert(used, attached.has_alpha))
    }

    pub(super) fn is_finished(&self, id: BufferId) -> bool {
        !self.fences.contains_key(&id)
    }

    pub(super) fn forget(&mut self, ids: impl IntoIterator<Item = BufferId>) {
        for id in ids {
            self.stop_waiting_for(id);
            self.uses.remove(&id);
        }
    }

    fn insert(&mut self, used: Arc<Use>, has_alpha: bool) -> Attached {
        let attached = Attached { id: self.ids.issue(), size: used.lease.image.size(), has_alpha };
        self.uses.insert(attached.id, used);
        attached
    }

    /// A fence that cannot be watched counts as signalled.
    fn wait_for(&mut self, id: BufferId, fence: Option<impl AsFd>) {
        let is_pending =
            |fence: &_| poll(&mut [PollFd::new(fence, PollFlags::IN)], Some(&Timespec::default())) == Ok(0);
        let copy = fence.filter(is_pending).and_then(|fence| fence.as_fd().try_clone_to_owned().ok());

        if let Some(watched) = copy.and_then(|copy| self.poller.watch(copy, Origin::Fence(id)).ok()) {
            self.fences.insert(id, watched);
        }
    }

    pub(super) fn stop_waiting_for(&mut self, id: BufferId) {
        if let Some(fence) = self.fences.remove(&id) {
            self.poller.unwatch(fence);
        }
    }
}

//! Clients' buffers, and when each is given back: once no layer shows it and no thread reads it.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use rustc_hash::FxHashMap;
use wayland_server::Resource;
use wayland_server::protocol::wl_buffer::WlBuffer;
use wayland_server::protocol::wl_shm;

use super::Frontend;
use super::object::Object;
use crate::geometry::Size;
use crate::id::{BufferId, Counter};
use crate::render::{Pixels, Sources};
use crate::scene::Picture;

pub(super) struct ShmBuffer {
    pub pixels: Pixels,
    has_alpha: bool,
    /// All uses of a buffer share one lease, so it is released once.
    lease: Mutex<Weak<Lease>>,
}

impl ShmBuffer {
    pub fn new(pixels: Pixels, has_alpha: bool) -> Self {
        Self { pixels, has_alpha, lease: Mutex::default() }
    }
}

impl Object<WlBuffer> for ShmBuffer {}

struct Lease {
    /// Our own images have none.
    resource: Option<WlBuffer>,
    pixels: Pixels,
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.resource.iter().for_each(WlBuffer::release);
    }
}

/// Keeps buffers from their clients while a renderer reads them.
#[must_use]
#[derive(Default)]
pub struct Loan(Vec<Arc<Lease>>);

impl Drop for Loan {
    fn drop(&mut self) {
        let truncated = self.0.iter().filter(|lease| lease.pixels.memory().is_truncated());
        for buffer in truncated.filter_map(|lease| lease.resource.as_ref()) {
            buffer.post_error(wl_shm::Error::InvalidFd, "the pool's file is shorter than the pool");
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

#[derive(Default)]
pub(super) struct Buffers {
    leases: FxHashMap<BufferId, Arc<Lease>>,
    ids: Counter,
}

impl Buffers {
    /// Starts a use of a client's buffer, which lasts until its id is forgotten.
    pub fn attach(&mut self, resource: WlBuffer) -> Option<Attached> {
        let buffer: &ShmBuffer = resource.data()?;
        let mut shared = buffer.lease.lock().unwrap_or_else(PoisonError::into_inner);
        let new_lease = || Arc::new(Lease { resource: Some(resource.clone()), pixels: buffer.pixels.clone() });

        let lease = shared.upgrade().unwrap_or_else(new_lease);
        *shared = Arc::downgrade(&lease);
        Some(self.insert(lease, buffer.has_alpha))
    }

    pub fn attach_own(&mut self, pixels: Pixels) -> Attached {
        self.insert(Arc::new(Lease { resource: None, pixels }), true)
    }

    pub fn forget(&mut self, ids: impl IntoIterator<Item = BufferId>) {
        ids.into_iter().for_each(|id| drop(self.leases.remove(&id)));
    }

    fn insert(&mut self, lease: Arc<Lease>, has_alpha: bool) -> Attached {
        let attached = Attached { id: self.ids.issue(), size: lease.pixels.size(), has_alpha };
        self.leases.insert(attached.id, lease);
        attached
    }
}

impl Frontend {
    /// The pixels that it takes to draw a picture. Keep the loan until the drawing is done.
    pub fn lend(&self, picture: &Picture) -> (Sources, Loan) {
        let leases = || picture.buffers().filter_map(|id| Some((id, self.buffers.leases.get(&id)?)));
        let sources = leases().map(|(id, lease)| (id, lease.pixels.clone())).collect();
        (sources, Loan(leases().map(|(_, lease)| lease.clone()).collect()))
    }

    pub fn buffer_count(&self) -> usize {
        self.buffers.leases.len()
    }
}

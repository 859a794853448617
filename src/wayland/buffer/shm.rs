//! `wl_shm`. It is ours, not smithay's, because a renderer must hold many pools at once on its own
//! thread, and a pool's resize must not wait for it.

use std::os::fd::AsFd;
use std::sync::{Arc, Mutex};

use wayland_server::protocol::wl_shm::{self, Error, Format, WlShm};
use wayland_server::protocol::wl_shm_pool::{self, WlShmPool};
use wayland_server::{Client, DisplayHandle, WEnum};

use super::{Buffers, ShmBuffer};
use crate::geometry::Size;
use crate::id::SessionId;
use crate::mutex::Unpoisoned;
use crate::render::{Mapping, Pixels};
use crate::wayland::connection::Peer;
use crate::wayland::object::{Call, Handled, Object, Violation, ensure};
use crate::wayland::{Frontend, object};

/// For one client. Most of a large pool is never touched, and costs only addresses.
const MAX_MAPPINGS: u64 = 8192;
const MAX_GIBIBYTES: u64 = 64;

/// Linux allows a process 65,530 mappings. Past this many, each client may have only a few.
const CROWDED: u64 = 40_000;
const MAX_MAPPINGS_WHEN_CROWDED: u64 = 32;

pub(in crate::wayland) fn offer(handle: &DisplayHandle) {
    object::offer::<WlShm>(handle, 2, None);
}

impl Object<WlShm> for () {
    fn bound(&self, _: &mut Frontend, shm: WlShm, _: SessionId) {
        shm.format(Format::Argb8888);
        shm.format(Format::Xrgb8888);
    }

    fn request(&self, frontend: &mut Frontend, call: Call<WlShm>, request: wl_shm::Request) -> Handled {
        let wl_shm::Request::CreatePool { id, fd, size } = request else { return Ok(()) };
        ensure(size > 0, Error::InvalidStride, "a pool's size must be positive")?;

        let mapping = frontend.buffers.charge(call.client, Mapping::of_file(fd.as_fd(), size as usize))?;
        call.init.init(id, Pool(Mutex::new(mapping)));
        Ok(())
    }
}

/// Buffers keep the mapping that they were made from, so a resize disturbs none of them.
struct Pool(Mutex<Arc<Mapping>>);

impl Object<WlShmPool> for Pool {
    fn request(&self, frontend: &mut Frontend, call: Call<WlShmPool>, request: wl_shm_pool::Request) -> Handled {
        let mut mapping = self.0.locked();

        match request {
            wl_shm_pool::Request::CreateBuffer { id, offset, width, height, stride, format } => {
                let WEnum::Value(format @ (Format::Argb8888 | Format::Xrgb8888)) = format else {
                    return Err(Violation::new(Error::InvalidFormat, "the format must be argb8888 or xrgb8888"));
                };

                let pixels = Pixels::new(mapping.clone(), offset, stride, Size::new(width, height));
                let pixels = pixels.map_err(|fault| Violation::new(Error::InvalidStride, fault))?;
                call.init.init(id, ShmBuffer::new(pixels, format == Format::Argb8888));
            }
            wl_shm_pool::Request::Resize { size } => {
                let length = usize::try_from(size).unwrap_or_default();
                ensure(length >= mapping.length(), Error::InvalidFd, "a pool cannot shrink")?;
                if length > mapping.length() {
                    *mapping = frontend.buffers.charge(call.client, mapping.extended(length))?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}

impl Buffers {
    fn charge(&self, client: &Client, mapping: std::io::Result<Mapping>) -> Result<Arc<Mapping>, Violation> {
        let own = &Peer::of(client).mapped;
        let all = &self.mapped;
        let mapping =
            mapping.map_err(|error| Violation::new(Error::InvalidFd, format!("the pool cannot be mapped: {error}")))?;
        let mapping = mapping.charged_to(own).charged_to(all);

        let most = if all.count() > CROWDED { MAX_MAPPINGS_WHEN_CROWDED } else { MAX_MAPPINGS };
        if own.count() > most || own.bytes() > MAX_GIBIBYTES << 30 {
            let limit = format!("a client can have {most} pools, of {MAX_GIBIBYTES} GiB in all");
            return Err(Violation::new(Error::InvalidFd, limit));
        }
        Ok(Arc::new(mapping))
    }
}

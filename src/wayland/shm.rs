//! `wl_shm`. It is ours, not smithay's, because a renderer must hold many pools at once on its own
//! thread, and a pool's resize must not wait for it.

use std::os::fd::AsFd;
use std::sync::{Arc, Mutex, PoisonError};

use wayland_server::protocol::wl_shm::{self, Error, Format, WlShm};
use wayland_server::protocol::wl_shm_pool::{self, WlShmPool};
use wayland_server::{DisplayHandle, WEnum};

use super::Frontend;
use super::buffers::ShmBuffer;
use super::object::{self, Call, Handled, Object, Violation, ensure};
use crate::geometry::Size;
use crate::id::SessionId;
use crate::render::{Mapping, Pixels};

pub(super) fn offer(handle: &DisplayHandle) {
    object::offer::<WlShm>(handle, 2, None);
}

impl Object<WlShm> for () {
    fn bound(&self, _: &mut Frontend, shm: WlShm, _: SessionId) {
        shm.format(Format::Argb8888);
        shm.format(Format::Xrgb8888);
    }

    fn request(&self, _: &mut Frontend, call: Call<'_, '_, WlShm>, request: wl_shm::Request) -> Handled {
        let wl_shm::Request::CreatePool { id, fd, size } = request else { return Ok(()) };
        ensure(size > 0, Error::InvalidStride, "a pool's size must be positive")?;

        let mapping = Mapping::of_file(fd.as_fd(), size as usize).map_err(unmappable)?;
        call.init.init(id, Pool(Mutex::new(Arc::new(mapping))));
        Ok(())
    }
}

/// Buffers keep the mapping that they were made from, so a resize disturbs none of them.
struct Pool(Mutex<Arc<Mapping>>);

impl Object<WlShmPool> for Pool {
    fn request(&self, _: &mut Frontend, call: Call<'_, '_, WlShmPool>, request: wl_shm_pool::Request) -> Handled {
        let mut mapping = self.0.lock().unwrap_or_else(PoisonError::into_inner);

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
                    *mapping = Arc::new(mapping.extended(length).map_err(unmappable)?);
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn unmappable(error: std::io::Error) -> Violation {
    Violation::new(Error::InvalidFd, format!("the pool cannot be mapped: {error}"))
}

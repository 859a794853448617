//! `fanlight_bundle_v1`: named texts, for extras, results and saved state.

use std::sync::Mutex;

use fanlight_protocol::server::fanlight_bundle_v1::{Error, FanlightBundleV1, Request};
use fanlight_protocol::{BUNDLE_LIMITS, Bundle};
use wayland_server::Resource;

use crate::mutex::Unpoisoned;
use crate::wayland::Frontend;
use crate::wayland::object::{Call, Handled, Object, Violation};

#[derive(Default)]
pub(super) struct Entries(Mutex<Bundle>);

pub(super) fn copy_of(resource: Option<FanlightBundleV1>) -> Option<Bundle> {
    Some(resource?.data::<Entries>()?.0.lock().ok()?.clone())
}

impl Object<FanlightBundleV1> for Entries {
    fn request(&self, _: &mut Frontend, _: Call<FanlightBundleV1>, request: Request) -> Handled {
        let Request::Put { key, value } = request else { return Ok(()) };
        let mut entries = self.0.locked();
        let (count, bytes) = BUNDLE_LIMITS;

        if key.len().max(value.len()) > bytes || (entries.len() == count && !entries.contains_key(&key)) {
            let limits = format!("a bundle can have {count} entries, and {bytes} bytes in a key or a value");
            return Err(Violation::new(Error::TooLarge, limits));
        }

        entries.insert(key, value);
        Ok(())
    }
}

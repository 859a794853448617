//! Limits on a client's protocol objects. The library makes them without asking us, so they are counted afterwards.

use rustc_hash::FxHashMap;
use wayland_server::backend::{ClientId, Handle};

const MAX_OBJECTS: usize = 131_072;

/// A count is taken after this many requests, or a quarter as many as there are objects, so it costs little per request.
const REQUESTS_PER_COUNT: usize = 256;

fn limit_on(interface: &str) -> usize {
    match interface {
        "wl_surface" => 8192,
        "wl_buffer" => 16_384,
        // Every event is sent to each of these, and some carry a descriptor or make an object.
        "wl_registry"
        | "wl_keyboard"
        | "wl_pointer"
        | "wl_touch"
        | "wl_data_device"
        | "zwp_primary_selection_device_v1"
        | "zwp_relative_pointer_v1"
        | "zwp_tablet_seat_v2"
        | "zwp_text_input_v3"
        | "zwp_pointer_gesture_swipe_v1"
        | "zwp_pointer_gesture_pinch_v1"
        | "zwp_pointer_gesture_hold_v1" => 256,
        // Closing one goes through all of them, for each of its descendants.
        "xdg_popup" => 256,
        "wl_output" | "zxdg_output_v1" => 1024,
        _ => MAX_OBJECTS,
    }
}

#[derive(Default)]
pub(in crate::wayland) struct Census {
    objects: usize,
    requests_since: usize,
}

impl Census {
    /// Fails with the limit that the client has passed.
    pub fn note_requests(&mut self, count: usize, backend: &Handle, client: ClientId) -> Result<(), String> {
        self.requests_since += count;
        if self.requests_since < REQUESTS_PER_COUNT.max(self.objects / 4) {
            return Ok(());
        }

        let mut counts = FxHashMap::<&str, usize>::default();
        _ = backend.with_all_objects_for(client, |object| *counts.entry(object.interface().name).or_default() += 1);
        *self = Self { objects: counts.values().sum(), requests_since: 0 };

        match counts.into_iter().find(|(interface, count)| *count > limit_on(interface)) {
            _ if self.objects > MAX_OBJECTS => Err(format!("a client can have {MAX_OBJECTS} objects")),
            Some((interface, _)) => Err(format!("a client can have {} of {interface}", limit_on(interface))),
            None => Ok(()),
        }
    }
}

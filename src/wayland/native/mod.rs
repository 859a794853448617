//! Fanlight's own protocol, as `protocols/fanlight.xml` describes it.

mod activity;
mod activity_manager;
mod bundle;
mod channel;
mod choreographer;
mod complaints;
mod manager;
mod organizer;
mod params;
mod reply;
mod session;
mod surface_control;
mod transaction;
mod transaction_queue;
mod window;

use std::collections::BTreeMap;

use fanlight_protocol::server::fanlight_activity_manager_v1::FanlightActivityManagerV1;
use fanlight_protocol::server::fanlight_activity_v1::FanlightActivityV1;
use fanlight_protocol::server::fanlight_organizer_v1::FanlightOrganizerV1;
use fanlight_protocol::server::fanlight_session_v1::FanlightSessionV1;
use fanlight_protocol::server::fanlight_window_id_v1::FanlightWindowIdV1;
use fanlight_protocol::server::fanlight_window_manager_v1::FanlightWindowManagerV1;
use fanlight_protocol::server::fanlight_window_v1::FanlightWindowV1;
use rustc_hash::FxHashMap;
use wayland_server::DisplayHandle;

use self::choreographer::Choreographers;
use self::organizer::Organizers;
use self::surface_control::Controls;
use self::transaction_queue::TransactionQueues;
use super::connection::poller::Watched;
use super::object;
use super::object::Violation;
use crate::geometry::Rect;
use crate::id::{SessionId, TokenId, WindowId};
use crate::permission::Permission;

pub(super) struct Native {
    sessions: FxHashMap<SessionId, FanlightSessionV1>,
    windows: FxHashMap<WindowId, FanlightWindowV1>,
    channels: FxHashMap<WindowId, Watched>,
    focus_observers: Vec<(WindowId, FanlightWindowIdV1)>,
    /// Where each client that has attached is sent its activities.
    attached: FxHashMap<SessionId, FanlightActivityManagerV1>,
    activities: FxHashMap<TokenId, FanlightActivityV1>,
    pub organizers: Organizers,
    controls: Controls,
    pub transactions: TransactionQueues,
    pub choreographers: Choreographers,
    /// The windows that are not responding, native or not, and what each has left waiting.
    complaints: BTreeMap<WindowId, String>,
}

impl Native {
    pub fn new(handle: &DisplayHandle) -> Self {
        object::offer::<FanlightWindowManagerV1>(handle, 1, None);
        object::offer::<FanlightActivityManagerV1>(handle, 1, None);
        object::offer::<FanlightOrganizerV1>(handle, 1, Some(Permission::ManageTasks));

        Self {
            sessions: FxHashMap::default(),
            windows: FxHashMap::default(),
            channels: FxHashMap::default(),
            focus_observers: Vec::new(),
            attached: FxHashMap::default(),
            activities: FxHashMap::default(),
            organizers: Organizers::default(),
            controls: Controls::default(),
            transactions: TransactionQueues::default(),
            choreographers: Choreographers::default(),
            complaints: BTreeMap::new(),
        }
    }

    pub fn request_close(&self, window: WindowId) {
        if let Some(resource) = self.windows.get(&window) {
            resource.close_requested();
        }
    }
}

/// Reads an enum's value or a set of flags. What `parse` does not know is the error `code`.
fn known<T>(what: &str, value: u32, parse: fn(u32) -> Option<T>, code: impl Into<u32>) -> Result<T, Violation> {
    parse(value).ok_or_else(|| Violation::new(code, format!("{value:#x} is not valid as {what}")))
}

/// Reads a rectangle for which all zeroes mean none.
fn optional_rect(left: i32, top: i32, right: i32, bottom: i32) -> Option<Rect> {
    Some(Rect::new(left, top, right, bottom)).filter(|rect| *rect != Rect::EMPTY)
}

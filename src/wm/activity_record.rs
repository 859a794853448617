//! One activity's state, as far as its windows depend on it.

use fanlight_protocol::OrientationRequest;

use crate::id::TaskId;
use crate::scene::Leash;

#[derive(Debug)]
pub struct ActivityRecord {
    pub app_id: String,
    pub task: TaskId,
    pub translucent: bool,
    /// Where the display does not turn for it, it is letterboxed.
    pub orientation: OrientationRequest,
    /// It no longer counts, though its windows stay until it is retired.
    pub finishing: bool,
    /// It is only waiting for its windows to fade out.
    pub(super) retired: bool,
    /// It should be visible, and its client has been told so.
    pub visible_requested: bool,
    /// It is the top of its fragment, and nothing lies over it.
    pub is_in_front: bool,
    /// It is on screen.
    pub visible: bool,
    /// Its windows have all drawn since it was last asked to be visible, or ran out of time.
    pub(super) all_drawn: bool,
    /// No real window of it has drawn yet.
    pub expects_starting_window: bool,
    /// How it last came on screen.
    pub(super) leash: Option<Leash>,
}

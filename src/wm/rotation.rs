//! Which way up a display is: as the activity in front asks, or else as the user has set it.

use std::time::Duration;

use fanlight_protocol::{Orientation, OrientationRequest, WindowingMode};

use super::WindowManager;
use super::tree::Container;
use crate::geometry::Size;
use crate::id::{DisplayId, TokenId};
use crate::scene::{Change, Spin};
use crate::time::Time;

const SPIN_TIME: Duration = Duration::from_millis(300);

/// Android's choice for a device with no sensor. Rotations are in quarter turns.
fn choose(request: OrientationRequest, natural: Size, user: u8, current: u8) -> u8 {
    use OrientationRequest as Request;

    let (landscape, portrait) = if natural.width > natural.height { (0, 3) } else { (1, 0) };
    let usual = if request.shape() == Some(Orientation::Landscape) { landscape } else { portrait };

    match request {
        Request::Locked => current,
        Request::Natural => 0,
        _ if request.shape().is_none() || natural.width == natural.height => user,
        Request::ReverseLandscape | Request::ReversePortrait => (usual + 2) % 4,
        Request::UserLandscape | Request::UserPortrait => {
            [user, current, usual].into_iter().find(|turns| turns % 2 == usual % 2).unwrap_or(usual)
        }
        _ => usual,
    }
}

impl WindowManager {
    pub fn request_orientation(&mut self, activity: TokenId, request: OrientationRequest) {
        if let Some(task) = self.activity_record(activity).map(|activity| activity.task) {
            self.activity_mut(activity).orientation = request;
            self.resolve_task(task);
        }
    }

    /// It goes by what is on screen, so the display turns when a new activity shows, and not under the old one.
    pub(super) fn update_rotation(&mut self, id: DisplayId) {
        let display = &self.displays[&id];
        let is_fullscreen =
            |activity: &&TokenId| self.tree.mode_of(Container::Token(**activity)) == WindowingMode::Fullscreen;
        let mut requests =
            display.shown_activities.iter().filter(is_fullscreen).map(|activity| self.activity(*activity).orientation);

        let request =
            requests.find(|request| *request != OrientationRequest::Behind).filter(|_| !display.base.is_rotation_fixed);
        let rotation = choose(
            request.unwrap_or_default(),
            display.base.natural_size(),
            display.base.user_rotation,
            display.rotation,
        );

        if rotation != display.rotation {
            self.display_mut(id).rotation = rotation;
            self.project_display(id);
        }
    }

    /// Swings each display that has turned since it was last seen.
    pub(super) fn start_spins(&mut self, now: Time) {
        for (id, display) in &mut self.displays {
            let turned = (4 + std::mem::replace(&mut display.seen_rotation, display.rotation) - display.rotation) % 4;
            let timing = (turned != 0).then(|| self.animator.transition_timing(SPIN_TIME, now)).flatten();

            if let Some(timing) = timing {
                let quarter_turns = if turned == 3 { -1 } else { turned as i8 };
                self.tree.set(Container::Display(*id), Change::Spin(Spin { quarter_turns, timing }));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use OrientationRequest::*;

    use super::*;

    #[test]
    fn a_fixed_request_beats_the_user_and_a_loose_one_follows_where_it_can() {
        let on_a_phone = |request, user| choose(request, Size::new(400, 800), user, 2);
        let requests = [User, Portrait, Landscape, ReverseLandscape, UserLandscape, UserPortrait, Natural, Locked];

        assert_eq!(requests.map(|request| on_a_phone(request, 3)), [3, 0, 1, 3, 3, 2, 0, 2]);
        assert_eq!(choose(Portrait, Size::new(800, 400), 0, 0), 3);
    }
}

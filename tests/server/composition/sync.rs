//! Synchronised changes, seen frame by frame, with a quick native app and a slow ordinary one.

use fanlight::control::dump::Subject;
use fanlight::control::{DisplaySetting, Request};
use fanlight::id::DisplayId;
use fanlight_client::Organizer;

use super::*;
use crate::rig::wayland::{Client, Toplevel};

struct Split<'a> {
    quick: App<'a>,
    slow: Client<'a>,
    toplevel: Toplevel,
    organizer: Organizer,
    _window: (Activity, Rc<Window>),
}

impl<'a> Split<'a> {
    /// Red on the left and green on the right, on a display of 812 by 400.
    fn new(rig: &'a Rig) -> Self {
        let quick = rig.app("quick");
        let slow = rig.client("slow");
        let window = quick.start("quick", RED);
        let toplevel = slow.window("slow", GREEN);
        let organizer = quick.session.organize().unwrap();
        organizer.split(rig.task_of("quick"), rig.task_of("slow")).unwrap();

        let split = Self { quick, slow, toplevel, organizer, _window: window };
        split.quick.pump();
        split.draw_slow(400, 400);
        split
    }

    fn draw_slow(&self, width: i32, height: i32) {
        self.slow.sync().unwrap();
        self.slow.paint(&self.toplevel.surface, width, height, 0xff00_0000 | GREEN);
        self.slow.settle();
    }
}

fn wide_rig() -> Rig {
    Rig::with("", &["812x400"])
}

/// Across the display: both ends, and both places that the divider has.
const ROW: [(usize, usize); 6] = [(0, 5), (205, 5), (300, 5), (405, 5), (500, 5), (811, 5)];
const HALVES: [u32; 6] = [RED, RED, RED, 0, GREEN, GREEN];
const QUARTER: [u32; 6] = [RED, 0, GREEN, GREEN, GREEN, GREEN];

#[test]
fn a_split_resize_shows_in_one_frame_once_the_slow_app_has_drawn() {
    let rig = wide_rig();
    let film = rig.film();
    let split = Split::new(&rig);
    assert_eq!(film.take(ROW).pop(), Some(HALVES));

    split.organizer.set_split_ratio(0, 0.25).unwrap();
    split.quick.pump();
    rig.advance(150);
    assert!(film.take(ROW).iter().all(|frame| *frame == HALVES));

    split.draw_slow(600, 400);
    assert_eq!(film.take(ROW), [QUARTER]);
}

#[test]
fn after_200_ms_it_goes_ahead_without_the_laggard_who_is_blamed_and_not_waited_for_again() {
    let rig = wide_rig();
    let film = rig.film();
    let split = Split::new(&rig);
    film.take(ROW);

    split.organizer.set_split_ratio(0, 0.25).unwrap();
    split.quick.pump();
    rig.advance(199);
    assert!(film.take(ROW).iter().all(|frame| *frame == HALVES));
    rig.advance(20);
    assert_eq!(film.take([(0, 5), (205, 5)]), [[RED, 0]]);

    assert_eq!(
        rig.dump(Subject::Frames)[0]["frames"].as_array().unwrap().last().unwrap()["late_apps"][0]["app_id"],
        "slow"
    );

    split.organizer.set_split_ratio(0, 0.5).unwrap();
    split.quick.settle();
    assert_eq!(film.take(ROW), [HALVES]);
}

#[test]
fn the_steps_of_a_drag_are_taken_one_at_a_time_and_the_last_is_kept() {
    let rig = wide_rig();
    let film = rig.film();
    let split = Split::new(&rig);
    film.take(ROW);

    for ratio in [0.25, 0.7, 0.5] {
        split.organizer.set_split_ratio(0, ratio).unwrap();
    }

    for width in [600, 400] {
        split.quick.pump();
        split.draw_slow(width, 400);
    }

    assert_eq!(film.take(ROW), [QUARTER, HALVES]);
}

#[test]
fn a_rotation_waits_for_a_slow_app_whose_old_frames_still_show() {
    let rig = wide_rig();
    let film = rig.film();
    let slow = rig.client("slow");
    let toplevel = slow.toplevel("slow");

    slow.map(&toplevel.surface, 812, 400, GREEN);
    let corners = [(0, 0), (811, 0), (0, 399), (811, 399)];
    film.take(corners);

    let setting = DisplaySetting::Rotation { quarter_turns: 1, is_fixed: false };
    rig.command(Request::ChangeDisplay { display: DisplayId::DEFAULT, setting });
    slow.paint(&toplevel.surface, 812, 400, 0xff00_0000 | RED);
    slow.flush();
    rig.advance(150);
    assert_eq!(film.take(corners), [[RED; 4]]);

    slow.sync().unwrap();
    slow.paint(&toplevel.surface, 400, 812, 0xff00_0000 | BLUE);
    slow.settle();
    assert_eq!(film.take(corners), [[BLUE; 4]]);
}

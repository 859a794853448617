use fanlight::control::dump::Subject;
use fanlight::control::{DisplaySetting, Request};
use fanlight::geometry::Point;
use fanlight::id::DisplayId;
use fanlight::input::{DeviceEvent, Position};
use fanlight_client::{InsetsTypes, OrientationRequest, Size};
use serde_json::json;

use super::*;
use crate::rig::TOUCHSCREEN;

fn change(rig: &Rig, setting: DisplaySetting) {
    rig.command(Request::ChangeDisplay { display: DisplayId::DEFAULT, setting });
}

fn rotate(rig: &Rig, quarter_turns: u8, is_fixed: bool) {
    change(rig, DisplaySetting::Rotation { quarter_turns, is_fixed });
}

/// Touches a pixel of a panel of 300 by 200, marks where the app was told that was, and gives what that pixel then shows.
fn color_under_a_finger(rig: &Rig, stage: &Stage, (x, y): (usize, usize)) -> u32 {
    let at = Position::AcrossPanel(DisplayId::DEFAULT, Point::new((x as f64 + 0.5) / 300.0, (y as f64 + 0.5) / 200.0));
    stage.app.settle();
    stage.app.input();
    rig.report(TOUCHSCREEN, [DeviceEvent::TouchDown { slot: 0, at }, DeviceEvent::TouchUp { slot: 0 }]);

    let line = stage.app.input().remove(0);
    let (left, top) = line.strip_prefix("stage down ").unwrap().split_once(',').unwrap();
    let [left, top] = [left, top].map(|text| text.parse::<f32>().unwrap().floor());

    let mark = stage.window.create_layer().unwrap();
    stage.edit(&mark, |edit| edit.color(RED).crop(Some(Rect::new(0, 0, 1, 1))).position(left, top));
    rig.film().take([(x, y)]).pop().unwrap()[0]
}

#[test]
fn pitfall_19_taps_near_each_corner_land_on_the_pixel_under_the_finger_under_all_eight_transforms() {
    for transform in ["normal", "90", "180", "270", "flipped", "flipped-90", "flipped-180", "flipped-270"] {
        let rig = Rig::with(&format!("[[display]]\ntransform = '{transform}'"), &["300x200"]);
        let stage = Stage::new(&rig);

        for quarter_turns in [0, 1] {
            rotate(&rig, quarter_turns, false);
            for corner in [(0, 0), (297, 1), (3, 196), (299, 199)] {
                assert_eq!(
                    color_under_a_finger(&rig, &stage, corner),
                    RED,
                    "{transform}, turned {quarter_turns}, at {corner:?}"
                );
            }
        }
    }
}

#[test]
fn a_forced_size_is_fitted_to_the_panel_and_touch_follows() {
    let rig = Rig::with("", &["300x200"]);
    let stage = Stage::new(&rig);
    change(&rig, DisplaySetting::Size(Some(Size::new(100, 100))));

    assert_eq!(color_under_a_finger(&rig, &stage, (60, 190)), RED);
    assert_eq!(rig.window("stage")["frame"], json!([0, 0, 100, 100]));
    stage.app.settle();
    assert_eq!(rig.film().take([(49, 5), (50, 5), (249, 5), (250, 5)]).pop(), Some([0, WHITE, WHITE, 0]));
}

#[test]
fn an_apps_request_turns_the_display_while_it_is_in_front_unless_the_rotation_is_fixed() {
    let rig = Rig::with("", &["400x200"]);
    let app = rig.host("app");
    let state = |name| {
        app.settle();
        json!([rig.dump(Subject::Displays)[0]["rotation"], rig.window(name)["frame"]])
    };

    app.stack(&["a", "portrait"]);
    assert_eq!(state("portrait"), json!([270, [0, 0, 200, 400]]));
    app.with("portrait", |activity| activity.set_orientation(OrientationRequest::ReversePortrait));
    assert_eq!(state("portrait"), json!([90, [0, 0, 200, 400]]));

    rotate(&rig, 2, true);
    assert_eq!(state("portrait"), json!([180, [150, 0, 250, 200]]));
    rotate(&rig, 0, false);
    app.with("portrait", |activity| activity.finish(0, &Default::default()).unwrap());
    assert_eq!(state("a"), json!([0, [0, 0, 400, 200]]));
}

#[test]
fn a_cutout_stays_where_it_is_on_the_panel_and_a_touch_under_way_is_cancelled() {
    let rig = Rig::with("[[display]]\ncutout = [0, 30, 0, 0]", &["300x200"]);
    let stage = Stage::new(&rig);
    rig.down(0, 50, 50);
    stage.app.input();

    rotate(&rig, 1, false);
    stage.app.settle();
    assert_eq!(rig.film().take([(150, 29), (150, 30)]).pop(), Some([0, WHITE]));

    assert_eq!(
        (stage.window.configuration().rotation, stage.window.insets().of(InsetsTypes::DISPLAY_CUTOUT).top),
        (1, 0)
    );
    assert!(stage.app.input()[0].starts_with("stage cancel"));
}

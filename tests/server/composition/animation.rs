use fanlight::control::dump::Subject;
use fanlight::control::{DisplaySetting, Request};
use fanlight::id::DisplayId;
use fanlight::wm::AnimationScales;
use fanlight_client::{Animation, Gravity, InsetsTypes, IntentFlags, WindowType};

use super::*;
use crate::rig::app::GREY;
use crate::rig::host::color_of;

fn animated_rig() -> Rig {
    Rig::with("[animation]", &["200x200"])
}

/// How many pixels along a line have a colour, in each frame.
fn extents(rig: &Rig, color: u32, point: fn(usize) -> (usize, usize)) -> Vec<usize> {
    let frames = rig.film().take::<200>(std::array::from_fn(point));
    frames.iter().map(|frame| frame.iter().filter(|pixel| **pixel == color).count()).collect()
}

#[track_caller]
fn assert_gradual(values: &[usize], last: usize) {
    let is_steady = values.is_sorted() || values.iter().rev().is_sorted();
    assert!(values.len() >= 8 && is_steady && values.last() == Some(&last), "{values:?}");
}

#[test]
fn an_activity_slides_in_over_the_last_which_stops_only_afterwards_and_touch_follows() {
    let rig = animated_rig();
    let app = rig.host("app");
    app.stack(&["a"]);
    rig.advance(1000);
    rig.film().take([]);

    app.start("a", "b", IntentFlags::empty());
    rig.advance(40);
    rig.tap(1, 100);
    assert_eq!(rig.dump(Subject::Input)["recent"][0]["outcome"], "dropped");
    assert_eq!(rig.activity("a")["state"], "paused");

    rig.advance(300);
    assert_gradual(&extents(&rig, color_of("b"), |x| (x, 100)), 200);
    assert_eq!(app.log().last().unwrap(), "a stop");
}

#[test]
fn an_interrupted_transition_turns_round_where_it_is() {
    let rig = animated_rig();
    let app = rig.host("app");
    app.stack(&["a"]);
    rig.advance(1000);
    let layers = rig.dump(Subject::Layers)["layer_count"].clone();

    app.start("a", "b", IntentFlags::empty());
    rig.advance(50);
    let reached = extents(&rig, color_of("b"), |x| (x, 100)).pop().unwrap();

    app.with("b", |b| b.finish(0, &Default::default()).unwrap());
    rig.advance(400);
    let back = extents(&rig, color_of("b"), |x| (x, 100));
    assert!(reached < 150 && back[0].abs_diff(reached) < 40, "{reached}, then {back:?}");
    assert_gradual(&back, 0);

    app.settle();
    rig.frame();
    assert_eq!(
        (&rig.dump(Subject::Layers)["layer_count"], rig.call(|compositor| compositor.server.next_deadline())),
        (&layers, None)
    );
}

#[test]
fn an_ordinary_app_that_dies_is_seen_out() {
    let rig = animated_rig();
    let client = rig.client("app");
    let window = client.window("app", WHITE);
    rig.advance(1000);
    rig.film().take([]);

    drop((window, client));
    rig.advance(300);
    let brightness: Vec<usize> = rig.film().take([(100, 150)]).iter().map(|[color]| *color as usize & 0xff).collect();
    assert_gradual(&brightness, 0);
    assert_eq!(rig.dump(Subject::Layers)["buffer_count"], 0);
}

#[test]
fn a_dialog_zooms_and_its_dim_fades_both_ways() {
    let rig = animated_rig();
    let app = rig.app("app");
    let film = rig.film();
    let (activity, _base) = app.start("base", WHITE);

    let shades = || {
        rig.advance(300);
        film.take([(1, 1)]).iter().map(|[color]| *color as usize & 0xff).collect::<Vec<_>>()
    };

    shades();

    let dialog = app.show(activity.dialog(100, 100).dim_behind(1.0).animation(Animation::Zoom));
    assert_eq!(film.take([(51, 100), (1, 1)]).iter().filter(|[edge, dim]| edge != dim).count(), 0);
    assert!(shades().is_sorted_by(|a, b| a >= b));
    assert_eq!(rig.colors([(1, 1), (50, 100)]), [0, GREY]);

    drop(dialog);
    assert_gradual(&shades(), 0xff);
}

#[test]
fn the_keyboard_slides_up_and_down() {
    let rig = animated_rig();
    let app = rig.app("app");
    let system = rig.app("system");
    let (_activity, window) = app.start("base", WHITE);
    let token = system.session.register_token(WindowType::INPUT_METHOD, 0).unwrap();

    let _keyboard = system.show_in(
        token.window().size(-1, 80).place(Gravity::BOTTOM, 0, 0).flags(fanlight_client::WindowFlags::NOT_FOCUSABLE),
        BLUE,
    );
    rig.film().take([]);

    for (is_shown, height) in [(true, 80), (false, 0)] {
        if is_shown {
            window.show_insets(InsetsTypes::IME);
        } else {
            window.hide_insets(InsetsTypes::IME);
        }

        system.pump();
        rig.advance(300);
        assert_gradual(&extents(&rig, BLUE, |y| (100, y)), height);
    }
}

#[test]
fn a_rotation_swings_for_as_long_as_the_scale_says_and_zero_turns_that_off() {
    let rig = animated_rig();
    let stage = Stage::new(&rig);
    let _mark = stage.square(RED, 0.0, 0.0);

    let frames = [(1.0, 1), (2.0, 0), (0.0, 1)].map(|(scale, quarter_turns)| {
        rig.command(Request::AnimationScales(Some(AnimationScales {
            transition: scale,
            animator: scale,
            window: 1.0,
        })));

        rig.film().take([]);
        rig.command(Request::ChangeDisplay {
            display: DisplayId::DEFAULT,
            setting: DisplaySetting::Rotation { quarter_turns, is_fixed: false },
        });

        stage.app.pump();
        rig.advance(1000);

        assert_eq!(stage.app.session.animator_scale(), scale);
        rig.film().take([(60, 60)])
    });

    assert!(
        (18..=20).contains(&frames[0].len()) && (36..=38).contains(&frames[1].len()) && frames[2].len() == 1,
        "{frames:?}"
    );
    assert_eq!([frames[0][0], frames[0][17]], [[RED], [WHITE]]);
}

//! The choreographer, and the standard protocols that time and tint a commit.

use std::time::Duration;

use fanlight::backend::Host;
use fanlight::control::dump::Subject;
use fanlight_client::Event;
use serde_json::json;
use wayland_protocols::wp::alpha_modifier::v1::client::wp_alpha_modifier_v1::WpAlphaModifierV1;
use wayland_protocols::wp::commit_timing::v1::client::wp_commit_timing_manager_v1::WpCommitTimingManagerV1;
use wayland_protocols::wp::fifo::v1::client::wp_fifo_manager_v1::WpFifoManagerV1;
use wayland_protocols::wp::single_pixel_buffer::v1::client::wp_single_pixel_buffer_manager_v1::WpSinglePixelBufferManagerV1;
use wayland_protocols::wp::viewporter::client::wp_viewporter::WpViewporter;

use super::*;

#[test]
fn a_vsync_comes_once_after_the_frames_input_and_before_its_drawing_and_keeps_its_word() {
    let rig = Rig::new();
    let stage = Stage::new(&rig);
    let session = &stage.app.session;
    rig.down(0, 5, 5);
    stage.window.request_animation_frame();
    stage.app.pump();

    stage.window.invalidate();
    rig.slide(0, 9, 9);
    assert!(session.try_next_event().unwrap().is_none());
    rig.advance(17);

    let events: Vec<Event> = std::iter::from_fn(|| session.try_next_event().unwrap()).collect();
    let [Event::Input(_), Event::Animate(_, vsync), Event::Redraw(_)] = &events[..] else { panic!("{events:?}") };
    assert_eq!(vsync.deadline - vsync.time, vsync.period);

    stage.window.draw(|canvas| canvas.fill(0)).unwrap();
    let expected = vsync.expected_present.as_micros() as f64 / 1000.0;
    drop(events);
    stage.app.settle();
    assert_eq!(rig.dump(Subject::Frames)[0]["frames"].as_array().unwrap().last().unwrap()["presented_ms"], expected);
    assert_eq!((stage.app.news(), rig.call(|compositor| compositor.server.next_deadline())), (vec![], None));
}

#[test]
fn an_app_that_misses_its_deadline_is_blamed_for_the_frame() {
    let rig = Rig::new();
    let stage = Stage::new(&rig);
    stage.window.request_animation_frame();
    stage.app.pump();

    rig.advance(60);
    stage.window.draw(|canvas| canvas.fill(0)).unwrap();
    rig.frame();

    let display = &rig.dump(Subject::Frames)[0];
    let frame = display["frames"].as_array().unwrap().last().unwrap();
    assert_eq!(json!([display["missed"], frame["blame"], frame["late_apps"][0]["app_id"]]), json!([1, "app", "stage"]));
}

#[test]
fn fifo_shows_each_commit_for_a_frame_and_never_stalls_a_hidden_surface() {
    let rig = Rig::new();
    let client = rig.client("app");
    let window = client.window("app", WHITE);
    let fifo = client.bind::<WpFifoManagerV1>(1).get_fifo(&window.surface, &client.events, ());

    let queue_three = || {
        for (name, color) in [("red", RED), ("green", GREEN), ("blue", BLUE)] {
            fifo.wait_barrier();
            fifo.set_barrier();
            client.commit(&window.surface, &client.buffer_of(name, 10, &[0xff00_0000 | color; 100]).0);
        }
        client.sync().unwrap();
    };

    let film = rig.film();
    film.take([]);
    queue_three();
    rig.advance(100);
    assert_eq!(film.take([(500, 500)]), [[RED], [GREEN], [BLUE]]);

    let _second = client.window("second", 0);
    queue_three();
    rig.advance(100);
    assert_eq!(client.log(), ["blue released", "red released", "green released"]);
}

#[test]
fn a_timed_commit_is_not_shown_early_and_one_far_ahead_costs_nothing() {
    let rig = Rig::new();
    let client = rig.client("app");
    let window = client.window("app", WHITE);
    let timer = client.bind::<WpCommitTimingManagerV1>(1).get_timer(&window.surface, &client.events, ());

    let commit_in = |delay: Duration, color: u32| {
        let time = rig.call(|compositor| compositor.server.now()) + delay;
        timer.set_timestamp(0, time.as_secs() as u32, time.subsec_nanos());
        client.paint(&window.surface, 1000, 1000, 0xff00_0000 | color);
        client.sync().unwrap();
        time
    };

    let time = commit_in(Duration::from_millis(300), RED).as_secs_f64() * 1000.0;
    rig.advance(400);
    let presented =
        rig.dump(Subject::Frames)[0]["frames"].as_array().unwrap().last().unwrap()["presented_ms"].as_f64().unwrap();
    assert!((time..time + 16.7).contains(&presented), "{presented} for {time}");

    let far = commit_in(Duration::from_secs(3600), GREEN);
    assert_eq!(rig.colors([(5, 5)]), [RED]);
    assert!(rig.call(|compositor| compositor.server.next_deadline()).unwrap() > far - Duration::from_millis(20));
}

#[test]
fn a_single_pixel_fills_its_viewport_and_the_alpha_modifier_fades_one_surface_alone() {
    let rig = Rig::new();
    let client = rig.client("app");
    let window = client.window("app", WHITE);
    let (child, _role) = client.subsurface("child", &window.surface);

    let pixel = client.bind::<WpSinglePixelBufferManagerV1>(1).create_u32_rgba_buffer(
        0,
        0,
        u32::MAX,
        u32::MAX,
        &client.events,
        "",
    );
    client.bind::<WpViewporter>(1).get_viewport(&child, &client.events, ()).set_destination(100, 100);
    client.commit(&child, &pixel);
    client.bind::<WpAlphaModifierV1>(1).get_surface(&window.surface, &client.events, ()).set_multiplier(u32::MAX / 5);
    window.surface.commit();

    client.settle();
    assert_eq!(rig.colors([(99, 99), (100, 100)]), [BLUE, 0x33_3333]);
}

use std::fs::File;
use std::os::unix::fs::FileExt;

use fanlight::control::{Request, Source};
use fanlight::id::{DisplayId, LayerId, TaskId};
use fanlight_client::{ActivityOptions, ResultCode, Size};
use wayland_client::protocol::wl_output::WlOutput;
use wayland_protocols::ext::foreign_toplevel_list::v1::client::ext_foreign_toplevel_list_v1::ExtForeignToplevelListV1;
use wayland_protocols::ext::image_capture_source::v1::client::ext_foreign_toplevel_image_capture_source_manager_v1::ExtForeignToplevelImageCaptureSourceManagerV1;
use wayland_protocols::ext::image_capture_source::v1::client::ext_image_capture_source_v1::ExtImageCaptureSourceV1;
use wayland_protocols::ext::image_capture_source::v1::client::ext_output_image_capture_source_manager_v1::ExtOutputImageCaptureSourceManagerV1;
use wayland_protocols::ext::image_copy_capture::v1::client::ext_image_copy_capture_frame_v1::ExtImageCopyCaptureFrameV1;
use wayland_protocols::ext::image_copy_capture::v1::client::ext_image_copy_capture_manager_v1::{
    ExtImageCopyCaptureManagerV1, Options,
};
use wayland_protocols::ext::image_copy_capture::v1::client::ext_image_copy_capture_session_v1::ExtImageCopyCaptureSessionV1;

use super::*;
use crate::rig::NOTHING;
use crate::rig::wayland::Client;

fn small_rig() -> Rig {
    Rig::with("", &["200x200"])
}

fn open(client: &Client, source: &ExtImageCaptureSourceV1) -> ExtImageCopyCaptureSessionV1 {
    let session =
        client.bind::<ExtImageCopyCaptureManagerV1>(1).create_session(source, Options::empty(), &client.events, ());
    assert_eq!(client.log(), ["capture 200x200"]);
    session
}

fn capture(client: &Client, session: &ExtImageCopyCaptureSessionV1, side: usize) -> (ExtImageCopyCaptureFrameV1, File) {
    let frame = session.create_frame(&client.events, ());
    let (buffer, file) = client.buffer_of("", side as i32, &vec![0; side * side]);
    frame.attach_buffer(&buffer);
    frame.capture();
    client.settle();
    (frame, file)
}

fn pixel(file: &File, x: u64, y: u64) -> u32 {
    let mut bytes = [0; 4];
    file.read_exact_at(&mut bytes, (y * 200 + x) * 4).unwrap();
    u32::from_ne_bytes(bytes) & WHITE
}

#[test]
fn an_outputs_session_waits_for_damage_and_says_where_it_is() {
    let rig = small_rig();
    let stage = Stage::new(&rig);
    let client = rig.client("recorder");

    let source = client.bind::<ExtOutputImageCaptureSourceManagerV1>(1).create_source(
        &client.bind::<WlOutput>(4),
        &client.events,
        (),
    );
    let session = open(&client, &source);

    capture(&client, &session, 200).0.destroy();
    assert_eq!(client.log(), ["damage 0,0 200x200", "ready"]);
    let (frame, file) = capture(&client, &session, 200);
    assert_eq!(client.log(), NOTHING);

    let _square = stage.square(RED, 50.0, 60.0);
    assert_eq!((client.log(), pixel(&file, 50, 60)), (vec!["damage 50,60 100x100".into(), "ready".into()], RED));

    frame.destroy();
    capture(&client, &session, 20);
    assert_eq!(client.log(), ["failed BufferConstraints"]);
}

#[test]
fn a_covered_task_is_captured_by_itself_until_it_ends() {
    let rig = small_rig();
    let stage = Stage::new(&rig);
    let client = rig.client("recorder");
    let _cover = stage.app.start("cover", BLUE);
    let _list = client.bind::<ExtForeignToplevelListV1>(1);
    assert_eq!(client.log(), ["toplevel stage", "toplevel cover"]);

    let handle = client.seen().toplevels.remove(0);
    let session = open(
        &client,
        &client.bind::<ExtForeignToplevelImageCaptureSourceManagerV1>(1).create_source(&handle, &client.events, ()),
    );
    assert_eq!(pixel(&capture(&client, &session, 200).1, 5, 5), WHITE);
    client.forget();

    drop(stage);
    assert!(client.log().ends_with(&["toplevel closed".into(), "stopped".into()]));
}

#[test]
fn a_secure_layer_is_on_the_panel_and_black_in_every_kind_of_capture() {
    let rig = small_rig();
    let stage = Stage::new(&rig);
    let group = stage.window.create_layer().unwrap();
    let secret = stage.square(RED, 0.0, 0.0);
    stage.edit(&secret, |edit| edit.parent(Some(&group)));

    let mirror = rig.command(Request::AddDisplay {
        size: Size::new(100, 100),
        refresh_mhz: 60_000,
        name: None,
        mirror_of: Some(DisplayId::DEFAULT),
    });

    let task = TaskId(rig.task_of("stage").into());
    let mirror = DisplayId(mirror.as_u64().unwrap());

    let sources = [
        Source::Display(DisplayId::DEFAULT),
        Source::Display(mirror),
        Source::Task(task),
        Source::Layer(LayerId(secret.number().into())),
    ];
    let corners = || {
        let mut image = stage.app.session.create_image(Size::new(1, 1)).unwrap();
        rig.frame();
        secret.capture(Rect::new(0, 0, 100, 100), &mut image).unwrap();
        (sources.map(|source| rig.control().screencap(source).unwrap().1[0]), image.canvas().pixels()[0] & WHITE)
    };

    assert_eq!(corners(), ([0xff; 4], RED));
    stage.edit(&group, |edit| edit.secure(true));
    assert_eq!(corners(), ([0; 4], 0));
    stage.edit(&secret, |edit| edit.color(GREEN));
    assert_eq!(rig.film().take([(5, 5)]).pop(), Some([GREEN]));
}

#[test]
fn a_virtual_display_has_tasks_of_its_own_and_a_mirror_has_none() {
    let rig = small_rig();
    let app = rig.app("app");
    let add = |mirror_of| {
        rig.command(Request::AddDisplay { size: Size::new(100, 50), refresh_mhz: 30_000, name: None, mirror_of })
            .as_u64()
            .unwrap()
    };

    let own = add(None);
    let mirror = add(Some(DisplayId::DEFAULT));

    let mut options = ActivityOptions::default();
    options.display = mirror as u32;
    assert_eq!(app.session.create_activity_with("app", &options).unwrap_err().code(), Some(ResultCode::InvalidDisplay));

    options.display = own as u32;
    let activity = app.session.create_activity_with("app", &options).unwrap();
    let _window = app.show_in(activity.base_window(), GREEN);
    assert_eq!([rig.colors_on(own, [(50, 5)]), rig.colors_on(mirror, [(50, 5)])], [[GREEN], [0]]);

    rig.command(Request::RemoveDisplay(DisplayId(own)));
    app.settle();
    assert_eq!(rig.colors_on(mirror, [(24, 5), (25, 5), (74, 5), (75, 5)]), [0, GREEN, GREEN, 0]);
    assert!(rig.control().call(&Request::RemoveDisplay(DisplayId::DEFAULT)).is_err());
}

//! Each property of a layer, in pixels.

use fanlight::control::dump::Subject;
use fanlight_client::Size;
use serde_json::Value;

use super::*;

#[test]
fn position_scale_and_crop_place_a_layer_and_its_children() {
    let rig = Rig::new();
    let stage = Stage::new(&rig);
    let parent = stage.square(RED, 100.0, 200.0);
    let child = stage.square(BLUE, 80.0, 80.0);
    stage.edit(&child, |edit| edit.parent(Some(&parent)));

    assert_eq!(
        rig.colors([(99, 200), (100, 200), (179, 279), (180, 280), (199, 299), (200, 299)]),
        [WHITE, RED, RED, BLUE, BLUE, WHITE]
    );

    stage.edit(&parent, |edit| edit.scale(2.0, 0.5));
    assert_eq!(rig.colors([(259, 239), (260, 240), (299, 249), (299, 250)]), [RED, BLUE, BLUE, WHITE]);
}

#[test]
fn a_buffer_is_shown_blended_and_given_back_once_replaced() {
    let rig = Rig::new();
    let stage = Stage::new(&rig);
    let layer = stage.window.create_layer().unwrap();
    let mut image = stage.app.session.create_image(Size::new(2, 1)).unwrap();
    image.canvas().pixels().copy_from_slice(&[0xff00_00ff, 0x8080_0000]);

    stage.edit(&layer, |edit| edit.image(Some(&image)));
    assert_eq!((rig.colors([(0, 0), (1, 0), (2, 0)]), image.is_busy()), ([BLUE, 0xff_7f7f, WHITE], true));
    stage.edit(&layer, |edit| edit.image(None));
    assert_eq!((rig.colors([(0, 0)]), image.is_busy()), ([WHITE], false));
}

#[test]
fn alpha_multiplies_down_the_tree_and_hiding_takes_the_children_too() {
    let rig = Rig::new();
    let stage = Stage::new(&rig);
    let group = stage.window.create_layer().unwrap();
    let square = stage.square(0, 0.0, 0.0);

    stage.edit(&square, |edit| edit.parent(Some(&group)).alpha(0.5));
    stage.edit(&group, |edit| edit.alpha(0.5));
    assert_eq!(rig.colors([(5, 5)]), [0xbf_bfbf]);

    stage.edit(&group, |edit| edit.visible(false));
    assert_eq!(rig.colors([(5, 5)]), [WHITE]);
}

#[test]
fn z_orders_siblings_and_relative_z_keeps_the_parents_place() {
    let rig = Rig::new();
    let stage = Stage::new(&rig);
    let red = stage.square(RED, 10.0, 0.0);
    let green = stage.square(GREEN, 0.0, 0.0);
    let blue = stage.square(BLUE, 50.0, 0.0);
    stage.edit(&blue, |edit| edit.parent(Some(&red)));
    assert_eq!(rig.colors([(20, 5), (70, 5)]), [GREEN, GREEN]);

    stage.edit(&blue, |edit| edit.relative_z(&green, 1));
    assert_eq!(rig.colors([(59, 5), (60, 5)]), [GREEN, BLUE]);
    stage.edit(&green, |edit| edit.z(-1));
    assert_eq!(rig.colors([(5, 5), (70, 5)]), [WHITE, RED]);
}

#[test]
fn relative_z_cannot_lift_a_layer_into_another_window() {
    let rig = Rig::new();
    let stage = Stage::new(&rig);
    let pane = stage.app.show(crate::rig::app::pane("pane", Rect::new(900, 900, 910, 910)));
    let square = stage.square(RED, 0.0, 0.0);
    let anchor = pane.create_layer().unwrap();

    stage.edit(&square, |edit| edit.relative_z(&anchor, 1));
    assert_eq!(rig.colors([(5, 5)]), [WHITE]);
}

#[test]
fn corners_are_rounded_smoothly_for_children_too() {
    let rig = Rig::new();
    let stage = Stage::new(&rig);
    let card = stage.square(0, 0.0, 0.0);
    let child = stage.square(BLUE, 50.0, 50.0);
    stage.edit(&child, |edit| edit.parent(Some(&card)));
    stage.edit(&card, |edit| edit.corner_radius(40.0));

    assert_eq!(rig.colors([(10, 10), (13, 13), (50, 0), (89, 89), (86, 86)]), [WHITE, 0, 0, WHITE, BLUE]);
    assert!((0x40_4040..0xe0_e0e0).contains(&rig.colors([(11, 11)])[0]));
}

#[test]
fn a_shadow_fades_out_within_its_length_and_lies_lower() {
    let rig = Rig::new();
    let stage = Stage::new(&rig);
    let card = stage.square(RED, 100.0, 100.0);
    stage.edit(&card, |edit| edit.shadow(40.0));

    let [inside, above, near, far, beyond] = rig.colors([(150, 199), (150, 99), (150, 200), (150, 220), (150, 240)]);
    assert_eq!([inside, beyond], [RED, WHITE]);
    assert!(near < far && far < WHITE && near < above, "{near:x} {far:x} {above:x}");
}

#[test]
fn a_blur_mixes_what_is_behind_it_and_follows_a_change_beside_it() {
    let rig = Rig::new();
    let stage = Stage::new(&rig);
    let square = stage.square(0, 100.0, 100.0);
    let glass = stage.window.create_layer().unwrap();
    stage.edit(&glass, |edit| edit.crop(Some(Rect::new(0, 140, 400, 160))).background_blur(16.0));

    let [deep, edge, clear, beside] = rig.colors([(150, 150), (200, 150), (300, 150), (200, 139)]);
    assert_eq!([deep, clear, beside], [0, WHITE, WHITE]);
    assert!((0x70_7070..0x98_9898).contains(&edge), "{edge:x}");

    stage.edit(&square, |edit| edit.position(100.0, 160.0));
    assert!(rig.colors([(150, 159)])[0] < 0xa0_a0a0);
}

#[test]
fn a_mirror_is_live_and_as_secret_as_its_source() {
    let rig = Rig::new();
    let stage = Stage::new(&rig);
    let group = stage.window.create_layer().unwrap();
    let source = stage.square(RED, 20.0, 20.0);
    let mirror = stage.window.create_layer().unwrap();

    stage.edit(&source, |edit| edit.parent(Some(&group)));
    stage.edit(&mirror, |edit| edit.mirror(&source).position(500.0, 0.0).scale(0.5, 0.5));
    assert_eq!(rig.colors([(500, 0), (549, 49), (550, 49)]), [RED, RED, WHITE]);

    stage.edit(&group, |edit| edit.parent(None));
    stage.edit(&source, |edit| edit.color(GREEN));
    assert_eq!(rig.colors([(50, 50), (500, 0)]), [WHITE, GREEN]);

    stage.edit(&group, |edit| edit.secure(true));
    assert_eq!(rig.colors([(500, 0)]), [0]);

    stage.edit(&mirror, |edit| edit.mirror(&mirror));
    assert_eq!(rig.colors([(500, 0)]), [WHITE]);
}

#[test]
fn another_process_embeds_a_layer_by_its_handle_and_the_owner_keeps_drawing() {
    let rig = Rig::new();
    let stage = Stage::new(&rig);
    let guest = rig.app("untrusted");
    let root = stage.window.create_layer().unwrap();
    let content = guest.session.create_layer().unwrap();

    let paint = |color| {
        let mut transaction = Transaction::new();
        transaction.edit(&content).color(color);
        guest.session.apply(transaction).unwrap();
        guest.settle();
    };

    paint(RED);
    let frame = stage.app.session.import_layer(&content.export().unwrap()).unwrap();
    stage.edit(&frame, |edit| edit.parent(Some(&root)).position(10.0, 10.0).crop(Some(Rect::new(0, 0, 5, 5))));
    assert_eq!(rig.colors([(9, 9), (10, 10), (15, 15)]), [WHITE, RED, WHITE]);

    paint(BLUE);
    assert_eq!(rig.colors([(10, 10)]), [BLUE]);
    drop(content);
    assert_eq!(rig.colors([(10, 10)]), [WHITE]);
    assert!(stage.app.session.import_layer(&"0".repeat(32)).is_err());
}

#[test]
fn the_dump_says_why_a_layer_is_not_visible() {
    fn find(node: &Value, id: u32) -> Option<&Value> {
        let mut below = ["children", "displays", "offscreen"]
            .into_iter()
            .flat_map(|name| node[name].as_array().into_iter().flatten());
        if node["id"] == id { Some(node) } else { below.find_map(|child| find(child, id)) }
    }

    let rig = Rig::new();
    let stage = Stage::new(&rig);
    let layer = stage.square(RED, 0.0, 0.0);
    let cover = stage.square(BLUE, 0.0, 0.0);
    let reason = || find(&rig.dump(Subject::Layers), layer.number()).unwrap()["invisible_reason"].clone();

    assert_eq!(reason(), "it is covered");
    stage.edit(&cover, |edit| edit.alpha(0.5));
    assert_eq!(reason(), Value::Null);
    stage.edit(&layer, |edit| edit.position(-100.0, 0.0));
    assert_eq!(reason(), "it is cropped away, or off the display");
    stage.edit(&layer, |edit| edit.alpha(0.0));
    assert_eq!(reason(), "it is fully transparent");
    stage.edit(&layer, |edit| edit.parent(None));
    assert_eq!(reason(), "it is on no display");
}

#[test]
fn an_app_that_asks_for_too_much_drawing_loses_its_hindmost_layers_and_no_other_apps() {
    let rig = Rig::with("", &["100x100"]);
    let _stage = Stage::new(&rig);
    let greedy = rig.app("greedy");
    let window = greedy.show_in(crate::rig::app::pane("greedy", Rect::new(0, 0, 100, 100)).translucent(), 0);

    let layers = Vec::from_iter((0..100).map(|_| window.create_layer().unwrap()));
    let mut transaction = Transaction::new();
    for layer in &layers {
        transaction.edit(layer).color(BLUE).alpha(0.004);
    }

    transaction.edit(&layers[0]).color(RED).alpha(0.9);
    greedy.session.apply(transaction).unwrap();
    greedy.settle();

    // Each of the 32 that are drawn takes one level off the white.
    assert_eq!(rig.colors([(50, 50)]), [0xdf_dfff]);
}

use std::time::Duration;

use fanlight::backend::Host;
use fanlight::control::dump::Subject;
use fanlight_client::Size;

use super::*;
use crate::rig::NOTHING;
use crate::rig::app::{GREY, pane};

#[test]
fn a_transaction_is_committed_then_presented_and_the_later_of_a_merge_wins() {
    let rig = Rig::new();
    let stage = Stage::new(&rig);
    let pane = stage.app.show(pane("pane", Rect::new(500, 500, 600, 600)));
    let here = stage.square(0, 0.0, 0.0);
    let there = pane.create_layer().unwrap();

    let mut first = Transaction::new();
    let mut second = Transaction::new();
    first.edit(&here).color(RED).position(200.0, 0.0);
    second.edit(&here).color(GREEN);
    second.edit(&there).color(BLUE);
    first.merge(second);
    stage.app.session.apply(first).unwrap();

    assert_eq!(stage.app.news(), ["committed"]);
    assert_eq!(rig.colors([(200, 0), (500, 500), (499, 499)]), [GREEN, BLUE, WHITE]);
    assert_eq!(stage.app.news(), ["presented"]);
}

#[test]
fn a_bad_transaction_is_refused_whole() {
    let rig = Rig::new();
    let stage = Stage::new(&rig);
    let stranger = rig.app("stranger");
    let [a, b, foreign] =
        [stage.square(RED, 0.0, 0.0), stage.square(RED, 0.0, 0.0), stranger.session.create_layer().unwrap()];
    let image = stage.app.session.create_image(Size::new(200, 200)).unwrap();
    stage.edit(&b, |edit| edit.parent(Some(&a)));

    let refusal = |spoil: &dyn for<'t, 'l> Fn(LayerEdit<'t, 'l>, [&'l Layer; 3])| {
        let mut transaction = Transaction::new();
        transaction.edit(&b).image(Some(&image)).visible(false);
        spoil(transaction.edit(&a).color(BLUE), [&a, &b, &foreign]);
        stage.app.session.apply(transaction).map_or_else(|error| error.to_string(), |_| stage.app.news().join(", "))
    };

    assert!(refusal(&|edit, [_, b, _]| _ = edit.parent(Some(b))).contains("a cycle of parents"));
    assert!(refusal(&|edit, [_, b, _]| _ = edit.relative_z(b, 0)).contains("a cycle of relative z"));
    assert!(refusal(&|edit, [a, ..]| _ = edit.relative_z(a, 0)).contains("a cycle of relative z"));
    assert!(refusal(&|edit, _| _ = edit.position(f32::NAN, 0.0)).contains("x is NaN"));
    assert!(refusal(&|edit, _| _ = edit.scale(f32::INFINITY, 1.0)).contains("a scale is inf"));
    assert!(refusal(&|edit, [.., foreign]| _ = edit.parent(Some(foreign))).contains("another session"));
    assert_eq!((rig.colors([(5, 5)]), image.is_busy()), ([RED], false));
}

#[test]
fn a_parent_and_its_child_can_swap_places() {
    let rig = Rig::new();
    let stage = Stage::new(&rig);
    let root = stage.window.create_layer().unwrap();
    let a = stage.square(RED, 0.0, 0.0);
    let b = stage.square(BLUE, 0.0, 0.0);
    stage.edit(&b, |edit| edit.parent(Some(&a)));

    let mut swap = Transaction::new();
    swap.edit(&a).parent(Some(&b));
    swap.edit(&b).parent(Some(&root));
    stage.app.session.apply(swap).unwrap();
    assert_eq!(rig.colors([(5, 5)]), [RED]);
}

#[test]
fn a_present_time_holds_up_only_its_own_clients_later_transactions() {
    let rig = Rig::new();
    let stage = Stage::new(&rig);
    let other = rig.app("other");
    let pane = other.show(pane("pane", Rect::new(500, 500, 600, 600)));
    let square = stage.square(RED, 0.0, 0.0);
    let theirs = pane.create_layer().unwrap();

    let apply = |app: &App, layer, color, delay: Option<u64>| {
        let mut transaction = Transaction::new();
        transaction.edit(layer).color(color);
        let now = rig.call(|compositor| compositor.server.now());

        if let Some(delay) = delay {
            transaction.present_at(now + Duration::from_millis(delay));
        }
        app.session.apply(transaction).unwrap();
    };

    apply(&stage.app, &square, GREEN, Some(500));
    apply(&stage.app, &square, BLUE, None);
    apply(&other, &theirs, GREEN, None);
    rig.advance(440);
    assert_eq!((rig.colors([(5, 5), (500, 500)]), stage.app.news()), ([RED, GREEN], vec![]));
    assert_eq!((rig.colors([(5, 5)]), stage.app.news().len()), ([BLUE], 4));

    apply(&stage.app, &square, GREEN, Some(3_600_000));
    assert_eq!(rig.colors([(5, 5)]), [GREEN]);
}

#[test]
fn a_window_that_resizes_itself_moves_only_with_its_new_buffer_or_after_the_deadline() {
    let rig = Rig::new();
    let app = rig.app("app");
    let window = app.show(pane("pane", Rect::new(0, 0, 100, 100)));
    let places = || rig.colors([(5, 5), (505, 505), (650, 650)]);

    window.set_params(pane("pane", Rect::new(500, 500, 700, 700))).unwrap();
    assert_eq!(places(), [GREY, 0, 0]);
    app.pump();
    assert_eq!(places(), [0, GREY, GREY]);

    window.set_params(pane("pane", Rect::new(0, 0, 100, 100))).unwrap();
    rig.advance(200);
    assert_eq!(places(), [GREY, 0, 0]);
}

#[test]
fn a_transaction_can_go_with_the_windows_next_buffer() {
    let rig = Rig::new();
    let stage = Stage::new(&rig);
    let square = stage.square(RED, 0.0, 0.0);

    let mut transaction = Transaction::new();
    transaction.edit(&square).color(GREEN);
    let paint = |canvas: &mut fanlight_client::Canvas| {
        assert_eq!(rig.colors([(5, 5)]), [RED]);
        canvas.fill(0xff00_0000 | BLUE);
    };

    stage.window.draw_with(transaction, paint).unwrap();
    assert_eq!(rig.colors([(5, 5), (500, 500)]), [GREEN, BLUE]);
}

#[test]
fn a_client_that_dies_leaves_no_layer_or_buffer() {
    let rig = Rig::new();
    let before = rig.dump(Subject::Layers);
    let stage = Stage::new(&rig);
    let layer = stage.square(RED, 0.0, 0.0);
    let image = stage.app.session.create_image(Size::new(5, 5)).unwrap();

    let mut waiting = Transaction::new();
    waiting.edit(&layer).image(Some(&image));
    waiting.present_at(rig.call(|compositor| compositor.server.now()) + Duration::from_millis(900));
    stage.app.session.apply(waiting).unwrap();
    assert_eq!(stage.app.news(), NOTHING);

    drop((layer, image, stage));
    assert_eq!(rig.dump(Subject::Layers), before);
}

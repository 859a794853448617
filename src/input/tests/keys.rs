use super::*;
use crate::keyboard::parse_shortcut;

fn focused(shortcuts: &[&str]) -> Bench {
    let mut bench = Bench::with_shortcuts(
        [window('F', FULL)],
        shortcuts.iter().map(|text| parse_shortcut(text).unwrap()).collect(),
    );
    bench.focus('F');
    assert_eq!(bench.got('F'), ["focus true"]);
    bench
}

fn without_focusable_window() -> Bench {
    let mut bench = Bench::new([window('F', FULL).with(InputFlags::NOT_FOCUSABLE)]);
    bench.focus('F');
    bench
}

#[test]
fn scenario_20_focus_moves_while_a_key_is_down() {
    let mut bench = Bench::new([window('L', LEFT), window('R', RIGHT)]);
    bench.focus('L');
    bench.key("a", true);
    bench.wait_until(100);
    bench.focus('R');
    bench.wait_until(200);
    bench.key("a", false);

    assert_eq!(bench.got('L'), ["focus true", "a down", "a up canceled", "focus false"]);
    assert_eq!(bench.got('R'), ["focus true", "a up"]);
}

#[test]
fn scenario_21_focus_waits_for_the_window_to_show() {
    let mut bench = Bench::new([window('L', LEFT)]);
    bench.focus('L');
    bench.focus('R');
    bench.wait_until(100);
    bench.key("a", true);
    bench.wait_until(1000);
    bench.show([window('L', LEFT), window('R', RIGHT)]);

    assert_eq!(bench.got_when('L'), ["0: focus true", "0: focus false"]);
    assert_eq!(bench.got_when('R'), ["1000: focus true", "1000: a down"]);
}

#[test]
fn scenario_22_a_held_key_repeats() {
    let mut bench = focused(&[]);
    bench.key("a", true);
    bench.wait_until(520);
    bench.key("a", false);
    bench.wait_until(2000);

    assert_eq!(
        bench.got_when('F'),
        ["0: a down", "400: a down #1 long_press", "450: a down #2", "500: a down #3", "520: a up"]
    );
}

#[test]
fn scenario_23_shortcuts_consume_keys_or_hold_them_back() {
    let mut bench = focused(&["Home", "b+c"]);
    bench.key("Home", true);
    bench.key("Home", false);
    assert_eq!(bench.reports(), [Effect::Shortcut(ShortcutId(0))]);

    bench.key("b", true);
    bench.wait_until(200);
    assert_eq!(bench.got_when('F'), ["150: b down"]);
}

#[test]
fn a_chord_hides_both_of_its_keys() {
    let mut bench = focused(&["b+c"]);
    for (key, pressed) in [("c", true), ("b", true), ("c", false), ("b", false)] {
        bench.key(key, pressed);
    }

    bench.wait_until(1000);
    assert_eq!((bench.reports(), bench.got('F')), (vec![Effect::Shortcut(ShortcutId(0))], vec![]));
}

#[test]
fn scenario_24_an_unhandled_key_has_a_fallback() {
    let mut bench = focused(&[]);
    bench.handles_keys = false;
    bench.key("Escape", true);
    bench.key("Escape", false);
    assert_eq!(bench.got('F'), ["Escape down", "XF86Back down fallback", "Escape up", "XF86Back up fallback"]);
}

#[test]
fn scenario_25_a_key_waits_briefly_behind_an_unanswered_tap() {
    let written_at = |interrupt: fn(&mut Bench)| {
        let mut bench = focused(&[]);
        bench.silent.insert(id('F'));
        bench.tap(20, 20);
        bench.wait_until(10);
        bench.key("a", true);
        bench.wait_until(100);
        interrupt(&mut bench);
        bench.run();
        bench.wait_until(600);
        bench.got_when('F').into_iter().find(|event| event.ends_with("a down")).unwrap()
    };

    assert_eq!(written_at(|_| {}), "510: a down");
    assert_eq!(written_at(|bench| bench.silent.clear()), "100: a down");
    assert_eq!(written_at(|bench| drop(bench.down(0, 30, 30))), "100: a down");
}

#[test]
fn a_waiting_key_never_holds_up_pointers() {
    let mut bench = without_focusable_window();
    bench.key("a", true);
    bench.send(MOUSE, DeviceEvent::MouseTo(at(5, 5)));
    assert_eq!((bench.dispatcher.waiting_keys(), bench.got('F')), (1, vec!["hover_enter 5,5".into()]));
}

#[test]
fn scenario_28_an_app_with_no_focusable_window_is_reported() {
    let mut bench = without_focusable_window();
    bench.tap(20, 20);
    bench.wait_until(100);
    bench.key("a", true);
    bench.wait_until(5099);
    assert_eq!(bench.reports(), []);

    bench.wait_until(5100);
    assert!(matches!(bench.reports()[..], [Effect::NoFocusedWindow { activity: TokenId(1), .. }]));
    assert_eq!(bench.got('F'), ["down 20,20", "up 20,20"]);
}

#[test]
fn scenario_29_a_stale_key_is_dropped_without_blame() {
    let mut bench = without_focusable_window();
    let key = Key { ticket: Some(7), ..bench.make_key("a", true) };
    bench.wait_until(10_000);
    bench.dispatcher.key(key, bench.now);
    bench.run();
    bench.wait_until(20_000);

    assert_eq!(bench.reports(), [Effect::KeySettled { ticket: 7, outcome: Outcome::Dropped(DropReason::Stale) }]);
    assert_eq!(bench.got('F'), NOTHING);
}

use super::*;

fn unresponsive(windows: impl IntoIterator<Item = InputWindow>) -> Bench {
    let mut bench = Bench::new(windows);
    bench.silent.insert(id('F'));
    bench.down(0, 20, 20);
    bench.wait_until(4999);
    assert_eq!(bench.reports(), []);
    bench.wait_until(5000);
    bench
}

#[test]
fn scenario_26_a_silent_window_is_reported_once_and_recovers() {
    let mut bench = unresponsive([window('F', FULL)]);
    bench.wait_until(6000);
    let reason = "waited 5000 ms for an answer to finger down".to_owned();
    assert_eq!(bench.reports(), [Effect::NotResponding { window: id('F'), reason }]);
    assert_eq!(bench.got_when('F'), ["0: down 20,20", "5000: cancel 20,20"]);

    let (_, down) = bench.unanswered.remove(0);
    bench.dispatcher.finish(id('F'), down as u32, true, bench.now);
    bench.run();
    assert_eq!(bench.reports(), [Effect::Responding(id('F'))]);
}

#[test]
fn scenario_27_an_unresponsive_window_gets_no_new_touches() {
    let mut bench = unresponsive([spy('S', FULL), window('F', FULL)]);
    bench.up(0);
    bench.log.clear();

    bench.tap(20, 20);
    bench.silent.clear();
    bench.run();
    assert_eq!(bench.got('S'), ["down 20,20", "up 20,20"]);
    assert_eq!(bench.got('F'), NOTHING);
}

/// Android would keep all 1,002 events. We merge the moves that had to wait.
#[test]
fn scenario_31_a_backed_up_window_loses_nothing_but_moves_and_delays_nobody() {
    let mut bench = Bench::new([window('L', LEFT), window('R', RIGHT)]);
    bench.silent.insert(id('L'));
    bench.wire.room.insert(id('L'), 3);

    bench.down(0, 100, 100);
    for y in 1..=1000 {
        bench.slide(0, 100, y);
    }

    bench.up(0);
    bench.tap(600, 100);
    assert_eq!(bench.got_when('R'), ["0: down 100,100", "0: up 100,100"]);

    bench.wait_until(2000);
    bench.wire.room.clear();
    bench.silent.clear();
    bench.run();
    bench.wait_until(20_000);
    assert_eq!(bench.got('L'), ["down 100,100", "move 100,1", "move 100,2", "move 100,1000", "up 100,1000"]);
    assert_eq!(bench.reports(), []);
}

#[test]
fn scenario_33_a_broken_channel_is_reported_once_and_swallows_touches() {
    let mut bench = Bench::new([window('F', FULL), window('B', FULL)]);
    bench.dispatcher.break_channel(id('F'), "closed".into(), bench.now);
    bench.dispatcher.break_channel(id('F'), "closed".into(), bench.now);

    assert_eq!(bench.tap(100, 100), Outcome::Dropped(DropReason::NoChannel(id('F'))));
    assert_eq!(bench.reports(), [Effect::ChannelBroken { window: id('F'), reason: "closed".into() }]);
    assert!(bench.log.is_empty());
}

#[test]
fn a_full_queue_cancels_cleanly_and_takes_input_again_once_drained() {
    let mut bench = Bench::new([window('F', FULL)]);
    bench.wire.room.insert(id('F'), 0);
    bench.down(0, 1, 1);

    for _ in 0..MAX_OUTBOUND {
        bench.down(1, 2, 2);
        bench.up(1);
    }

    let connection = bench.dispatcher.connection(id('F')).unwrap();
    assert_eq!((connection.overflow(), connection.queue_lengths().0), ((true, 1), MAX_OUTBOUND + 1));
    assert_eq!(bench.down(2, 3, 3), Outcome::Dropped(DropReason::QueueFull(id('F'))));

    bench.wire.room.clear();
    bench.run();
    assert_eq!(bench.got('F').last().unwrap(), "cancel 1,1");
    assert_eq!(bench.down(3, 4, 4), Outcome::Delivered(vec![id('F')]));
}

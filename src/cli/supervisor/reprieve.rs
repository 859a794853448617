//! More time for a compositor that seems stuck, but is only held up.

use std::time::Duration;

use rustix::process::Pid;

use crate::time::Time;

const MAX_IN_A_ROW: u32 = 25;

#[derive(Default)]
pub(super) struct Reprieves {
    in_a_row: u32,
    last: Time,
}

impl Reprieves {
    pub const LENGTH: Duration = Duration::from_millis(800);

    /// Returns whether there was one left.
    pub fn take(&mut self, now: Time) -> bool {
        self.in_a_row = if now < self.last + 2 * Self::LENGTH { self.in_a_row + 1 } else { 1 };
        self.last = now;
        self.in_a_row <= MAX_IN_A_ROW
    }
}

/// Whether a process waits for a disk or for a processor, as opposed to spinning or sleeping.
pub(super) fn is_held_up(pid: Pid) -> bool {
    const SAMPLE: Duration = Duration::from_millis(40);

    let read = |file: &str| std::fs::read_to_string(format!("/proc/{}/{file}", pid.as_raw_pid())).unwrap_or_default();
    let time_run = || read("schedstat").split(' ').next()?.parse().ok().map(Duration::from_nanos);

    let status = read("status");
    if !status.contains("\nState:\tR") {
        return status.contains("\nState:\tD");
    }

    let before = time_run();
    std::thread::sleep(SAMPLE);
    time_run().zip(before).is_some_and(|(after, before)| after < before + SAMPLE / 2)
}

#[cfg(test)]
mod tests {
    use std::process::{Child, Command, Stdio};
    use std::time::Instant;

    use super::*;

    /// It ends by itself if the test is killed.
    const SPIN: [&str; 3] = ["sh", "-c", "ulimit -t 120; while :; do :; done"];

    struct Process(Child);

    impl Process {
        fn start(prefix: &[&str], command: &[&str]) -> Self {
            let words = [prefix, command].concat();
            Self(Command::new(words[0]).args(&words[1..]).stderr(Stdio::null()).spawn().unwrap())
        }

        fn await_verdict(&self, held_up: bool) {
            let deadline = Instant::now() + Duration::from_secs(90);
            while is_held_up(Pid::from_child(&self.0)) != held_up {
                assert!(Instant::now() < deadline, "the verdict never became {held_up}");
            }
        }
    }

    impl Drop for Process {
        fn drop(&mut self) {
            _ = self.0.kill();
            _ = self.0.wait();
        }
    }

    #[test]
    fn reprieves_run_out_and_come_back_after_a_good_spell() {
        let mut reprieves = Reprieves::default();
        let granted = (1..100).take_while(|turn| reprieves.take(Reprieves::LENGTH * *turn)).count();

        assert_eq!(granted, 25);
        assert!(reprieves.take(Reprieves::LENGTH * 30));
    }

    #[test]
    fn sleeping_and_spinning_are_stuck_but_waiting_for_a_processor_is_not() {
        Process::start(&[], &["sleep", "120"]).await_verdict(false);

        // Ahead of the other tests, where that is allowed.
        Process::start(&["nice", "-n", "-10"], &SPIN).await_verdict(false);

        // SAFETY: it takes nothing, and only reads.
        let core = unsafe { libc::sched_getcpu() }.to_string();
        let _rival = Process::start(&["taskset", "-c", &core], &SPIN);
        Process::start(&["taskset", "-c", &core, "nice", "-n", "19"], &SPIN).await_verdict(true);
    }
}

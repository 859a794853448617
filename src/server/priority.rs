//! Keeping the processor within reach of input while other threads draw.

use std::time::Duration;

const SLICE: Duration = Duration::from_micros(500);

/// Asks for a short time slice, which since Linux 6.12 lets this thread interrupt others as it wakes. It gets no
/// larger share for that, and needs no privilege. Threads and apps that it starts do not inherit it.
pub(super) fn answer_promptly() {
    const SIZE: usize = size_of::<libc::sched_attr>();

    // SAFETY: all zeroes is a valid `sched_attr`, and both calls are given its true size.
    unsafe {
        let mut attributes: libc::sched_attr = std::mem::zeroed();
        let is_known = libc::syscall(libc::SYS_sched_getattr, 0, &raw mut attributes, SIZE, 0) == 0;

        if is_known && attributes.sched_policy == libc::SCHED_OTHER as u32 && attributes.sched_nice >= 0 {
            attributes.sched_runtime = SLICE.as_nanos() as u64;
            attributes.sched_flags = libc::SCHED_FLAG_RESET_ON_FORK as u64;
            libc::syscall(libc::SYS_sched_setattr, 0, &raw const attributes, 0);
        }
    }
}

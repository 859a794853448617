//! The time and the date, in the user's zone and language. The C library has both.

use std::ffi::CString;
use std::time::{Duration, Instant, SystemTime};

const DATE_FORMAT: &str = "%A %-d %B";

/// The codes of a format that changes every second.
const SECONDS: [&str; 6] = ["%S", "%T", "%X", "%r", "%s", "%c"];

pub(super) struct Clock {
    pub time: String,
    pub date: String,
    pub stale_at: Instant,
}

impl Clock {
    pub fn read(format: &str) -> Self {
        let now = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        let step = if SECONDS.iter().any(|code| format.contains(code)) { 1 } else { 60 };
        let next = Duration::from_secs((now.as_secs() / step + 1) * step);

        let seconds = now.as_secs() as libc::time_t;
        Self {
            time: written(seconds, format),
            date: written(seconds, DATE_FORMAT),
            stale_at: Instant::now() + (next - now),
        }
    }
}

fn written(seconds: libc::time_t, format: &str) -> String {
    let format = CString::new(format).unwrap_or_default();
    let mut text = [0_u8; 256];

    // SAFETY: the system UI has one thread, so nothing else uses the locale or the result of `localtime`, which is
    // checked before it is read. `strftime` writes no more than the length that it is given.
    let length = unsafe {
        libc::setlocale(libc::LC_TIME, c"".as_ptr());
        let parts = libc::localtime(&seconds).as_ref();
        parts.map_or(0, |parts| libc::strftime(text.as_mut_ptr().cast(), text.len(), format.as_ptr(), parts))
    };

    String::from_utf8_lossy(&text[..length]).trim().into()
}

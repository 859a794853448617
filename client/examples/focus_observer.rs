//! Watches a window's focus from another process.
//!
//! With no argument, it opens a window and prints a handle. Given that handle, it prints each change.

use fanlight_client::{Error, Event, Session};

fn observe(session: &Session, handle: &str) -> Result<(), Error> {
    let _observer = session.observe_focus(handle)?;

    loop {
        if let Event::FocusObserved(_, focused) = session.next_event()? {
            println!("{}", if focused { "focused" } else { "unfocused" });
        }
    }
}

fn be_observed(session: &Session) -> Result<(), Error> {
    let activity = session.create_activity("fanlight.example.observed")?;
    let window = session.add_window(activity.base_window().title("Observed"))?;
    println!("{}", window.focus_handle());

    loop {
        match session.next_event()? {
            Event::Redraw(_) => window.draw(|canvas| canvas.fill(0xff30_a070))?,
            Event::CloseRequested(_) => return Ok(()),
            _ => {}
        }
    }
}

fn main() -> Result<(), Error> {
    let session = Session::connect()?;
    match std::env::args().nth(1) {
        Some(handle) => observe(&session, &handle),
        None => be_observed(&session),
    }
}

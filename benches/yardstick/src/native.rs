//! The scenes that only Fanlight can play.

use std::thread::sleep;
use std::time::{Duration, Instant};

use fanlight_client::{Activity, Event, InputEvent, MotionAction, Session, Transaction, Window};
use serde_json::{Value, json};

use crate::Result;
use crate::mouse::Mouse;
use crate::samples::percentiles;
use crate::server::Server;

const PATIENCE: Duration = Duration::from_secs(20);

struct App {
    window: Window,
    _activity: Activity,
    session: Session,
}

impl App {
    fn new(server: &Server) -> Result<Self> {
        let session = Session::from_stream(server.connect()?)?;
        let activity = session.create_activity("yardstick")?;
        let window = session.add_window(activity.base_window())?;

        window.draw(|canvas| canvas.fill(0xff20_4060))?;
        session.sync()?;
        sleep(Duration::from_secs(1));
        Ok(Self { window, _activity: activity, session })
    }

    /// Reads and answers events up to the next press or release.
    fn await_click(&self) -> Result<()> {
        loop {
            if let Event::Input(input) = self.session.next_event_within(PATIENCE)?.ok_or("no click in 20 s")?
                && let InputEvent::Motion(motion) = input.event()
                && matches!(motion.action, MotionAction::Down | MotionAction::Up)
            {
                return Ok(());
            }
        }
    }
}

/// From a virtual mouse's button to the window's channel: one at a time, and then as many as it will carry.
pub fn channel(server: &Server) -> Result<Value> {
    const BURST: usize = 50;
    let app = App::new(server)?;
    let mouse = Mouse::new(server)?;
    mouse.move_to(100)?;

    let mut delays = Vec::new();
    for step in 0..1000 {
        sleep(Duration::from_millis(3));
        let sent = Instant::now();
        mouse.click(step % 2 == 0)?;
        app.await_click()?;
        delays.push(sent.elapsed().as_secs_f64() * 1e6);
    }

    let start = Instant::now();
    let mut count = 0;
    while start.elapsed() < Duration::from_secs(2) {
        (0..BURST).try_for_each(|step| mouse.click(step % 2 == 0))?;
        (0..BURST).try_for_each(|_| app.await_click())?;
        count += BURST;
    }

    let mut figures = percentiles(delays, "us");
    figures["events_per_s"] = json!(count as f64 / start.elapsed().as_secs_f64());
    Ok(figures)
}

/// Each moves one small layer, and all are applied.
pub fn transactions(server: &Server) -> Result<Value> {
    let app = App::new(server)?;
    let layer = app.window.create_layer()?;

    let start = Instant::now();
    let mut count = 0;

    while start.elapsed() < Duration::from_secs(2) {
        for step in 0..50_u8 {
            let mut transaction = Transaction::new();
            let square = Some(fanlight_client::Rect::new(0, 0, 32, 32));
            transaction.edit(&layer).color(0xff_ffff).crop(square).position(step.into(), 0.0);
            app.session.apply(transaction)?;
            count += 1;
        }

        app.session.sync()?;
        while app.session.try_next_event()?.is_some() {}
    }

    Ok(json!({ "per_s": f64::from(count) / start.elapsed().as_secs_f64() }))
}

/// With the launcher showing.
pub fn system_ui(server: &Server) -> Result<Value> {
    sleep(Duration::from_secs(3));
    let (resident, own) = server.children_mib()?;
    Ok(json!({ "rss_mib": resident, "private_mib": own }))
}

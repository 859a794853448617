//! A service's floating window: it has no activity, stays above apps, and can be dragged.
//! It also shows a session inside calloop.

use std::io;

use calloop::generic::Generic;
use calloop::{EventLoop, Interest, Mode, PostAction};
use fanlight_client::{
    Error, Event, Gravity, InputEvent, LayoutParams, MotionAction, Session, Window, WindowFlags, WindowType,
};

struct Bubble {
    window: Window,
    /// Where in the window it is being held.
    grip: (f32, f32),
}

impl Bubble {
    fn handle(&mut self, event: Event) -> Result<(), Error> {
        let Event::Input(input) = event else {
            return if let Event::Redraw(_) = event {
                self.window.draw(|canvas| canvas.fill(0xe0d0_3050))
            } else {
                Ok(())
            };
        };

        let InputEvent::Motion(motion) = input.event() else { return Ok(()) };
        let pointer = motion.pointer();
        let room = self.window.frames().parent_frame;

        match motion.action {
            MotionAction::Down => self.grip = (pointer.x, pointer.y),
            MotionAction::Move => {
                let (x, y) = ((pointer.raw_x - self.grip.0) as i32, (pointer.raw_y - self.grip.1) as i32);
                self.window.set_params(self.window.params().place(
                    Gravity::LEFT | Gravity::TOP,
                    x - room.left,
                    y - room.top,
                ))?;
            }
            _ => {}
        }
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let session = Session::connect()?;
    let params = LayoutParams::new(WindowType::APPLICATION_OVERLAY).size(96, 96).translucent().title("Bubble");
    let window =
        session.add_window(params.place(Gravity::LEFT | Gravity::TOP, 32, 32).flags(WindowFlags::NOT_FOCUSABLE))?;

    let mut event_loop = EventLoop::try_new()?;
    event_loop.handle().insert_source(
        Generic::new(session, Interest::READ, Mode::Level),
        |_, session, bubble: &mut Bubble| {
            while let Some(event) = session.try_next_event().map_err(io::Error::other)? {
                bubble.handle(event).map_err(io::Error::other)?;
            }
            Ok(PostAction::Continue)
        },
    )?;

    Ok(event_loop.run(None, &mut Bubble { window, grip: (0.0, 0.0) }, |_| {})?)
}

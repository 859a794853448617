//! A window that follows fingers and the mouse, keeps clear of the bars, and prints what it is sent.

use fanlight_client::{Error, Event, InputEvent, Rect, Session, Size};

fn main() -> Result<(), Error> {
    let session = Session::connect()?;
    let activity = session.create_activity("fanlight.example.touch")?;
    let window = session.add_window(activity.base_window().edge_to_edge().title("Touch"))?;
    let mut marks = Vec::new();

    loop {
        match session.next_event()? {
            Event::Redraw(_) => window.draw(|canvas| {
                canvas.fill(0xff10_1820);
                canvas.fill_rect(canvas.content(), 0xff20_4060);
                for mark in &marks {
                    canvas.fill_rect(*mark, 0xffff_c040);
                }
            })?,
            Event::Input(input) => {
                if let InputEvent::Motion(motion) = input.event() {
                    println!("{} {:.0} {:.0}", motion.action.name(), motion.pointer().x, motion.pointer().y);

                    let mark = |x: f32, y: f32| Rect::at(x as i32 - 24, y as i32 - 24, Size::new(48, 48));
                    marks = motion.pointers.iter().map(|pointer| mark(pointer.x, pointer.y)).collect();
                    window.invalidate();
                    input.finish(true);
                }
            }
            Event::CloseRequested(_) | Event::Removed(..) => return Ok(()),
            _ => {}
        }
    }
}

//! A wallpaper twice as wide as the display, and a see-through activity that scrolls it as you drag.

use fanlight_client::{Canvas, Error, Event, Gravity, InputEvent, MATCH_PARENT, Session, WindowFlags, WindowType};

fn paint_gradient(canvas: &mut Canvas<'_>) {
    let (width, height) = (canvas.size().width as u32, canvas.size().height as u32);
    for (pixel, index) in canvas.pixels().iter_mut().zip(0..) {
        *pixel = 0xff00_0080 | (index % width * 255 / width) << 16 | (index / width * 255 / height) << 8;
    }
}

fn main() -> Result<(), Error> {
    let session = Session::connect()?;
    let width = session.displays()[0].size.width;

    let token = session.register_token(WindowType::WALLPAPER, 0)?;
    let params =
        token.window().edge_to_edge().size(width * 2, MATCH_PARENT).place(Gravity::LEFT, 0, 0).title("Wallpaper");
    let wallpaper = session.add_window(params.flags(WindowFlags::LAYOUT_NO_LIMITS | WindowFlags::NOT_FOCUSABLE))?;

    let activity = session.create_activity("fanlight.example.wallpaper")?;
    let home =
        session.add_window(activity.base_window().translucent().flags(WindowFlags::SHOW_WALLPAPER).title("Home"))?;

    loop {
        match session.next_event()? {
            Event::Redraw(id) if id == wallpaper.id() => wallpaper.draw(paint_gradient)?,
            Event::Redraw(_) => home.draw(|canvas| canvas.fill(0))?,
            Event::Input(input) if input.window() == home.id() => {
                if let InputEvent::Motion(motion) = input.event() {
                    home.set_wallpaper_position(motion.pointer().x / width as f32, 0.5);
                }
            }
            Event::CloseRequested(_) => return Ok(()),
            _ => {}
        }
    }
}

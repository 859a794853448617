//! A modal dialog that dims its activity, with a panel hanging from it. A touch outside closes the
//! dialog, and another opens it again.

use fanlight_client::{
    Activity, Animation, Error, Event, Gravity, InputEvent, LayoutParams, MotionAction, Rect, Session, Window,
    WindowFlags, WindowType,
};

fn open_dialog(session: &Session, activity: &Activity) -> Result<[Window; 2], Error> {
    let dialog =
        session.add_window(activity.dialog(360, 200).dim_behind(0.6).animation(Animation::Fade).title("Dialog"))?;

    let panel = LayoutParams::new(WindowType::APPLICATION_PANEL).token(dialog.token()).size(160, 120).title("Panel");
    let panel =
        session.add_window(panel.place(Gravity::TOP | Gravity::RIGHT, 16, 140).flags(WindowFlags::NOT_FOCUSABLE))?;
    Ok([dialog, panel])
}

fn main() -> Result<(), Error> {
    let session = Session::connect()?;
    let activity = session.create_activity("fanlight.example.dialog")?;
    let base = session.add_window(activity.base_window().title("Base"))?;
    let mut open = Some(open_dialog(&session, &activity)?);

    loop {
        match session.next_event()? {
            Event::Redraw(id) => {
                let mut windows =
                    [&base].into_iter().chain(open.iter().flatten()).zip([0xff40_80c0, 0xfff0_f0f0, 0xffff_c040]);
                if let Some((window, color)) = windows.find(|(window, _)| window.id() == id) {
                    window.draw(|canvas| canvas.fill(color))?;
                }
            }
            Event::Input(input) => {
                let InputEvent::Motion(motion) = input.event() else { continue };
                let (x, y) = (motion.pointer().x as i32, motion.pointer().y as i32);
                let is_outside = |dialog: &Window| !Rect::from(dialog.frames().frame.size()).contains(x, y);

                match &open {
                    _ if motion.action != MotionAction::Up => {}
                    Some([dialog, _]) if input.window() == dialog.id() && is_outside(dialog) => open = None,
                    Some(_) => {}
                    None => open = Some(open_dialog(&session, &activity)?),
                }
            }
            Event::CloseRequested(_) => return Ok(()),
            _ => {}
        }
    }
}

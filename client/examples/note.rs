//! A text field that takes text from an input method, the clipboard and drops, and prints what it holds.
//! Each character is drawn as a block. Ctrl+C copies, Ctrl+V pastes, and a finger drags the text away.

use std::time::Duration;

use fanlight_client::{
    Content, Drag, Error, Event, InputEvent, KeyAction, Modifiers, MotionAction, Offer, Rect, Session, Size,
    TEXT_TYPES, TextField,
};

const KEY_C: u32 = 46;
const KEY_V: u32 = 47;
const PATIENCE: Duration = Duration::from_secs(1);

fn cell(index: usize) -> Rect {
    Rect::at(20 + 20 * (index % 30) as i32, 20 + 40 * (index / 30) as i32, Size::new(16, 32))
}

fn insert(field: &mut TextField, offer: &Offer) -> Result<(), Error> {
    let text = offer.read_text(PATIENCE)?.unwrap_or_default().replace('\0', "");
    field.text.insert_str(field.cursor, &text);
    field.cursor += text.len();
    Ok(())
}

fn handle(session: &Session, field: &mut TextField, code: u32) -> Result<(), Error> {
    match code {
        KEY_C => session.copy(Content::text(&field.text)).map(drop),
        KEY_V => session.paste()?.map_or(Ok(()), |offer| insert(field, &offer)),
        _ => Ok(()),
    }
}

fn main() -> Result<(), Error> {
    let session = Session::connect()?;
    let activity = session.create_activity("fanlight.example.note")?;
    let window = session.add_window(activity.base_window().title("Note"))?;
    window.accept_drops(&TEXT_TYPES)?;
    let mut field = TextField::default();
    let mut composing = 0;

    loop {
        let before = field.text.clone();
        let length = field.text.chars().count();
        field.caret = cell(length);
        window.set_text_field(&field)?;

        match session.next_event()? {
            Event::Redraw(_) => window.draw(|canvas| {
                canvas.fill(0xfff8_f4e8);
                for index in 0..length {
                    canvas.fill_rect(cell(index), 0xff30_4050);
                }

                for index in length..length + composing {
                    canvas.fill_rect(cell(index), 0xffff_c040);
                }
            })?,
            Event::TextEdit(_, edit) => {
                field.apply(&edit);
                composing = edit.composing.chars().count();
                window.invalidate();
            }
            Event::Drag(_, Drag::Dropped { offer, .. }) => insert(&mut field, &offer)?,
            Event::Input(input) => match input.event() {
                InputEvent::Key(key) if key.action == KeyAction::Down && key.modifiers.contains(Modifiers::CTRL) => {
                    handle(&session, &mut field, key.code)?;
                }
                InputEvent::Motion(motion) if motion.action == MotionAction::Down => {
                    window.start_drag(Content::text(&field.text))?;
                }
                _ => {}
            },
            Event::CloseRequested(_) => return Ok(()),
            _ => {}
        }

        if field.text != before {
            println!("{:?}", field.text);
            window.invalidate();
        }
    }
}

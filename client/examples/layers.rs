//! A card of frosted glass that glides to wherever it is touched. The window is drawn once: all the
//! motion is transactions, paced by the choreographer.

use std::time::Duration;

use fanlight_client::{Canvas, Error, Event, InputEvent, Rect, Session, Transaction};

const CARD: Rect = Rect::new(-120, -80, 120, 80);
const GLIDE: Duration = Duration::from_millis(400);

fn paint_stripes(canvas: &mut Canvas<'_>) {
    let width = canvas.size().width as usize;
    for (index, pixel) in canvas.pixels().iter_mut().enumerate() {
        *pixel = [0xffe0_6040, 0xfff0_d070, 0xff40_90c0][(index % width + index / width) / 48 % 3];
    }
}

fn main() -> Result<(), Error> {
    let session = Session::connect()?;
    let activity = session.create_activity("fanlight.example.layers")?;
    let window = session.add_window(activity.base_window().title("Layers"))?;

    let card = window.create_layer()?;
    let tint = session.create_layer()?;
    let mut from = [200.0; 2];
    let mut at = [200.0; 2];
    let mut to = [200.0; 2];
    let mut since = Duration::ZERO;

    let mut transaction = Transaction::new();
    transaction
        .edit(&card)
        .crop(Some(CARD))
        .position(at[0], at[1])
        .corner_radius(24.0)
        .background_blur(24.0)
        .shadow(32.0);
    transaction.edit(&tint).parent(Some(&card)).color(0xff_ffff).alpha(0.5);
    session.apply(transaction)?;

    loop {
        match session.next_event()? {
            Event::Redraw(_) => window.draw(paint_stripes)?,
            Event::Input(input) => {
                if let InputEvent::Motion(motion) = input.event() {
                    from = at;
                    to = [motion.pointer().x, motion.pointer().y];
                    since = motion.time;
                    window.request_animation_frame();
                }
            }
            Event::Animate(_, vsync) => {
                let progress = vsync
                    .expected_present
                    .saturating_sub(since)
                    .div_duration_f32(GLIDE.mul_f32(session.animator_scale()));
                let remainder = (1.0 - progress.min(1.0)).powi(3);
                at = [0, 1].map(|axis| to[axis] + (from[axis] - to[axis]) * remainder);

                let mut transaction = Transaction::new();
                transaction.edit(&card).position(at[0], at[1]);
                session.apply(transaction)?;

                if remainder > 0.0 {
                    window.request_animation_frame();
                }
            }
            Event::CloseRequested(_) => return Ok(()),
            _ => {}
        }
    }
}

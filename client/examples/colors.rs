//! An app of two activities. A touch on the first opens the second to pick a colour, which comes back
//! as a result, and is saved so that it outlives the process.
//!
//! Install `fanlight.example.colors.desktop`, and run `fanlight am start fanlight.example.colors`.

use std::collections::BTreeMap;

use fanlight_client::{
    Activity, ActivityId, Bundle, Canvas, Error, Event, InputEvent, Intent, Launch, Lifecycle, MotionAction, RESULT_OK,
    Rect, Session, Window,
};

const APP_ID: &str = "fanlight.example.colors";
const CHOICES: [u32; 3] = [0xffd0_4040, 0xff40_b060, 0xff40_70d0];
const GREY: u32 = 0xff60_6060;
const PICK_COLOR: u16 = 1;

struct Screen {
    window: Window,
    activity: Activity,
    is_picker: bool,
    color: u32,
}

fn bundle_of(color: u32) -> Bundle {
    Bundle::from([("color".into(), color.to_string())])
}

fn color_in(bundle: &Bundle) -> Option<u32> {
    bundle.get("color")?.parse().ok()
}

impl Screen {
    fn create(session: &Session, Launch { activity, intent, saved_state, .. }: Launch) -> Result<Self, Error> {
        let is_picker = intent.activity == "picker";
        let window = session.add_window(activity.base_window().title(if is_picker { "Picker" } else { "Colors" }))?;
        let color = color_in(saved_state.as_ref().unwrap_or(&intent.extras)).unwrap_or(GREY);
        Ok(Self { window, activity, is_picker, color })
    }

    /// The picker has a column for each choice, over the colour that it was started with.
    fn paint(&self, canvas: &mut Canvas<'_>) {
        canvas.fill(self.color);

        let (width, height) = (canvas.size().width / 3, canvas.size().height);
        for (color, column) in CHOICES.into_iter().zip(0..).filter(|_| self.is_picker) {
            canvas.fill_rect(Rect::new(column * width, height / 4, (column + 1) * width, height * 3 / 4), color);
        }
    }

    fn touched(&self, x: f32) -> Result<(), Error> {
        if self.is_picker {
            let column = (x * 3.0 / self.window.frames().frame.width() as f32) as usize;
            return self.activity.finish(RESULT_OK, &bundle_of(CHOICES[column.min(2)]));
        }

        let intent = Intent::new(APP_ID).activity("picker").extra("color", self.color.to_string());
        match self.activity.start_for_result(&intent, PICK_COLOR) {
            // As when another task is locked. That is no reason to exit.
            Err(Error::Refused(refusal)) => eprintln!("{refusal}"),
            outcome => drop(outcome?),
        }
        Ok(())
    }
}

fn main() -> Result<(), Error> {
    let session = Session::connect()?;
    if session.attach(APP_ID)? == 0 {
        session.start_activity(&Intent::new(APP_ID))?;
    }

    let mut screens: BTreeMap<ActivityId, Screen> = BTreeMap::new();

    loop {
        let event = session.next_event()?;
        let owner = |window| screens.values().find(|screen| screen.window.id() == window);

        match event {
            Event::Launch(launch) => {
                screens.insert(launch.activity.id(), Screen::create(&session, *launch)?);
            }
            Event::Lifecycle(step) => {
                if let Some(screen) = screens.get(&step.activity()).filter(|_| step.step() == Lifecycle::Stop) {
                    step.save_state(&bundle_of(screen.color))?;
                }
            }
            Event::ActivityResult(id, result) => {
                if let Some((screen, color)) = screens.get_mut(&id).zip(color_in(&result.data)) {
                    screen.color = color;
                    screen.window.invalidate();
                }
            }
            Event::ActivityRemoved(id) => {
                screens.remove(&id);
            }
            Event::Redraw(window) => {
                owner(window).map_or(Ok(()), |screen| screen.window.draw(|canvas| screen.paint(canvas)))?;
            }
            Event::CloseRequested(window) => {
                owner(window).map_or(Ok(()), |screen| screen.activity.finish(0, &Bundle::new()))?;
            }
            Event::Input(input) => {
                if let (InputEvent::Motion(motion), Some(screen)) = (input.event(), owner(input.window()))
                    && motion.action == MotionAction::Up
                {
                    screen.touched(motion.pointer().x)?;
                }
            }
            _ => {}
        }
    }
}

//! The back, home and recents buttons.

use fanlight_client::{Display, Error, Event, InputEvent, MotionAction, MotionEvent, Rect, Session, Size, WindowType};

use super::Context;
use super::bar::Bar;
use crate::paint::{Light, Scale, Symbol, centred};

const HEIGHT: i32 = 48;
const BUTTON_WIDTH: i32 = 112;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Destination {
    Back,
    Home,
    Recents,
}

const BUTTONS: [(Destination, Symbol); 3] =
    [(Destination::Back, Symbol::Back), (Destination::Home, Symbol::Home), (Destination::Recents, Symbol::Recents)];

/// Which of a window's buttons is under the mouse, and which is held.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Pressing {
    hovered: Option<usize>,
    held: Option<usize>,
}

impl Pressing {
    /// Returns the button that was clicked or tapped. Sliding off one lets go of it.
    pub fn follow(&mut self, motion: &MotionEvent, buttons: &[Rect]) -> Option<usize> {
        let pointer = motion.pointer();
        let under = buttons.iter().position(|button| button.contains(pointer.x as i32, pointer.y as i32));

        match motion.action {
            MotionAction::HoverEnter | MotionAction::HoverMove => self.hovered = under,
            MotionAction::Down => self.held = under,
            MotionAction::Move => self.held = self.held.filter(|held| under == Some(*held)),
            MotionAction::Up => return std::mem::take(self).held.filter(|held| under == Some(*held)),
            MotionAction::Cancel | MotionAction::HoverExit => *self = Self::default(),
            _ => {}
        }
        None
    }

    pub fn light(self, button: usize) -> Option<Light> {
        Light::of_button(self.hovered == Some(button), self.held == Some(button))
    }
}

pub(super) struct NavigationBar {
    pub bar: Bar,
    pressing: Pressing,
}

impl NavigationBar {
    pub fn add(session: &Session, display: &Display) -> Result<Self, Error> {
        Ok(Self { bar: Bar::add(session, display, WindowType::NAVIGATION_BAR, HEIGHT)?, pressing: Pressing::default() })
    }

    pub fn handle(&mut self, event: &Event, context: &mut Context) -> Result<Option<Destination>, Error> {
        match event {
            Event::Redraw(window) if *window == self.bar.window.id() => self.draw(context).map(|()| None),
            Event::Input(input) if input.window() == self.bar.window.id() => {
                let InputEvent::Motion(motion) = input.event() else { return Ok(None) };
                let before = self.pressing;
                let clicked = self.pressing.follow(motion, &self.buttons());

                if before != self.pressing {
                    self.bar.window.invalidate();
                }
                Ok(clicked.map(|index| BUTTONS[index].0))
            }
            _ => Ok(None),
        }
    }

    fn buttons(&self) -> [Rect; 3] {
        let area = self.bar.area();
        let width = Scale::of(&self.bar.window).px(BUTTON_WIDTH).min(area.width() / 3);
        [-1, 0, 1].map(|place| centred(Size::new(width, area.height()), area).offset(place * width, 0))
    }

    fn draw(&self, context: &mut Context) -> Result<(), Error> {
        let scale = Scale::of(&self.bar.window);

        self.bar.draw(&mut context.painter, |sheet, painter| {
            for (index, (button, (_, symbol))) in self.buttons().into_iter().zip(BUTTONS).enumerate() {
                if let Some(light) = self.pressing.light(index) {
                    let pill = centred(Size::new(scale.px(72), scale.px(36)), button);
                    sheet.rounded(pill, scale.px(18), painter.palette.wash(light));
                }

                painter.symbol(sheet, centred(scale.square(24), button), symbol, painter.palette.text);
            }
        })
    }
}

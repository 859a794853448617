//! The clock, the name of the app in front, and the battery.

use fanlight_client::{Display, Error, Event, Insets, Rect, Session, Size, WindowType};

use super::Context;
use super::bar::Bar;
use super::battery::Battery;
use crate::paint::{Align, Painter, Scale, Sheet, Symbol, Type, centred};

const HEIGHT: i32 = 28;
const LOW_PERCENT: u32 = 15;

pub(super) struct StatusBar {
    pub bar: Bar,
    app: String,
}

impl StatusBar {
    pub fn add(session: &Session, display: &Display) -> Result<Self, Error> {
        Ok(Self { bar: Bar::add(session, display, WindowType::STATUS_BAR, HEIGHT)?, app: String::new() })
    }

    pub fn name_app(&mut self, label: &str) {
        if self.app != label {
            self.app = label.into();
            self.bar.window.invalidate();
        }
    }

    pub fn handle(&self, event: &Event, context: &mut Context) -> Result<(), Error> {
        if !matches!(event, Event::Redraw(window) if *window == self.bar.window.id()) {
            return Ok(());
        }

        let scale = Scale::of(&self.bar.window);
        let area = self.bar.area().shrink(Insets::new(scale.px(16), 0, scale.px(16), 0));
        let side = area.width() / 3;

        self.bar.draw(&mut context.painter, |sheet, painter| {
            let strong = Type::new(scale.px(13), painter.palette.text);
            let faint = Type::new(scale.px(13), painter.palette.faint);
            painter.text(sheet, Rect { right: area.left + side, ..area }, &context.clock.time, strong.bold());
            painter.text(sheet, area.shrink(Insets::new(side, 0, side, 0)), &self.app, faint.aligned(Align::Centre));

            if let Some(battery) = Battery::read() {
                paint_battery(sheet, painter, area, battery, scale);
            }
        })
    }
}

fn paint_battery(sheet: &mut Sheet<'_>, painter: &mut Painter, area: Rect, battery: Battery, scale: Scale) {
    let palette = painter.palette;
    let slot =
        |from: i32, to: i32| Rect { left: area.right - scale.px(from), right: area.right - scale.px(to), ..area };
    let body = centred(Size::new(scale.px(22), scale.px(12)), slot(25, 3));
    let rim = scale.px(2).max(2);

    let inside = body.shrink(Insets::even(rim));
    let charge = Rect { right: inside.left + (inside.width() * battery.percent as i32 / 100).max(1), ..inside };
    let color = match battery {
        Battery { is_charging: true, .. } => palette.accent,
        Battery { percent: ..=LOW_PERCENT, .. } => palette.danger,
        _ => palette.text,
    };

    sheet.outline(body, scale.px(4), scale.0, palette.faint);
    sheet.rounded(centred(Size::new(scale.px(2), scale.px(4)), slot(2, 0)), scale.px(1), palette.faint);
    sheet.rounded(charge, scale.px(2), color);

    let end = if battery.is_charging { 42 } else { 31 };
    let style = Type::new(scale.px(13), palette.text).bold().aligned(Align::Right);
    painter.text(sheet, slot(end + 48, end), &format!("{}%", battery.percent), style);

    if battery.is_charging {
        painter.symbol(sheet, slot(41, 27), Symbol::Charging, palette.accent);
    }
}

//! One task among the recents: its name, its buttons and its picture.

use fanlight_client::{Insets, Organizer, Rect, Size, TaskFlags, TaskInfo};

use crate::paint::{Fit, Light, Painter, Picture, Scale, Sheet, Symbol, Type, centred};

/// These are in density-independent pixels.
const HEADER_HEIGHT: i32 = 48;
const RIM: i32 = 6;
const RADIUS: i32 = 18;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Body,
    Split,
    Close,
}

pub(super) struct Look {
    pub is_marked: bool,
    pub is_first_half: bool,
    pub can_split: bool,
    pub light: Option<Light>,
}

pub(super) struct Card {
    pub task: TaskInfo,
    /// With the size that was wanted, so that a capture that failed is not tried at every frame.
    picture: (Size, Option<Picture>),
}

/// The `place`th square of the header, from the right.
fn button(card: Rect, place: i32, scale: Scale) -> Rect {
    Rect::at(card.right - scale.px(HEADER_HEIGHT) * place, card.top, scale.square(HEADER_HEIGHT))
}

fn picture_area(card: Rect, scale: Scale) -> Rect {
    card.shrink(Insets::new(scale.px(RIM), scale.px(HEADER_HEIGHT), scale.px(RIM), scale.px(RIM)))
}

impl Card {
    pub fn new(task: TaskInfo) -> Self {
        Self { task, picture: Default::default() }
    }

    pub fn header_height(scale: Scale) -> i32 {
        scale.px(HEADER_HEIGHT)
    }

    pub fn part_at(card: Rect, scale: Scale, x: i32, y: i32) -> Part {
        let pressed = [(1, Part::Close), (2, Part::Split)]
            .into_iter()
            .find(|(place, _)| button(card, *place, scale).contains(x, y));
        pressed.map_or(Part::Body, |(_, part)| part)
    }

    pub fn fetch_picture(&mut self, organizer: &Organizer, card: Size, between_bars: Rect, scale: Scale) {
        let size = picture_area(card.into(), scale).size();
        if self.picture.0 != size && self.task.flags.contains(TaskFlags::HAS_PICTURE) {
            self.picture = (size, self.capture(organizer, size, between_bars));
        }
    }

    /// Takes the top of what the bars leave. It is captured whole and shrunk here, which keeps its text legible.
    fn capture(&self, organizer: &Organizer, size: Size, between_bars: Rect) -> Option<Picture> {
        let bounds = self.task.bounds;
        let whole = Picture::from_pixels(bounds.size(), &organizer.capture(self.task.id, bounds.size()).ok()?)?;

        let shown = Some(bounds.intersection(between_bars)).filter(|shown| !shown.is_empty()).unwrap_or(bounds);
        let width = shown.width().min(shown.height() * size.width / size.height.max(1));
        let part = Size::new(width, width * size.height / size.width.max(1));
        whole.resized(Rect::at(shown.left - bounds.left, shown.top - bounds.top, part), size, Fit::Covering)
    }

    pub fn paint(&self, sheet: &mut Sheet<'_>, painter: &mut Painter, area: Rect, look: Look, scale: Scale) {
        let task = &self.task;
        let palette = painter.palette;
        let radius = scale.px(RADIUS);

        let (paper, ink, faint) = match look.is_first_half {
            true => (palette.accent, palette.on_accent, palette.on_accent),
            false => (palette.raised, palette.text, palette.faint),
        };

        sheet.rounded(area, radius, paper);
        if let Some(light) = look.light {
            sheet.rounded(area, radius, palette.wash(light));
        }

        let icon = Rect::at(area.left + scale.px(2), area.top, scale.square(HEADER_HEIGHT));
        let split = button(area, 2, scale);
        let name = if task.title.is_empty() { &task.label } else { &task.title };
        painter.icon(sheet, centred(scale.square(24), icon), &task.icon, &task.label);

        painter.text(
            sheet,
            Rect { left: icon.right, right: split.left, ..icon },
            name,
            Type::new(scale.px(14), ink).bold(),
        );
        painter.symbol(sheet, centred(scale.square(20), button(area, 1, scale)), Symbol::Close, faint);
        if look.can_split {
            painter.symbol(sheet, centred(scale.square(20), split), Symbol::Split, faint);
        }

        let inside = picture_area(area, scale);
        let inner_radius = radius - scale.px(RIM);

        if let Some(picture) = &self.picture.1 {
            sheet.rounded_picture(picture, inside, inner_radius);
        } else {
            sheet.rounded(inside, inner_radius, palette.surface);
            painter.icon(sheet, centred(scale.square(64), inside), &task.icon, &task.label);
        }

        if look.is_marked {
            let gap = scale.px(5);
            sheet.outline(area.grow(Insets::even(gap)), radius + gap, scale.0 * 2.5, palette.accent);
        }
    }
}

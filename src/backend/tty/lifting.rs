//! Which of a picture's items could go on planes of their own, and still look the same.

use crate::geometry::Rect;
use crate::scene::{Item, Picture, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Slot {
    Cursor,
    /// Overlays never overlap, so their order does not matter.
    Overlay(usize),
    /// In place of the composed frame.
    Primary,
}

/// Offers each item that may be lifted to `place`, front to back. Any number of the last results can be dropped, and
/// the others still hold.
pub(super) fn lift<T>(picture: &Picture, mut place: impl FnMut(&Item, Slot) -> Option<T>) -> Vec<T> {
    let mut lifted = Vec::new();
    let mut composed = Vec::<Rect>::new();
    let mut overlays = Vec::<Rect>::new();

    if picture.angle != 0.0 {
        return lifted;
    }

    for (index, item) in picture.items.iter().enumerate().rev() {
        let is_under = |others: &[Rect]| others.iter().any(|other| !other.intersection(item.bounds).is_empty());
        let is_plain = item.alpha == u8::MAX && item.rounded.is_none();

        let slot = match item.source {
            // It needs all that is behind it.
            Source::Blur { .. } => break,
            Source::Buffer { .. } if is_plain && item.cursor => {
                (index + 1 == picture.items.len()).then_some(Slot::Cursor)
            }
            Source::Buffer { orientation, .. } if is_plain && orientation == picture.orientation => {
                if index == 0 && composed.is_empty() && item.bounds == picture.size.into() {
                    Some(Slot::Primary)
                } else {
                    (!is_under(&composed) && !is_under(&overlays)).then_some(Slot::Overlay(overlays.len()))
                }
            }
            _ => None,
        };

        match slot.and_then(|slot| place(item, slot)) {
            Some(placed) => {
                lifted.push(placed);
                if matches!(slot, Some(Slot::Overlay(_))) {
                    overlays.push(item.bounds);
                }
            }
            None => composed.push(item.bounds),
        }
    }
    lifted
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Orientation, Placement, Size};
    use crate::id::{BufferId, DisplayId, LayerId};
    use crate::scene::{Buffer, Change, Content, Scene, Transaction};
    use crate::time::Time;

    /// The slots of square buffers on a display of 100 by 100. Each has its left edge, its side and one more property,
    /// from back to front. A plane takes any but those at `refused`.
    fn slots(layers: Vec<(i32, i32, Change)>, refused: i32, orientation: Orientation) -> Vec<(i32, Slot)> {
        let mut scene = Scene::default();
        let mut transaction = Transaction::default();
        let root = LayerId(1);
        let projection = Size::new(100, 100).into();

        transaction
            .create(root, None)
            .set(root, Change::Display { id: DisplayId::DEFAULT, projection, mirror_of: None });

        for ((left, side, change), number) in layers.into_iter().zip(2..) {
            let id = LayerId(number);
            let buffer = Buffer::plain(BufferId(number), Size::new(side, side), true);
            transaction.create(id, Some(root)).set(id, Change::Z(number as i32)).set(id, change);
            transaction.set(id, Change::Placement(Placement::at(left, 0)));
            transaction.set(id, Change::Content(Content::Buffer(buffer), Vec::new()));
        }

        scene.apply(transaction);

        let picture = Picture { orientation, ..scene.capture(DisplayId::DEFAULT, true, Time::ZERO).unwrap().0 };
        lift(&picture, |item, slot| (item.bounds.left != refused).then_some((item.bounds.left, slot)))
    }

    const PLAIN: Change = Change::Hidden(false);

    #[test]
    fn a_buffer_is_scanned_out_only_if_all_in_front_of_it_is_on_planes() {
        let layers = || vec![(0, 100, PLAIN), (10, 10, PLAIN), (30, 10, PLAIN), (15, 8, Change::Cursor)];
        let all = [(15, Slot::Cursor), (30, Slot::Overlay(0)), (10, Slot::Overlay(1)), (0, Slot::Primary)];

        assert_eq!(slots(layers(), -1, Orientation::default()), all);
        assert_eq!(slots(layers(), 30, Orientation::default()), [(15, Slot::Cursor), (10, Slot::Overlay(0))]);
        assert_eq!(slots(layers(), 15, Orientation::default()), [(30, Slot::Overlay(0))]);
        assert_eq!(slots(layers(), -1, Orientation::from_wire(1)), [(15, Slot::Cursor)]);
    }

    #[test]
    fn effects_and_overlaps_are_left_to_composition() {
        let lifted = |layers| slots(layers, -1, Orientation::default());

        assert_eq!(lifted(vec![(10, 10, PLAIN), (15, 10, PLAIN)]), [(15, Slot::Overlay(0))]);
        assert_eq!(lifted(vec![(10, 10, Change::Alpha(0.5)), (30, 10, Change::CornerRadius(2.0))]), []);
        assert_eq!(lifted(vec![(10, 10, PLAIN), (50, 10, Change::Blur(4.0))]), [(50, Slot::Overlay(0))]);
    }
}

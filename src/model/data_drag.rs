//! The pointer of a drag and drop, which belongs to no window while it lasts.

use fanlight_protocol::Pointer;

use super::Model;
use crate::geometry::Point;
use crate::id::{DeviceId, DisplayId, LayerId, WindowId};
use crate::input::{PointerAction, PointerInput, Spot};
use crate::time::Time;
use crate::wm::Container;

#[derive(Clone, Copy, Debug)]
pub enum DragStep {
    Over(Spot, Option<DragTarget>),
    Dropped,
    Cancelled,
}

#[derive(Clone, Copy, Debug)]
pub struct DragTarget {
    pub window: WindowId,
    /// Unset where the window as a whole takes input.
    pub surface: Option<LayerId>,
    pub at: Point,
}

impl Model {
    /// Takes the pointer that a window holds. Returns whether it held one.
    pub fn start_data_drag(&mut self, window: WindowId, now: Time) -> bool {
        let Some((device, pointer)) = self.input.seize(window, now) else { return false };
        self.dragging = Some((device, pointer.id));
        self.drag_over(self.wm.display_of(Container::Window(window)), pointer);
        true
    }

    pub(super) fn follow_data_drag(&mut self, input: &PointerInput) {
        let Some((_, id)) = self.dragging.filter(|(device, _): &(DeviceId, _)| *device == input.device) else { return };

        let end = match &input.action {
            PointerAction::Move(pointers) => {
                for moved in pointers.iter().filter(|moved| moved.id == id) {
                    self.drag_over(input.display, *moved);
                }
                return;
            }
            PointerAction::Up(lifted) if *lifted == id => DragStep::Dropped,
            PointerAction::Cancel => DragStep::Cancelled,
            _ => return,
        };

        self.dragging = None;
        self.drag_steps.push(end);
    }

    fn drag_over(&mut self, display: DisplayId, pointer: Pointer) {
        let at = Point::new(pointer.raw_x, pointer.raw_y);
        let target = self.input.surface_at(display, pointer).map(|hit| DragTarget {
            window: hit.id(),
            surface: hit.is_surface.then_some(hit.layer),
            at: hit.placement.to_inner(at),
        });

        self.drag_steps.push(DragStep::Over(Spot { display, at }, target));
    }
}

//! Moving or resizing a floating task with a finger or the mouse.

use fanlight_protocol::{Pointer, Sides};

use crate::geometry::Rect;
use crate::id::{DeviceId, TaskId};
use crate::input::{PointerAction, PointerInput};
use crate::wm::{Container, WindowManager};

#[derive(Debug)]
pub(super) struct TaskDrag {
    task: TaskId,
    /// The edges that follow the pointer. With none, the whole task does.
    edges: Sides,
    device: DeviceId,
    start: Pointer,
    bounds: Rect,
}

impl TaskDrag {
    pub fn new(task: TaskId, edges: Sides, device: DeviceId, start: Pointer, wm: &WindowManager) -> Self {
        Self { task, edges, device, start, bounds: wm.configuration(Container::Task(task)).bounds }
    }

    /// Returns whether the drag goes on.
    pub fn follow(&self, input: &PointerInput, wm: &mut WindowManager) -> bool {
        match &input.action {
            _ if input.device != self.device => true,
            PointerAction::Move(pointers) => {
                for pointer in pointers.iter().filter(|pointer| pointer.id == self.start.id) {
                    self.move_to(pointer, wm);
                }
                true
            }
            PointerAction::Up(id) => *id != self.start.id,
            PointerAction::Cancel => false,
            _ => true,
        }
    }

    pub fn move_to(&self, pointer: &Pointer, wm: &mut WindowManager) {
        let x = (pointer.raw_x - self.start.raw_x) as i32;
        let y = (pointer.raw_y - self.start.raw_y) as i32;
        wm.drag_task_to(self.task, self.dragged(x, y, wm.min_task_side(self.task)));
    }

    fn dragged(&self, x: i32, y: i32, least: i32) -> Rect {
        let (from, to) = (self.bounds, self.bounds.offset(x, y));
        let edge = |side: Sides, moved: i32, kept: i32| if self.edges.contains(side) { moved } else { kept };
        if self.edges.is_empty() {
            return to;
        }

        Rect {
            left: edge(Sides::LEFT, to.left.min(from.right - least), from.left),
            top: edge(Sides::TOP, to.top.min(from.bottom - least), from.top),
            right: edge(Sides::RIGHT, to.right.max(from.left + least), from.right),
            bottom: edge(Sides::BOTTOM, to.bottom.max(from.top + least), from.bottom),
        }
    }
}

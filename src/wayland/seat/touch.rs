//! One client's `wl_touch`es.

use fanlight_protocol::{MotionAction, MotionEvent, MotionFlags};
use wayland_server::Resource;
use wayland_server::protocol::wl_surface::WlSurface;
use wayland_server::protocol::wl_touch::WlTouch;

use super::{Addressee, next_serial};
use crate::id::WindowId;
use crate::time::{Time, wrapping_millis};
use crate::wayland::object::Object;

struct Finger {
    window: WindowId,
    surface: WlSurface,
    /// Its device, and its id there.
    source: (u32, u32),
    /// The client has one set of ids for all touchscreens.
    id: i32,
    at: (f64, f64),
}

#[derive(Default)]
pub(super) struct Touch {
    resources: Vec<WlTouch>,
    fingers: Vec<Finger>,
    /// Those that a drag has taken. They are silent until it ends.
    lent: Vec<Finger>,
}

impl Touch {
    pub fn add(&mut self, resource: WlTouch) {
        self.resources.retain(Resource::is_alive);
        self.resources.push(resource);
    }

    pub fn motion(&mut self, to: Addressee<'_>, event: &MotionEvent) {
        let is_listed =
            |finger: &Finger| event.pointers.iter().any(|pointer| finger.source == (event.device, pointer.id));
        let is_subject = |finger: &Finger| finger.source == (event.device, event.pointer().id);

        match event.action {
            _ if to.surface.is_none() => self.lift(event.time, is_listed),
            _ if event.flags.contains(MotionFlags::CANCELED) => self.cancel(is_listed),
            MotionAction::Down | MotionAction::PointerDown => self.land(to, event),
            MotionAction::Up | MotionAction::PointerUp => self.lift(event.time, is_subject),
            MotionAction::Move => self.follow(event),
            _ => {}
        }
    }

    pub fn lift_window(&mut self, window: WindowId, time: Time) {
        self.lift(time, |finger| finger.window == window);
    }

    pub fn lift_surface(&mut self, surface: &WlSurface, time: Time) {
        self.lift(time, |finger| finger.surface == *surface);
    }

    pub fn lend_fingers(&mut self) {
        self.lent.append(&mut self.fingers);
    }

    pub fn lift_lent_fingers(&mut self, time: Time) {
        let ids: Vec<i32> = self.lent.iter().map(|finger| finger.id).collect();
        self.fingers.append(&mut self.lent);
        self.lift(time, |finger| ids.contains(&finger.id));
    }

    fn land(&mut self, to: Addressee<'_>, event: &MotionEvent) {
        let Some(surface) = to.surface else { return };
        let pointer = event.pointer();
        let at = (f64::from(pointer.x), f64::from(pointer.y));
        let id =
            (0..).find(|id| self.fingers.iter().chain(&self.lent).all(|finger| finger.id != *id)).unwrap_or_default();

        self.fingers.push(Finger {
            window: to.window,
            surface: surface.clone(),
            source: (event.device, pointer.id),
            id,
            at,
        });

        let serial = next_serial();
        for resource in &self.resources {
            resource.down(serial, wrapping_millis(event.time), surface, id, at.0, at.1);
            resource.frame();
        }
    }

    fn follow(&mut self, event: &MotionEvent) {
        let mut any_moved = false;

        for pointer in &event.pointers {
            let at = (f64::from(pointer.x), f64::from(pointer.y));
            let has_moved = |finger: &&mut Finger| finger.source == (event.device, pointer.id) && finger.at != at;

            if let Some(finger) = self.fingers.iter_mut().find(has_moved) {
                finger.at = at;
                any_moved = true;
                for resource in &self.resources {
                    resource.motion(wrapping_millis(event.time), finger.id, at.0, at.1);
                }
            }
        }

        if any_moved {
            self.resources.iter().for_each(WlTouch::frame);
        }
    }

    fn lift(&mut self, time: Time, chosen: impl Fn(&Finger) -> bool) {
        for finger in self.fingers.extract_if(.., |finger| chosen(finger)) {
            let serial = next_serial();
            for resource in &self.resources {
                resource.up(serial, wrapping_millis(time), finger.id);
                resource.frame();
            }
        }
    }

    /// `wl_touch` can only cancel all of a client's fingers at once.
    fn cancel(&mut self, chosen: impl Fn(&Finger) -> bool) {
        if self.fingers.iter().any(chosen) {
            self.fingers.clear();
            self.resources.iter().for_each(WlTouch::cancel);
        }
    }
}

impl Object<WlTouch> for () {}

//! One client's `wl_pointer`s. For a client without tablets, a stylus is a mouse whose tip is the left button.

use fanlight_protocol::{BTN_LEFT, MotionAction, MotionEvent, Scroll, ScrollSource, Tool};
use smithay::input::pointer::CursorIcon;
use smithay::wayland::compositor;
use wayland_server::Resource;
use wayland_server::protocol::wl_pointer::{self, Axis, AxisSource, ButtonState, WlPointer};
use wayland_server::protocol::wl_surface::WlSurface;

use super::gestures::Gestures;
use super::{Addressee, Seat, next_serial};
use crate::id::{LayerId, SessionId, WindowId};
use crate::input::TouchpadGesture;
use crate::time::{Time, wrapping_millis};
use crate::wayland::Frontend;
use crate::wayland::object::{Call, Handled, Object, ensure};
use crate::wayland::surface::{Role, layer_of};

#[derive(Clone, Copy, Debug)]
pub(in crate::wayland) enum CursorImage {
    Themed(CursorIcon),
    Hidden,
    Surface { layer: LayerId, hotspot: (i32, i32) },
}

struct Focus {
    window: WindowId,
    surface: WlSurface,
    at: (f64, f64),
    image: CursorImage,
}

#[derive(Default)]
pub(super) struct Pointer {
    resources: Vec<WlPointer>,
    focus: Option<Focus>,
    buttons: Vec<u32>,
    /// On each axis, the part of a notch that older clients have yet to hear of.
    partial_notches: [i32; 2],
    /// The axes that fingers are scrolling along.
    scrolling: [bool; 2],
    pub gestures: Gestures,
    pub relatives: Vec<super::relative::ZwpRelativePointerV1>,
}

impl Pointer {
    pub fn add(&mut self, resource: WlPointer) {
        if let Some(focus) = self.focus.as_ref().filter(|focus| focus.surface.is_alive()) {
            resource.enter(next_serial(), &focus.surface, focus.at.0, focus.at.1);
            end_frame(&resource);
        }

        self.resources.retain(Resource::is_alive);
        self.resources.push(resource);
    }

    pub fn is_inside(&self) -> bool {
        self.focus.is_some()
    }

    pub fn motion(&mut self, to: Addressee<'_>, event: &MotionEvent) {
        let is_end = matches!(event.action, MotionAction::HoverExit | MotionAction::Cancel);
        let Some(surface) = to.surface.filter(|_| !is_end) else {
            let is_this = |focus: &Focus| Some(&focus.surface) == to.surface || !focus.surface.is_alive();
            if self.focus.as_ref().is_some_and(is_this) {
                self.leave(event.time);
            }
            return;
        };

        self.move_to(to.window, surface, event);
        let is_pen = event.pointer().tool != Tool::Mouse;

        match event.action {
            MotionAction::ButtonPress => self.button(event.action_button, true, event.time),
            MotionAction::ButtonRelease => self.button(event.action_button, false, event.time),
            MotionAction::Down if is_pen => self.button(BTN_LEFT, true, event.time),
            MotionAction::Up if is_pen => self.button(BTN_LEFT, false, event.time),
            MotionAction::Scroll => self.scroll(event.scroll, wrapping_millis(event.time)),
            _ => {}
        }
    }

    pub fn forget_buttons(&mut self) {
        self.buttons.clear();
    }

    pub fn end_frames(&self) {
        self.resources.iter().for_each(end_frame);
    }

    pub fn gesture(&mut self, window: WindowId, gesture: TouchpadGesture, time: Time) {
        if let Some(focus) = self.focus.as_ref().filter(|focus| focus.window == window && focus.surface.is_alive()) {
            self.gestures.send(&focus.surface, gesture, time);
        }
    }

    pub fn leave_window(&mut self, window: WindowId, time: Time) {
        if self.focus.as_ref().is_some_and(|focus| focus.window == window) {
            self.leave(time);
        }
    }

    pub fn leave_surface(&mut self, surface: &WlSurface, time: Time) {
        if self.focus.as_ref().is_some_and(|focus| focus.surface == *surface) {
            self.leave(time);
        }
    }

    fn move_to(&mut self, window: WindowId, surface: &WlSurface, event: &MotionEvent) {
        let at = (f64::from(event.pointer().x), f64::from(event.pointer().y));

        if let Some(focus) = self.focus.as_mut().filter(|focus| focus.surface == *surface) {
            if std::mem::replace(&mut focus.at, at) != at {
                self.send(|resource| resource.motion(wrapping_millis(event.time), at.0, at.1));
            }
            return;
        }

        self.leave(event.time);
        let serial = next_serial();
        self.send(|resource| resource.enter(serial, surface, at.0, at.1));
        self.focus =
            Some(Focus { window, surface: surface.clone(), at, image: CursorImage::Themed(CursorIcon::Default) });
    }

    /// `wl_pointer` has no cancel, so the buttons are released first.
    fn leave(&mut self, time: Time) {
        for button in self.buttons.clone() {
            self.button(button, false, time);
        }

        self.gestures.end(true, time);

        if let Some(focus) = self.focus.take().filter(|focus| focus.surface.is_alive()) {
            let serial = next_serial();
            self.send(|resource| resource.leave(serial, &focus.surface));
        }
    }

    fn button(&mut self, button: u32, pressed: bool, time: Time) {
        if self.buttons.contains(&button) == pressed {
            return;
        }

        self.buttons.retain(|held| *held != button);
        if pressed {
            self.buttons.push(button);
        }

        let serial = next_serial();
        let state = if pressed { ButtonState::Pressed } else { ButtonState::Released };
        self.send(|resource| resource.button(serial, wrapping_millis(time), button, state));
    }

    fn scroll(&mut self, scroll: Scroll, time: u32) {
        let source = match scroll.source {
            ScrollSource::Finger => AxisSource::Finger,
            ScrollSource::Continuous => AxisSource::Continuous,
            _ => AxisSource::Wheel,
        };

        let has_frames = |resource: &&WlPointer| resource.version() >= wl_pointer::EVT_FRAME_SINCE;
        for resource in self.resources.iter().filter(has_frames) {
            resource.axis_source(source);
        }

        let is_stop = scroll.x == 0.0 && scroll.y == 0.0;
        let axes = [(Axis::HorizontalScroll, scroll.x, scroll.x_120), (Axis::VerticalScroll, scroll.y, scroll.y_120)];

        for (index, (axis, distance, steps)) in axes.into_iter().enumerate() {
            if is_stop && std::mem::take(&mut self.scrolling[index]) {
                for resource in self.resources.iter().filter(has_frames) {
                    resource.axis_stop(time, axis);
                }
            }

            if distance == 0.0 {
                continue;
            }

            let total = self.partial_notches[index].saturating_add(steps);
            self.partial_notches[index] = total % Scroll::NOTCH;
            self.scrolling[index] = true;

            for resource in &self.resources {
                match resource.version() {
                    wl_pointer::EVT_AXIS_VALUE120_SINCE.. if steps != 0 => resource.axis_value120(axis, steps),
                    wl_pointer::EVT_AXIS_DISCRETE_SINCE..8 if total / Scroll::NOTCH != 0 => {
                        resource.axis_discrete(axis, total / Scroll::NOTCH);
                    }
                    _ => {}
                }

                resource.axis(time, axis, distance.into());
            }
        }

        self.resources.iter().for_each(end_frame);
    }

    fn send(&self, event: impl Fn(&WlPointer)) {
        for resource in &self.resources {
            event(resource);
            end_frame(resource);
        }
    }
}

fn end_frame(resource: &WlPointer) {
    if resource.version() >= wl_pointer::EVT_FRAME_SINCE {
        resource.frame();
    }
}

impl Seat {
    /// The surface that the mouse is in, with its window and the place there.
    pub fn hovered_surface(&self) -> Option<(WindowId, LayerId, (f64, f64))> {
        self.hovered_focus()
            .filter(|focus| focus.surface.is_alive())
            .map(|focus| (focus.window, layer_of(&focus.surface), focus.at))
    }

    fn hovered_focus(&self) -> Option<&Focus> {
        self.clients.get(&self.hovered?)?.pointer.focus.as_ref()
    }

    pub fn cursor_image(&self) -> CursorImage {
        self.hovered_focus().map_or(CursorImage::Themed(CursorIcon::Default), |focus| focus.image)
    }

    /// It holds until the pointer leaves the client's surface.
    pub fn set_cursor_image(&mut self, session: SessionId, image: CursorImage) {
        if let Some(focus) = self.clients.get_mut(&session).and_then(|client| client.pointer.focus.as_mut()) {
            focus.image = image;
        }
    }

    /// A cursor's surface has moved its content by `offset`.
    pub fn move_hotspot(&mut self, moved: LayerId, offset: (i32, i32)) {
        let focus = self.hovered.and_then(|session| self.clients.get_mut(&session)?.pointer.focus.as_mut());
        if let Some(CursorImage::Surface { layer, hotspot }) = focus.map(|focus| &mut focus.image)
            && *layer == moved
        {
            *hotspot = (hotspot.0.saturating_sub(offset.0), hotspot.1.saturating_sub(offset.1));
        }
    }
}

impl Object<WlPointer> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<WlPointer>, request: wl_pointer::Request) -> Handled {
        let wl_pointer::Request::SetCursor { surface, hotspot_x, hotspot_y, .. } = request else { return Ok(()) };

        let mut image = CursorImage::Hidden;
        if let Some(surface) = surface {
            ensure(
                compositor::give_role(&surface, "cursor").is_ok(),
                wl_pointer::Error::Role,
                "the surface has another role",
            )?;
            frontend.surfaces.set_role(layer_of(&surface), Role::Cursor);
            image = CursorImage::Surface { layer: layer_of(&surface), hotspot: (hotspot_x, hotspot_y) };
        }

        frontend.seat.set_cursor_image(call.session, image);
        Ok(())
    }
}

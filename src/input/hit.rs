//! Hit testing, and the checks that keep one app from tricking the user into touching another.

use std::collections::BTreeMap;

use fanlight_protocol::{MotionFlags, Pointer, Tool};

use super::event::DropReason;
use super::window::{InputFlags, InputWindow, Occlusion};
use crate::geometry::Point;
use crate::id::{DisplayId, LayerId, WindowId};
use crate::permission::App;

/// One app's overlays may be this opaque together, and still let a touch through.
const MAX_OBSCURING_OPACITY: f32 = 0.8;

/// Every display's windows, front to back.
#[derive(Default)]
pub(super) struct Windows(BTreeMap<DisplayId, Vec<InputWindow>>);

impl Windows {
    pub fn replace(&mut self, display: DisplayId, windows: Vec<InputWindow>) -> Vec<InputWindow> {
        let before = if windows.is_empty() { self.0.remove(&display) } else { self.0.insert(display, windows) };
        before.unwrap_or_default()
    }

    pub fn all(&self) -> impl Iterator<Item = &InputWindow> {
        self.0.values().flatten()
    }

    pub fn on(&self, display: DisplayId) -> Stack<'_> {
        Stack(self.0.get(&display).map_or(&[], Vec::as_slice))
    }

    /// A window, with the stack that it is in.
    pub fn find(&self, id: WindowId) -> Option<(Stack<'_>, &InputWindow)> {
        self.0.values().find_map(|windows| Some((Stack(windows), Stack(windows).window(id)?)))
    }
}

/// One display's windows, front to back.
#[derive(Clone, Copy)]
pub(super) struct Stack<'a>(&'a [InputWindow]);

impl<'a> Stack<'a> {
    pub fn layer(self, layer: LayerId) -> Option<&'a InputWindow> {
        self.0.iter().find(|window| window.layer == layer)
    }

    pub fn window(self, id: WindowId) -> Option<&'a InputWindow> {
        self.0.iter().find(|window| window.id() == id && !window.is_surface)
    }

    /// The window that takes a pointer.
    pub fn foreground_at(self, pointer: Pointer) -> Option<&'a InputWindow> {
        self.hits(pointer).find(|window| !window.has(InputFlags::SPY))
    }

    /// The spies that a pointer passes on its way to the foreground window.
    pub fn spies_at(self, pointer: Pointer) -> impl Iterator<Item = &'a InputWindow> {
        self.hits(pointer).take_while(|window| window.has(InputFlags::SPY))
    }

    pub fn above(self, target: &InputWindow) -> impl Iterator<Item = &'a InputWindow> + use<'a> {
        let layer = target.layer;
        self.0.iter().take_while(move |window| window.layer != layer)
    }

    /// The wallpaper that gets a copy of this window's touches.
    pub fn wallpaper_under(self, target: &InputWindow) -> Option<&'a InputWindow> {
        let mut below = self.0.iter().skip_while(|window| window.layer != target.layer).skip(1);
        let wallpaper = below.find(|window| window.has(InputFlags::IS_WALLPAPER));
        wallpaper.filter(|_| target.has(InputFlags::DUPLICATE_TOUCH_TO_WALLPAPER))
    }

    pub fn obscured_flags(self, target: &InputWindow, pointer: Pointer) -> MotionFlags {
        let (x, y) = position(pointer).pixel();
        if self.obscuring(target).any(|window| window.frame.contains(x, y)) {
            MotionFlags::WINDOW_IS_OBSCURED
        } else if self.obscuring(target).any(|window| window.frame.overlaps(target.frame)) {
            MotionFlags::WINDOW_IS_PARTIALLY_OBSCURED
        } else {
            MotionFlags::empty()
        }
    }

    /// Refuses all input for a window that asked not to be used while another app overlaps it.
    pub fn check_unobscured(self, target: &InputWindow) -> Result<(), DropReason> {
        if target.has(InputFlags::DROP_INPUT_IF_OBSCURED)
            && let Some(cover) = self.obscuring(target).find(|window| window.frame.overlaps(target.frame))
        {
            return Err(DropReason::Obscured(target.id(), cover.id()));
        }
        Ok(())
    }

    /// Refuses a pointer that would reach `target` through windows that the user cannot see past.
    pub fn check_trust(self, target: &InputWindow, pointer: Pointer) -> Result<(), DropReason> {
        let (x, y) = position(pointer).pixel();
        let same_activity =
            |window: &InputWindow| window.info.activity.is_some() && window.info.activity == target.info.activity;
        let covers = self.obscuring(target).filter(|window| window.frame.contains(x, y) && !same_activity(window));

        let mut transparencies: Vec<(&App, f32)> = Vec::new();
        for cover in covers {
            let earlier = transparencies.iter().rfind(|(app, _)| **app == cover.info.app);
            let transparency = earlier.map_or(1.0, |(_, so_far)| *so_far) * (1.0 - cover.alpha);

            if cover.info.occlusion == Occlusion::Block || 1.0 - transparency > MAX_OBSCURING_OPACITY + f32::EPSILON {
                return Err(DropReason::Obscured(target.id(), cover.id()));
            }
            transparencies.push((&cover.info.app, transparency));
        }
        Ok(())
    }

    fn hits(self, pointer: Pointer) -> impl Iterator<Item = &'a InputWindow> {
        self.0.iter().filter(move |window| window.is_touchable_at(position(pointer), is_stylus(pointer)))
    }

    fn obscuring(self, target: &InputWindow) -> impl Iterator<Item = &'a InputWindow> {
        self.above(target).filter(|window| window.can_obscure(target))
    }
}

pub(super) fn position(pointer: Pointer) -> Point {
    Point::new(pointer.raw_x, pointer.raw_y)
}

pub(super) fn is_stylus(pointer: Pointer) -> bool {
    matches!(pointer.tool, Tool::Stylus | Tool::Eraser)
}

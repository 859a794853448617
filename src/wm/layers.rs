//! Writes a pass's decisions into the scene transaction.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use fanlight_protocol::{Format, InputFeatures, WindowFlags, WindowType};

use super::frames::content_size;
use super::ime::Stacking;
use super::policy::Access;
use super::tree::Container;
use super::wallpaper::scrolled_start;
use super::window::{WindowKind, WindowState};
use super::{Anchoring, WindowManager};
use crate::geometry::{Placement, Rect, Shape};
use crate::id::{DisplayId, TaskId, WindowId};
use crate::input::{InputFlags, InputInfo, Occlusion};
use crate::scene::{Change, Input};

/// Windows are two apart in z, so that the input method fits between one and its first panel.
const Z_STEP: i32 = 2;

impl WindowManager {
    /// `natural` is the tree's own order of the windows, and `stack` the order that they are drawn in.
    pub(super) fn update_layers(
        &mut self,
        display: DisplayId,
        tasks: &BTreeSet<TaskId>,
        natural: &[WindowId],
        stack: &[WindowId],
    ) {
        for &task in tasks {
            let is_shown = self.activities_in(task).into_iter().any(|token| self.activity(token).visible);
            self.tree.set(Container::Task(task), Change::Hidden(!is_shown));
        }

        // Windows are hidden one by one, but an area also holds dims, animations and organizers' layers.
        let is_locked = self.is_locked;
        if std::mem::replace(&mut self.display_mut(display).is_veiled, is_locked) != is_locked {
            let below_keyguard = &self.displays[&display].leaves[..Anchoring::KEYGUARD_LAYER as usize];
            for area in below_keyguard {
                self.tree.veil(*area, is_locked);
            }
        }

        self.assign_z(natural);
        self.stack_ime_layer(display);

        for id in stack {
            self.update_surface(*id, display);
        }
    }

    /// The order is a depth-first walk, so one rising count suits siblings at every level.
    fn assign_z(&mut self, natural: &[WindowId]) {
        let z_of: BTreeMap<WindowId, i32> = natural.iter().zip(0..).map(|(id, index)| (*id, index * Z_STEP)).collect();

        for (&id, &z) in &z_of {
            let window = &self.windows[id];
            if let Some(parent) = window.parent {
                self.tree.set(Container::Window(id), Change::Z(z - z_of[&parent]));
                continue;
            }

            let token = Container::Token(window.token);
            let task = self.activity_of(id).map(|activity| Container::Task(activity.task));
            let fragment = self.tree.parent(token).filter(|holder| matches!(holder, Container::Fragment(_)));

            for container in [Container::Window(id), token].into_iter().chain(fragment).chain(task) {
                self.tree.set(container, Change::Z(z));
            }
        }
    }

    fn stack_ime_layer(&mut self, display: DisplayId) {
        let content = &self.displays[&display];
        let container = content.ime_container();
        let is_secure = content.ime.input_target.is_some_and(|id| self.windows[id].has(WindowFlags::SECURE));

        let (anchor, z, lifted) = match content.ime.stacking.clone() {
            Stacking::AboveWindow(target) => (Some(Container::Window(target)), Z_STEP / 2, Vec::new()),
            Stacking::AboveActivity(target) => {
                (Some(Container::Token(self.windows[target].token)), i32::MAX, Vec::new())
            }
            Stacking::OwnLayer(lifted) => (None, 0, lifted),
        };

        self.tree.set(container, Change::RelativeTo(anchor.map(|anchor| self.tree.layer(anchor))));
        self.tree.set(container, Change::Z(z));
        self.tree.set(container, Change::Secure(is_secure));

        for id in std::mem::replace(&mut self.display_mut(display).ime.lifted_layers, lifted.clone()) {
            if !lifted.contains(&id) && self.windows.get(id).is_some() {
                self.tree.set(Container::Window(id), Change::RelativeTo(None));
            }
        }

        for (id, index) in lifted.iter().zip(0..) {
            self.tree.put_to_use(container);
            let anchor = Some(self.tree.layer(container));
            self.tree.set(Container::Window(*id), Change::RelativeTo(anchor));
            self.tree.set(Container::Window(*id), Change::Z(i32::MAX / 2 + index));
        }
    }

    fn update_surface(&mut self, id: WindowId, display: DisplayId) {
        self.tree.set(Container::Window(id), Change::Leash(self.windows[id].leash));

        let window = &self.windows[id];
        let Some(surface) = window.surface else { return };
        self.tree
            .transaction
            .set(surface, Change::Hidden(!window.is_visible()))
            .set(surface, Change::Alpha(window.params.alpha))
            .set(surface, Change::Secure(window.has(WindowFlags::SECURE)));

        // A window that has resized itself stays as it was until the buffer for its new size has come.
        if window.kept_geometry.is_some() && window.wants_to_show() {
            return;
        }

        let placement = self.surface_placement(window, display);
        let input =
            if window.wants_to_show() { Input::Window(Arc::new(self.input_info(id, placement))) } else { Input::None };
        self.tree.transaction.set(surface, Change::Placement(placement)).set(surface, Change::Input(input));

        // Once removed, the content may already be serving a new window.
        if window.kind == WindowKind::Native && !window.removed {
            let margin = window.params.surface_insets;
            self.tree
                .transaction
                .set(window.content, Change::Placement(Placement::at(-margin.left, -margin.top)))
                .set(window.content, Change::Crop(Some(window.layout.frames.buffer_size.into())))
                .set(window.content, Change::Opaque(window.params.format == Format::Opaque));
        }
    }

    /// From the client's coordinates, which start at the frame's corner, to the display's.
    fn surface_placement(&self, window: &WindowState, display: DisplayId) -> Placement {
        let mut frame = window.layout.frames.frame;
        if let Some((x, y)) = window.reported_wallpaper_position {
            let screen = self.displays[&display].info.size;
            let left =
                if frame.width() > screen.width { scrolled_start(frame.width(), screen.width, x) } else { frame.left };
            let top = if frame.height() > screen.height {
                scrolled_start(frame.height(), screen.height, y)
            } else {
                frame.top
            };

            frame = Rect::at(left, top, frame.size());
        }

        let corner = Placement::at(frame.left, frame.top);
        if window.kind == WindowKind::Ordinary {
            let scale = window.layout.configuration.scale();
            return corner.scaled(scale, scale);
        }

        let drawn = content_size(&window.params, frame, window.requested_size);
        let stretch = |framed: i32, drawn: i32| f64::from(framed.max(1)) / f64::from(drawn);
        corner.scaled(stretch(frame.width(), drawn.width), stretch(frame.height(), drawn.height))
    }

    pub(super) fn input_info(&self, id: WindowId, placement: Placement) -> InputInfo {
        let window = &self.windows[id];
        let root = window.parent.map_or(window, |parent| &self.windows[parent]);
        let features = window.params.input_features;

        let flags = [
            (InputFlags::NOT_TOUCHABLE, window.has(WindowFlags::NOT_TOUCHABLE)),
            (InputFlags::NOT_FOCUSABLE, window.has(WindowFlags::NOT_FOCUSABLE)),
            (InputFlags::SLIPPERY, window.has(WindowFlags::SLIPPERY)),
            (InputFlags::WATCH_OUTSIDE_TOUCH, window.has(WindowFlags::WATCH_OUTSIDE_TOUCH)),
            (InputFlags::DUPLICATE_TOUCH_TO_WALLPAPER, window.has(WindowFlags::SHOW_WALLPAPER)),
            (InputFlags::IS_WALLPAPER, window.params.window_type == WindowType::WALLPAPER),
            (
                InputFlags::TRUSTED_OVERLAY,
                [window, root].iter().any(|window| self.policy.is_trusted_overlay(&window.params)),
            ),
            (InputFlags::PER_SURFACE, window.kind == WindowKind::Ordinary),
            (InputFlags::SPY, features.contains(InputFeatures::SPY)),
            (InputFlags::PREVENT_SPLITTING, features.contains(InputFeatures::PREVENT_SPLITTING)),
            (InputFlags::INTERCEPTS_STYLUS, features.contains(InputFeatures::INTERCEPTS_STYLUS)),
            (InputFlags::DROP_INPUT_IF_OBSCURED, features.contains(InputFeatures::DROP_INPUT_IF_OBSCURED)),
        ];

        let is_see_through = self.policy.access(root.params.window_type) == Access::Alert || root.leash.is_some();
        let size = window.layout.frames.frame.size();
        let frame =
            placement.rect_to_inner(Rect::at(placement.origin.x as i32, placement.origin.y as i32, size)).round();

        InputInfo {
            window: id,
            app: window.app.clone(),
            activity: self.activity_of(id).map(|_| window.token),
            flags: flags.into_iter().filter(|(_, is_set)| *is_set).map(|(flag, _)| flag).collect(),
            occlusion: if is_see_through { Occlusion::UseOpacity } else { Occlusion::Block },
            frame,
            touchable: touchable_region(window, frame, placement),
        }
    }
}

/// In the client's coordinates, where its frame is `frame`.
fn touchable_region(window: &WindowState, frame: Rect, placement: Placement) -> Shape {
    if !window.has(WindowFlags::NOT_FOCUSABLE | WindowFlags::NOT_TOUCH_MODAL) {
        return placement.rect_to_inner(window.layout.configuration.bounds).round_out().into();
    }

    match window.kind {
        WindowKind::Ordinary => Shape::default(),
        WindowKind::Native => window.touchable_region.as_ref().map_or(frame.into(), |region| region.clipped(frame)),
    }
}

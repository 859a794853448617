//! `fanlight_window_v1`: one window's requests, and what the window manager has to tell it.

use fanlight_protocol::server::fanlight_window_v1::{Error, FanlightWindowV1, Request};
use fanlight_protocol::{
    Configuration, Frames, Insets, InsetsTypes, Rect, Refusal, ResultCode, Sides, Size, Visibility, WindowInsets,
    from_millionths, to_millionths,
};
use smithay::wayland::compositor::get_region_attributes;
use wayland_server::backend::ClientId;

use super::surface_control::Tie;
use super::{known, params};
use crate::id::WindowId;
use crate::wayland::Frontend;
use crate::wayland::object::{Call, Handled, Object};
use crate::wayland::surface::shape_of;
use crate::wm::{Layout, RelayoutRequest, WindowEvent};

/// A window that was refused has no id.
impl Object<FanlightWindowV1> for Option<WindowId> {
    fn request(&self, frontend: &mut Frontend, call: Call<FanlightWindowV1>, request: Request) -> Handled {
        // Events from before the request must not arrive after its answer.
        frontend.settle();
        let live = self.filter(|window| frontend.native.windows.contains_key(window));

        if let Request::GetSurfaceControl { id } = request {
            let parent =
                live.and_then(|window| frontend.model.wm.window(window)).map(|window| Tie::Parent(window.content));
            let gone = || Refusal::new(ResultCode::AppExiting, "the window is gone");
            frontend.create_control(call.session, parent.ok_or_else(gone), id, call.init);
            return Ok(());
        }

        let Some(window) = live else { return Ok(()) };
        let resource = call.resource;
        let now = frontend.clock.now();
        let model = &mut frontend.model;

        match request {
            Request::Relayout { params, width, height, visibility, seq } => {
                let visibility = known("a visibility", visibility, Visibility::from_wire, Error::InvalidValue)?;
                let params = params.as_ref().map(params::copy_of);
                let size = Size::new(width, height);

                match model.wm.relayout(window, RelayoutRequest { params, size, visibility, seq }, now) {
                    Ok(flags) => {
                        if let Some(window) = model.wm.window(window) {
                            send_layout(resource, &window.layout);
                        }
                        resource.relayout_done(seq, flags.bits());
                    }
                    Err(refusal) => resource.relayout_refused(seq, refusal.code as i32, refusal.reason),
                }
            }
            Request::FinishDrawing => {
                model.wm.finish_drawing(window);
                frontend.check_caught_up(window);
            }
            Request::SetTouchableRegion { region } => {
                model.wm.set_touchable_region(window, region.map(|region| shape_of(&get_region_attributes(&region))));
            }
            Request::SetRequestedVisibleTypes { types } => {
                model.wm.set_requested_visible(
                    window,
                    known("insets types", types, InsetsTypes::from_bits, Error::InvalidValue)?,
                );
            }
            Request::SetTextFieldFocus { focused } => model.wm.set_text_field_focus(window, focused != 0),
            Request::SetWallpaperPosition { x, y } => {
                model.wm.set_wallpaper_position(window, from_millionths(x), from_millionths(y));
            }
            Request::PilferPointers => resource.gesture_done(model.input.pilfer(window, now).into()),
            Request::TransferGesture { token } => {
                let other = model.wm.resolve_window_token(&token);
                resource.gesture_done(other.is_some_and(|other| model.input.transfer(window, other, now)).into());
            }
            Request::StartTaskDrag { edges } => {
                let edges = known("sides", edges, Sides::from_bits, Error::InvalidValue)?;
                resource.gesture_done(model.start_task_drag(window, edges, now).into());
            }
            Request::Destroy => model.wm.remove_window(window, "its client removed it", now),
            _ => {}
        }

        frontend.settle();
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, _: &FanlightWindowV1, _: ClientId) {
        if let Some(window) = self {
            frontend.model.wm.remove_window(*window, "its client disconnected", frontend.clock.now());
        }
    }
}

impl Frontend {
    pub(in crate::wayland) fn tell_native_window(&mut self, window: WindowId, event: WindowEvent) {
        if let WindowEvent::Removed(reason) = event {
            if let Some(resource) = self.native.windows.remove(&window) {
                resource.removed(reason.into());
            }
            self.close_channel(window);
        }

        let Some(resource) = self.native.windows.get(&window) else { return };

        match event {
            WindowEvent::Resized { layout, report_draw } => {
                send_layout(resource, &layout);
                resource.resized(report_draw.into());
            }
            WindowEvent::Moved(frames) => {
                send_frames(resource, &frames);
                resource.moved();
            }
            WindowEvent::InsetsChanged(insets) => {
                send_insets(resource, &insets);
                resource.insets_changed();
            }
            WindowEvent::AppVisibility(visible) => resource.app_visibility(visible.into()),
            WindowEvent::WallpaperOffsets(x, y) => resource.wallpaper_offsets(to_millionths(x), to_millionths(y)),
            WindowEvent::Removed(_) => {}
        }
    }
}

fn send_layout(resource: &FanlightWindowV1, layout: &Layout) {
    send_frames(resource, &layout.frames);
    send_configuration(resource, &layout.configuration);
    send_insets(resource, &layout.insets);
}

fn send_frames(resource: &FanlightWindowV1, frames: &Frames) {
    let Frames { frame, parent_frame: parent, display_frame: display, buffer_size, .. } = *frames;
    resource.frames(
        frame.left,
        frame.top,
        frame.right,
        frame.bottom,
        parent.left,
        parent.top,
        parent.right,
        parent.bottom,
        display.left,
        display.top,
        display.right,
        display.bottom,
        buffer_size.width,
        buffer_size.height,
    );
}

pub(super) fn send_configuration(resource: &FanlightWindowV1, configuration: &Configuration) {
    let Configuration { display, bounds, max_bounds, windowing_mode, activity_type, density, .. } = *configuration;
    let Rect { left, top, right, bottom } = bounds;
    let Size { width, height } = max_bounds.size();
    let mode = windowing_mode as u32;
    let kind = activity_type as u32;

    resource.configuration(
        display,
        left,
        top,
        right,
        bottom,
        width,
        height,
        mode,
        kind,
        density,
        configuration.rotation.into(),
    );
}

pub(super) fn send_insets(resource: &FanlightWindowV1, insets: &WindowInsets) {
    resource.insets(insets.controls.bits(), insets.requested_visible.bits());

    for source in &insets.sources {
        let kind = source.insets_type.bits();
        let visible = source.visible.into();
        let frame = source.frame;
        let Insets { left, top, right, bottom } = source.insets;

        resource.insets_source(
            kind,
            visible,
            frame.left,
            frame.top,
            frame.right,
            frame.bottom,
            left,
            top,
            right,
            bottom,
        );
    }
}

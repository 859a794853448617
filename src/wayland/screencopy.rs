//! `zwlr_screencopy_manager_v1`: copies of a display, for clients with the `capture` permission.

use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;
use smithay::reexports::wayland_protocols_wlr::screencopy::v1::server::zwlr_screencopy_frame_v1::{
    self as frame, ZwlrScreencopyFrameV1,
};
use smithay::reexports::wayland_protocols_wlr::screencopy::v1::server::zwlr_screencopy_manager_v1::{
    self as manager, ZwlrScreencopyManagerV1,
};
use wayland_server::backend::{ClientId, ObjectId};
use wayland_server::protocol::wl_shm::Format;
use wayland_server::{DisplayHandle, Resource};

use super::Frontend;
use super::buffers::ShmBuffer;
use super::capture::{ClientCapture, Subject, Watch};
use super::object::{self, Call, Handled, Object, Violation, ensure};
use crate::geometry::{Placement, Rect, Region, Size};
use crate::id::{DisplayId, SessionId};
use crate::permission::Permission;
use crate::render::Pixels;
use crate::time::Time;

/// A frame that has been given a buffer.
struct Copy {
    display: DisplayId,
    area: Rect,
    with_cursor: bool,
    target: Pixels,
    frame: ZwlrScreencopyFrameV1,
    session: SessionId,
    manager: ObjectId,
    /// Whether it waits until something in its area has changed.
    awaits_damage: bool,
}

impl Copy {
    fn subject(&self) -> Subject {
        Subject::Display { id: self.display, area: Some(self.area), with_cursor: self.with_cursor, is_upright: false }
    }

    fn into_capture(self, damage: Region) -> ClientCapture {
        let (subject, Self { area, target, frame, .. }) = (self.subject(), self);
        let answer = move |time: Option<Time>| {
            let Some(time) = time else { return frame.failed() };

            frame.flags(frame::Flags::empty());
            for rect in damage.rects().iter().map(|rect| rect.offset(-area.left, -area.top)) {
                frame.damage(rect.left as u32, rect.top as u32, rect.width() as u32, rect.height() as u32);
            }
            frame.ready((time.as_secs() >> 32) as u32, time.as_secs() as u32, time.subsec_nanos());
        };

        ClientCapture::new(subject, target, answer)
    }
}

pub(super) struct Screencopy {
    waiting: Vec<Copy>,
    /// What each manager last copied of a display.
    watches: FxHashMap<(ObjectId, DisplayId), Watch>,
}

impl Screencopy {
    pub fn new(handle: &DisplayHandle) -> Self {
        object::offer::<ZwlrScreencopyManagerV1>(handle, 3, Some(Permission::Capture));
        Self { waiting: Vec::new(), watches: FxHashMap::default() }
    }
}

impl Frontend {
    /// The copies that have nothing more to wait for.
    pub(super) fn take_due_copies(&mut self) -> Vec<ClientCapture> {
        let mut due = Vec::new();

        for copy in std::mem::take(&mut self.screencopy.waiting) {
            let fits = self.shape_of(copy.subject()).is_some_and(|(size, _)| Rect::from(size).encloses(copy.area));
            if !fits || !self.may_capture(copy.session, copy.subject()) {
                copy.frame.failed();
                continue;
            }
            if !copy.awaits_damage {
                due.push(copy.into_capture(Region::default()));
                continue;
            }

            let key = (copy.manager.clone(), copy.display);
            let mut watch = self.screencopy.watches.remove(&key).unwrap_or_default();
            match self.fresh_damage(copy.subject(), &mut watch) {
                Some(damage) => due.push(copy.into_capture(damage)),
                None => self.screencopy.waiting.push(copy),
            }
            self.screencopy.watches.insert(key, watch);
        }
        due
    }
}

impl Object<ZwlrScreencopyManagerV1> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<'_, '_, ZwlrScreencopyManagerV1>,
        request: manager::Request,
    ) -> Handled {
        let (id, output, cursor, region) = match request {
            manager::Request::CaptureOutput { frame, overlay_cursor, output } => (frame, output, overlay_cursor, None),
            manager::Request::CaptureOutputRegion { frame, overlay_cursor, output, x, y, width, height } => {
                (frame, output, overlay_cursor, Some(Rect::at(x, y, Size::new(width, height))))
            }
            _ => return Ok(()),
        };

        let subject = frontend.outputs.display_of(&output).and_then(|id| {
            let (scale, projection) = (
                frontend.model.wm.check_viewer(id, call.session).ok()?.info.scale(),
                frontend.model.scene.projection(id)?,
            );
            let (to_pixels, whole) = (Placement::default().scaled(scale, scale), Rect::from(projection.size));
            let area = region.map_or(whole, |region| to_pixels.rect_to_outer(region).round()).intersection(whole);
            (!area.is_empty()).then(|| (id, projection.orientation.rect_to_stored(area, projection.size)))
        });
        let order =
            Order { subject, with_cursor: cursor != 0, manager: call.resource.id(), used: AtomicBool::new(false) };
        let frame = call.init.init(id, order);

        match subject {
            Some((_, area)) => {
                frame.buffer(Format::Xrgb8888, area.width() as u32, area.height() as u32, area.width() as u32 * 4);
                if frame.version() >= frame::EVT_BUFFER_DONE_SINCE {
                    frame.buffer_done();
                }
            }
            None => frame.failed(),
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, manager: &ZwlrScreencopyManagerV1, _: ClientId) {
        frontend.screencopy.watches.retain(|(watcher, _), _| *watcher != manager.id());
    }
}

/// What a frame object is to copy, once it is given a buffer.
struct Order {
    subject: Option<(DisplayId, Rect)>,
    with_cursor: bool,
    manager: ObjectId,
    used: AtomicBool,
}

impl Object<ZwlrScreencopyFrameV1> for Order {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<'_, '_, ZwlrScreencopyFrameV1>,
        request: frame::Request,
    ) -> Handled {
        let (buffer, awaits_damage) = match request {
            frame::Request::Copy { buffer } => (buffer, false),
            frame::Request::CopyWithDamage { buffer } => (buffer, true),
            _ => return Ok(()),
        };
        let Some((display, area)) = self.subject else { return Ok(()) };
        ensure(!self.used.swap(true, Ordering::Relaxed), frame::Error::AlreadyUsed, "the frame was copied already")?;

        let target = buffer
            .data::<ShmBuffer>()
            .map(|buffer| buffer.pixels.clone())
            .filter(|pixels| pixels.size() == area.size());
        frontend.screencopy.waiting.push(Copy {
            target: target
                .ok_or(Violation::new(frame::Error::InvalidBuffer, "the buffer is not of the announced size"))?,
            display,
            area,
            with_cursor: self.with_cursor,
            frame: call.resource.clone(),
            session: call.session,
            manager: self.manager.clone(),
            awaits_damage,
        });
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, frame: &ZwlrScreencopyFrameV1, _: ClientId) {
        frontend.screencopy.waiting.retain(|copy| copy.frame != *frame);
    }
}

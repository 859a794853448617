//! `zwlr_screencopy_manager_v1`: copies of a display, for clients with the `capture` permission.

use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;
use wayland_protocols_wlr::screencopy::v1::server::zwlr_screencopy_frame_v1::{self as frame, ZwlrScreencopyFrameV1};
use wayland_protocols_wlr::screencopy::v1::server::zwlr_screencopy_manager_v1::{
    self as manager, ZwlrScreencopyManagerV1,
};
use wayland_server::backend::{ClientId, ObjectId};
use wayland_server::protocol::wl_shm::Format;
use wayland_server::{DisplayHandle, Resource};

use super::camera::{Camera, Watch};
use super::{ClientCapture, Subject};
use crate::geometry::{Placement, Rect, Region, Size};
use crate::id::{DisplayId, SessionId};
use crate::permission::Permission;
use crate::render::Pixels;
use crate::time::Time;
use crate::wayland::buffer::ShmBuffer;
use crate::wayland::object::{Call, Handled, Object, Violation, ensure};
use crate::wayland::{Frontend, object};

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
        let subject = self.subject();
        let Self { area, target, frame, .. } = self;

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

pub(in crate::wayland) struct Screencopy {
    waiting: Vec<Copy>,
    /// What each manager last copied of a display.
    watches: FxHashMap<(ObjectId, DisplayId), Watch>,
}

impl Screencopy {
    pub fn new(handle: &DisplayHandle) -> Self {
        object::offer::<ZwlrScreencopyManagerV1>(handle, 3, Some(Permission::Capture));
        Self { waiting: Vec::new(), watches: FxHashMap::default() }
    }

    /// The copies that have nothing more to wait for.
    pub fn take_due(&mut self, camera: &Camera) -> Vec<ClientCapture> {
        let mut due = Vec::new();

        for copy in std::mem::take(&mut self.waiting) {
            let fits = camera.shape_of(copy.subject()).is_some_and(|(size, _)| Rect::from(size).encloses(copy.area));
            if !fits || !camera.may_capture(copy.session, copy.subject()) {
                copy.frame.failed();
                continue;
            }
            if !copy.awaits_damage {
                due.push(copy.into_capture(Region::default()));
                continue;
            }

            let key = (copy.manager.clone(), copy.display);
            let mut watch = self.watches.remove(&key).unwrap_or_default();
            match camera.fresh_damage(copy.subject(), &mut watch) {
                Some(damage) => due.push(copy.into_capture(damage)),
                None => self.waiting.push(copy),
            }

            self.watches.insert(key, watch);
        }
        due
    }
}

impl Object<ZwlrScreencopyManagerV1> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<ZwlrScreencopyManagerV1>,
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
            let scale = frontend.model.wm.check_viewer(id, call.session).ok()?.info.scale();
            let projection = frontend.model.scene.projection(id)?;
            let to_pixels = Placement::default().scaled(scale, scale);
            let whole = Rect::from(projection.size);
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
        frontend.captures.screencopy.watches.retain(|(watcher, _), _| *watcher != manager.id());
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
    fn request(&self, frontend: &mut Frontend, call: Call<ZwlrScreencopyFrameV1>, request: frame::Request) -> Handled {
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
        frontend.captures.screencopy.waiting.push(Copy {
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
        frontend.captures.screencopy.waiting.retain(|copy| copy.frame != *frame);
    }
}

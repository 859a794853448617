//! `ext_image_copy_capture_v1`, with displays and tasks as its sources.

use rustc_hash::FxHashMap;
use wayland_protocols::ext::image_capture_source::v1::server::ext_foreign_toplevel_image_capture_source_manager_v1::{
    self as toplevel_sources, ExtForeignToplevelImageCaptureSourceManagerV1 as ToplevelSources,
};
use wayland_protocols::ext::image_capture_source::v1::server::ext_image_capture_source_v1::ExtImageCaptureSourceV1;
use wayland_protocols::ext::image_capture_source::v1::server::ext_output_image_capture_source_manager_v1::{
    self as output_sources, ExtOutputImageCaptureSourceManagerV1 as OutputSources,
};
use wayland_protocols::ext::image_copy_capture::v1::server::ext_image_copy_capture_cursor_session_v1::{
    self as cursor_session, ExtImageCopyCaptureCursorSessionV1 as CursorSession,
};
use wayland_protocols::ext::image_copy_capture::v1::server::ext_image_copy_capture_frame_v1::{
    self as frame, ExtImageCopyCaptureFrameV1 as Frame, FailureReason,
};
use wayland_protocols::ext::image_copy_capture::v1::server::ext_image_copy_capture_manager_v1::{
    self as manager, ExtImageCopyCaptureManagerV1 as Manager,
};
use wayland_protocols::ext::image_copy_capture::v1::server::ext_image_copy_capture_session_v1::{
    self as session, ExtImageCopyCaptureSessionV1 as Session,
};
use wayland_server::backend::{ClientId, ObjectId};
use wayland_server::protocol::{wl_output, wl_shm};
use wayland_server::{DisplayHandle, Resource};

use super::camera::{Camera, Watch};
use crate::geometry::{Orientation, Region, Size};
use crate::id::{SessionId, TaskId};
use crate::permission::Permission;
use crate::render::Pixels;
use crate::time::Time;
use crate::wayland::buffer::ShmBuffer;
use crate::wayland::object::{Call, Handled, Object, Violation, ensure};
use crate::wayland::{ClientCapture, Frontend, Subject, object};

/// A capture session, with the one frame that it can have at a time.
struct Stream {
    resource: Session,
    client: SessionId,
    /// Unset once it has stopped.
    subject: Option<Subject>,
    /// What buffers have been asked for in.
    size: Option<Size>,
    watch: Watch,
    frame: Option<Frame>,
    target: Option<Pixels>,
    stage: Stage,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Preparing,
    Waiting,
    Answered,
}

pub(in crate::wayland) struct ImageCopy(FxHashMap<ObjectId, Stream>);

impl ImageCopy {
    pub fn new(handle: &DisplayHandle) -> Self {
        object::offer::<Manager>(handle, 1, Some(Permission::Capture));
        object::offer::<OutputSources>(handle, 1, Some(Permission::Capture));
        object::offer::<ToplevelSources>(handle, 1, Some(Permission::Capture));
        Self(FxHashMap::default())
    }

    /// Keeps each session up to date with its source, and returns the frames that have something new to show.
    pub fn take_due(&mut self, camera: &Camera) -> Vec<ClientCapture> {
        self.0.retain(|_, stream| stream.resource.is_alive() || stream.frame.is_some());
        self.0.values_mut().filter_map(|stream| stream.advance(camera)).collect()
    }

    fn add(&mut self, stream: Stream) {
        self.0.insert(stream.resource.id(), stream);
    }
}

impl Stream {
    fn open(resource: Session, client: SessionId, subject: Option<Subject>, camera: &Camera) -> Self {
        if subject.is_none() {
            resource.stopped();
        }

        let mut stream = Self {
            resource,
            client,
            subject,
            size: None,
            watch: Watch::default(),
            frame: None,
            target: None,
            stage: Stage::Preparing,
        };

        stream.follow_source(camera);
        stream
    }

    /// Tells the client of a new size, or that the source is gone. Gives the source's orientation.
    fn follow_source(&mut self, camera: &Camera) -> Option<Orientation> {
        let subject = self.subject?;
        let shape = camera.shape_of(subject).filter(|_| camera.may_capture(self.client, subject));
        let Some((size, orientation)) = shape else {
            self.subject = None;
            self.resource.stopped();
            return None;
        };

        if self.size.replace(size) != Some(size) {
            self.resource.buffer_size(size.width as u32, size.height as u32);
            self.resource.shm_format(wl_shm::Format::Xrgb8888);
            self.resource.done();
        }
        Some(orientation)
    }

    fn advance(&mut self, camera: &Camera) -> Option<ClientCapture> {
        let orientation = self.follow_source(camera);
        let frame = self.frame.clone().filter(|_| self.stage == Stage::Waiting)?;

        let Some((subject, orientation)) = self.subject.zip(orientation) else {
            self.fail(&frame, FailureReason::Stopped);
            return None;
        };

        let Some(target) = self.target.clone().filter(|target| Some(target.size()) == self.size) else {
            self.fail(&frame, FailureReason::BufferConstraints);
            return None;
        };

        let damage = camera.fresh_damage(subject, &mut self.watch)?;
        self.stage = Stage::Answered;
        Some(ClientCapture::new(subject, target, move |time| answer(&frame, time, orientation, &damage)))
    }

    fn fail(&mut self, frame: &Frame, reason: FailureReason) {
        frame.failed(reason);
        self.stage = Stage::Answered;
    }
}

fn answer(frame: &Frame, time: Option<Time>, orientation: Orientation, damage: &Region) {
    let Some(time) = time else { return frame.failed(FailureReason::Unknown) };

    frame.transform(orientation.to_wire().try_into().unwrap_or(wl_output::Transform::Normal));
    for rect in damage.rects() {
        frame.damage(rect.left, rect.top, rect.width(), rect.height());
    }

    frame.presentation_time((time.as_secs() >> 32) as u32, time.as_secs() as u32, time.subsec_nanos());
    frame.ready();
}

/// A source has no subject if that was gone already.
impl Object<ExtImageCaptureSourceV1> for Option<Subject> {}

impl Object<OutputSources> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<OutputSources>, request: output_sources::Request) -> Handled {
        if let output_sources::Request::CreateSource { source, output } = request {
            call.init.init(source, frontend.outputs.display_of(&output).map(Subject::panel));
        }
        Ok(())
    }
}

impl Object<ToplevelSources> for () {
    fn request(&self, _: &mut Frontend, call: Call<ToplevelSources>, request: toplevel_sources::Request) -> Handled {
        if let toplevel_sources::Request::CreateSource { source, toplevel_handle } = request {
            call.init.init(source, toplevel_handle.data::<TaskId>().copied().map(Subject::Task));
        }
        Ok(())
    }
}

impl Object<Manager> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<Manager>, request: manager::Request) -> Handled {
        match request {
            manager::Request::CreateSession { session, source, options } => {
                let options = options
                    .into_result()
                    .map_err(|_| Violation::new(manager::Error::InvalidOption, "the option is unknown"))?;
                let mut subject = source.data::<Option<Subject>>().copied().flatten();
                if let Some(Subject::Display { with_cursor, .. }) = &mut subject {
                    *with_cursor = options.contains(manager::Options::PaintCursors);
                }

                let stream = Stream::open(call.init.init(session, ()), call.session, subject, &frontend.camera());
                frontend.captures.image_copy.add(stream);
            }
            manager::Request::CreatePointerCursorSession { session, .. } => {
                call.init.init(session, ());
            }
            _ => {}
        }
        Ok(())
    }
}

/// The cursor can only be painted into a capture, so a session for it alone stops at once.
impl Object<CursorSession> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<CursorSession>, request: cursor_session::Request) -> Handled {
        if let cursor_session::Request::GetCaptureSession { session } = request {
            let stream = Stream::open(call.init.init(session, ()), call.session, None, &frontend.camera());
            frontend.captures.image_copy.add(stream);
        }
        Ok(())
    }
}

impl Object<Session> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<Session>, request: session::Request) -> Handled {
        let session::Request::CreateFrame { frame } = request else { return Ok(()) };
        let frame = call.init.init(frame, call.resource.id());
        let Some(stream) = frontend.captures.image_copy.0.get_mut(&call.resource.id()) else { return Ok(()) };

        stream.target = None;
        stream.stage = Stage::Preparing;
        ensure(stream.frame.replace(frame).is_none(), session::Error::DuplicateFrame, "the session has a frame already")
    }
}

/// A frame's data is its session.
impl Object<Frame> for ObjectId {
    fn request(&self, frontend: &mut Frontend, _: Call<Frame>, request: frame::Request) -> Handled {
        let Some(stream) =
            frontend.captures.image_copy.0.get_mut(self).filter(|_| !matches!(request, frame::Request::Destroy))
        else {
            return Ok(());
        };

        ensure(stream.stage == Stage::Preparing, frame::Error::AlreadyCaptured, "the frame was captured already")?;

        match request {
            frame::Request::AttachBuffer { buffer } => {
                stream.target = buffer.data::<ShmBuffer>().map(|buffer| buffer.pixels.clone());
            }
            // All of the buffer is written every time.
            frame::Request::DamageBuffer { x, y, width, height } => {
                ensure(
                    x >= 0 && y >= 0 && width > 0 && height > 0,
                    frame::Error::InvalidBufferDamage,
                    "the damage is not within a buffer",
                )?;
            }
            frame::Request::Capture => {
                ensure(stream.target.is_some(), frame::Error::NoBuffer, "the frame has no buffer")?;
                stream.stage = Stage::Waiting;
            }
            _ => {}
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, _: &Frame, _: ClientId) {
        if let Some(stream) = frontend.captures.image_copy.0.get_mut(self) {
            stream.frame = None;
            stream.target = None;
        }
    }
}

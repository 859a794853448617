//! `fanlight_organizer_v1`: lets a system UI watch and arrange tasks.

use std::collections::BTreeMap;
use std::rc::Rc;

use fanlight_protocol::server::fanlight_organizer_v1::{Error, FanlightOrganizerV1, Request};
use fanlight_protocol::server::fanlight_reply_v1::FanlightReplyV1;
use fanlight_protocol::{Rect, Refusal, ResultCode, TaskInfo, WindowingMode, from_millionths};
use wayland_server::Resource;
use wayland_server::backend::ClientId;
use wayland_server::protocol::wl_buffer::WlBuffer;

use super::{known, optional_rect, reply};
use crate::activity::Command;
use crate::id::{DisplayId, SessionId, TaskId, WindowId};
use crate::permission::Permission;
use crate::wayland::buffer::ShmBuffer;
use crate::wayland::connection::Clients;
use crate::wayland::object::{Call, Handled, Object, shortened};
use crate::wayland::{ClientCapture, Frontend, Notice, Subject};
use crate::wm::WindowManager;

#[derive(Default, PartialEq)]
struct Report {
    tasks: BTreeMap<u32, TaskInfo>,
    dividers: BTreeMap<DisplayId, Rect>,
}

struct Organizer {
    session: SessionId,
    resource: FanlightOrganizerV1,
    told: Option<Rc<Report>>,
}

#[derive(Default)]
pub(in crate::wayland) struct Organizers(Vec<Organizer>);

impl Organizers {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Tells each what has changed, and returns whether all could be told. One that is not reading hears it all later.
    pub fn publish(&mut self, tasks: Vec<TaskInfo>, wm: &WindowManager, clients: &Clients) -> bool {
        let tasks = tasks.into_iter().map(|task| (task.id, task)).collect();
        let dividers = wm.displays().filter_map(|(id, display)| Some((id, display.divider()?))).collect();
        let report = Rc::new(Report { tasks, dividers });

        let mut is_complete = true;
        for Organizer { session, resource, told } in &mut self.0 {
            if !wm.may(*session, Permission::ManageTasks) {
                continue;
            }

            if clients.is_backed_up(*session) {
                is_complete = false;
            } else if told.as_ref() != Some(&report) {
                send_changes(resource, &told.replace(report.clone()).unwrap_or_default(), &report);
            }
        }
        is_complete
    }
}

impl Object<FanlightOrganizerV1> for () {
    fn bound(&self, frontend: &mut Frontend, organizer: FanlightOrganizerV1, session: SessionId) {
        frontend.native.organizers.0.push(Organizer { session, resource: organizer.clone(), told: None });
        frontend.publish_tasks_anew();
        for (window, reason) in &frontend.native.complaints {
            frontend.complain(&organizer, *window, reason);
        }
    }

    fn request(&self, frontend: &mut Frontend, call: Call<FanlightOrganizerV1>, request: Request) -> Handled {
        frontend.settle();
        let task = |id: u32| TaskId(id.into());
        let display = |id: u32| DisplayId(id.into());
        let mode = |value: u32| known("a windowing mode", value, WindowingMode::from_wire, Error::InvalidValue);

        let (reply, command) = match request {
            Request::GoHome { reply } => (reply, Command::Home),
            Request::GoBack { reply } => (reply, Command::Back),
            Request::FocusTask { reply, task: id } => (reply, Command::Focus(task(id))),
            Request::CloseTask { reply, task: id } => (reply, Command::Close(task(id))),
            Request::MinimizeTask { reply, task: id } => (reply, Command::Minimize(task(id))),
            Request::MaximizeTask { reply, task: id, maximized } => {
                (reply, Command::Maximize(task(id), maximized != 0))
            }
            Request::SetTaskMode { reply, task: id, windowing_mode, left, top, right, bottom } => {
                let bounds = optional_rect(left, top, right, bottom);
                (reply, Command::SetMode(task(id), mode(windowing_mode)?, bounds))
            }
            Request::Split { reply, first, second } => (reply, Command::Split([first, second].map(task))),
            Request::SetSplitRatio { reply, display: id, ratio } => {
                (reply, Command::SetSplitRatio(display(id), from_millionths(ratio)))
            }
            Request::MoveTask { reply, task: id, display: to } => (reply, Command::Move(task(id), display(to))),
            Request::SetDisplayMode { reply, display: id, windowing_mode } => {
                (reply, Command::SetDisplayMode(display(id), mode(windowing_mode)?))
            }
            Request::LockTask { reply, task: id } => (reply, Command::Lock(task(id))),
            Request::Unlock { reply } => (reply, Command::Unlock),
            Request::CaptureTask { reply, task: id, buffer } => {
                frontend.capture_for(call.session, Subject::Task(task(id)), &buffer, call.init.init(reply, ()));
                return Ok(());
            }
            Request::KillClient { reply, window } => {
                let outcome = frontend.doom_client_of(WindowId(window.into()), call.session);
                frontend.answer(call.init.init(reply, ()), outcome);
                return Ok(());
            }
            _ => return Ok(()),
        };

        let permitted = frontend.model.wm.permissions(call.session).require(Permission::ManageTasks, "arranging tasks");
        let outcome = permitted.and_then(|()| frontend.command_tasks(command));
        frontend.answer(call.init.init(reply, ()), outcome);
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, organizer: &FanlightOrganizerV1, _: ClientId) {
        frontend.native.organizers.0.retain(|other| other.resource != *organizer);
    }
}

impl Frontend {
    pub fn request_recents(&self) {
        let display = self.model.wm.focused_display().0 as u32;
        for organizer in self.organizers() {
            organizer.recents_requested(display);
        }
    }

    fn doom_client_of(&mut self, window: WindowId, asker: SessionId) -> Result<(), Refusal> {
        self.model.wm.permissions(asker).require(Permission::ManageTasks, "ending an app")?;
        let missing = || Refusal::new(ResultCode::InvalidParams, format!("there is no window {window}"));
        self.notices.push(Notice::Kill(self.model.wm.window(window).ok_or_else(missing)?.session));
        Ok(())
    }

    pub(super) fn organizers(&self) -> impl Iterator<Item = &FanlightOrganizerV1> {
        let allowed =
            self.native.organizers.0.iter().filter(|own| self.model.wm.may(own.session, Permission::ManageTasks));
        allowed.map(|own| &own.resource)
    }

    pub(super) fn capture_for(
        &mut self,
        session: SessionId,
        subject: Subject,
        buffer: &WlBuffer,
        reply: FanlightReplyV1,
    ) {
        let failure = || {
            Refusal::new(
                ResultCode::InvalidParams,
                "there is no such thing to capture, or the buffer cannot be written to",
            )
        };

        let permitted = self.model.wm.permissions(session).require(Permission::Capture, "a capture");

        match permitted.and_then(|()| buffer.data::<ShmBuffer>().ok_or_else(failure)) {
            Ok(buffer) => {
                let answer = move |time: Option<_>| reply::send(&reply, time.map(drop).ok_or_else(failure));
                self.captures.due.push(ClientCapture::new(subject, buffer.pixels.clone(), answer));
            }
            Err(refusal) => reply::send(&reply, Err::<(), _>(refusal)),
        }
    }
}

fn send_changes(organizer: &FanlightOrganizerV1, old: &Report, new: &Report) {
    for id in old.tasks.keys().filter(|id| !new.tasks.contains_key(id)) {
        organizer.task_removed(*id);
    }

    for task in new.tasks.values().filter(|task| old.tasks.get(&task.id) != Some(task)) {
        let [app_id, label, title, icon] =
            [&task.app_id, &task.label, &task.title, &task.icon].map(|text| shortened(text));
        let Rect { left, top, right, bottom } = task.bounds;
        let mode = task.windowing_mode as u32;
        let flags = task.flags.bits();

        organizer.task(
            task.id,
            task.display,
            task.position,
            app_id,
            label,
            title,
            icon,
            task.token.clone(),
            mode,
            flags,
            left,
            top,
            right,
            bottom,
        );
    }

    let ended = old.dividers.keys().filter(|id| !new.dividers.contains_key(id)).map(|id| (id, &Rect::EMPTY));
    for (display, gap) in new.dividers.iter().filter(|(id, gap)| old.dividers.get(id) != Some(gap)).chain(ended) {
        organizer.divider(display.0 as u32, gap.left, gap.top, gap.right, gap.bottom);
    }
    organizer.done();
}

//! `fanlight_activity_manager_v1`: making activities, starting them, and offering to run them.

use fanlight_protocol::server::fanlight_activity_manager_v1::{Error, FanlightActivityManagerV1, Request};
use fanlight_protocol::{
    ActivityFlags, ActivityType, BUNDLE_LIMITS, Intent, IntentFlags, Refusal, ResultCode, WindowingMode,
};
use wayland_server::Resource;
use wayland_server::backend::ClientId;

use super::bundle::Entries;
use super::{bundle, known, optional_rect};
use crate::activity::{Newcomer, StartRequest};
use crate::id::{DisplayId, SessionId, TokenId};
use crate::model::Model;
use crate::permission::Permission;
use crate::wayland::Frontend;
use crate::wayland::object::{Call, Handled, Object, Violation};
use crate::wm::TaskRequest;

impl Object<FanlightActivityManagerV1> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<FanlightActivityManagerV1>, request: Request) -> Handled {
        // What may be done depends on what is in sight.
        frontend.settle();
        let session = call.session;
        let invalid = Error::InvalidValue;

        match request {
            Request::CreateActivity {
                id,
                app_id,
                caller,
                flags,
                display,
                activity_type,
                windowing_mode,
                left,
                top,
                right,
                bottom,
            } => {
                let flags = known("activity flags", flags, ActivityFlags::from_bits, invalid)?;
                let user = frontend.model.wm.session(session).map(|session| session.user).unwrap_or_default();

                let task = TaskRequest {
                    activity_type: known("an activity type", activity_type, ActivityType::from_wire, invalid)?,
                    mode: optional_mode(windowing_mode)?,
                    bounds: optional_rect(left, top, right, bottom),
                    is_always_on_top: flags.contains(ActivityFlags::ALWAYS_ON_TOP),
                    ..TaskRequest::new(DisplayId(display.into()), user)
                };

                let newcomer = Newcomer {
                    translucent: flags.contains(ActivityFlags::TRANSLUCENT),
                    stays_behind: flags.contains(ActivityFlags::IN_BACKGROUND),
                    ..Newcomer::new(session, frontend.clients.since(session), app_id, task)
                };

                match frontend.create_activity(newcomer, caller) {
                    Ok(activity) => frontend.introduce(activity, call.init.init(id, Some(activity))),
                    Err(refusal) => call.init.init(id, None::<TokenId>).refused(refusal.code as i32, refusal.reason),
                }
                frontend.settle();
            }
            Request::CreateBundle { id } => {
                call.init.init(id, Entries::default());
            }
            Request::Attach { reply, app_id } => {
                let outcome = frontend.attach(session, call.resource, &app_id);
                frontend.answer(call.init.init(reply, ()), outcome);
            }
            Request::StartActivity {
                reply,
                app_id,
                activity,
                data,
                flags,
                extras,
                caller,
                request_code,
                activation,
                display,
                windowing_mode,
            } => {
                let flags = known("intent flags", flags, IntentFlags::from_bits, invalid)?;
                let mut intent = Intent::new(app_id).activity(activity).data(data).flags(flags);
                intent.extras = bundle::copy_of(extras).unwrap_or_default();

                let request = StartRequest {
                    intent,
                    caller: caller.and_then(|caller| *caller.data::<Option<TokenId>>()?),
                    request_code: Some(request_code).filter(|code| *code >= 0),
                    display: u64::try_from(display).ok().map(DisplayId),
                    mode: optional_mode(windowing_mode)?,
                    ..StartRequest::default()
                };

                let outcome =
                    frontend.check_start(session, &request, activation).and_then(|()| frontend.start_activity(request));
                frontend.answer(call.init.init(reply, ()), outcome.map(|started| started.result as u32));
            }
            Request::GetActivationToken { reply } => {
                let outcome = frontend.issue_activation(session);
                frontend.answer(call.init.init(reply, ()), outcome);
            }
            _ => {}
        }
        Ok(())
    }

    fn destroyed(&self, frontend: &mut Frontend, manager: &FanlightActivityManagerV1, _: ClientId) {
        for (session, _) in frontend.native.attached.extract_if(|_, other| other == manager) {
            frontend.model.activities.detach(session);
        }
    }
}

fn optional_mode(value: u32) -> Result<Option<WindowingMode>, Violation> {
    (value != 0).then(|| known("a windowing mode", value, WindowingMode::from_wire, Error::InvalidValue)).transpose()
}

impl Frontend {
    fn create_activity(&mut self, mut newcomer: Newcomer, caller: Option<String>) -> Result<TokenId, Refusal> {
        let Model { wm, activities, .. } = &mut self.model;
        let task = newcomer.task;
        newcomer.caller = caller.map(|caller| wm.resolve_activity(&caller)).transpose()?;

        if newcomer.caller.is_none() {
            if task.activity_type != ActivityType::Standard
                || task.mode.is_some_and(|mode| mode != WindowingMode::Fullscreen)
            {
                wm.permissions(newcomer.session)
                    .require(Permission::ManageTasks, "a task that is not standard and fullscreen")?;
            }

            wm.check_display(task.display, newcomer.session)?;
        }

        activities.adopt(wm, newcomer, self.clock.now())
    }

    fn attach(
        &mut self,
        session: SessionId,
        manager: &FanlightActivityManagerV1,
        app_id: &str,
    ) -> Result<u32, Refusal> {
        self.require_unless_own(session, app_id, Permission::ManageTasks, "running another app's activities")?;
        self.native.attached.insert(session, manager.clone());
        Ok(self.model.activities.attach(app_id.into(), session) as u32)
    }

    fn check_start(
        &mut self,
        session: SessionId,
        request: &StartRequest,
        activation: Option<String>,
    ) -> Result<(), Refusal> {
        let intent = &request.intent;
        let (_, max_bytes) = BUNDLE_LIMITS;

        if [&intent.app_id, &intent.activity, &intent.data].iter().any(|text| text.len() > max_bytes) {
            return Err(Refusal::new(
                ResultCode::InvalidParams,
                format!("an intent's texts can have {max_bytes} bytes each"),
            ));
        }

        self.require_unless_own(session, &intent.app_id, Permission::StartApps, "starting another app")?;

        let Model { wm, activities, .. } = &mut self.model;
        if request.mode.is_some() {
            wm.permissions(session).require(Permission::ManageTasks, "naming a windowing mode")?;
        }

        if let Some(display) = request.display {
            wm.check_display(display, session)?;
        }

        activities.check_foreground(wm, session, self.clients.since(session), activation.as_deref(), self.clock.now())
    }

    fn require_unless_own(
        &self,
        session: SessionId,
        app_id: &str,
        permission: Permission,
        action: &str,
    ) -> Result<(), Refusal> {
        let is_own = self.model.wm.session(session).is_some_and(|session| *session.app.name == *app_id);
        if is_own { Ok(()) } else { self.model.wm.permissions(session).require(permission, action) }
    }
}

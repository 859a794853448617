//! `fanlight_activity_v1`: one activity's requests, and its lifecycle.

use fanlight_protocol::server::fanlight_activity_v1::{Error, FanlightActivityV1, Request};
use fanlight_protocol::{Bundle, Intent, OrientationRequest, Refusal, ResultCode, WindowingMode};
use wayland_server::Resource;
use wayland_server::backend::ClientId;

use super::{bundle, known};
use crate::activity::{Command, Effect};
use crate::id::{SessionId, TokenId};
use crate::model::Model;
use crate::wayland::Frontend;
use crate::wayland::object::{Call, Handled, Object};

/// An activity that was refused has no id.
impl Object<FanlightActivityV1> for Option<TokenId> {
    fn request(&self, frontend: &mut Frontend, call: Call<FanlightActivityV1>, request: Request) -> Handled {
        frontend.settle();
        let live = self.filter(|activity| frontend.native.activities.get(activity) == Some(call.resource));
        let gone = || Refusal::new(ResultCode::AppExiting, "the activity is gone");
        let Model { wm, activities, .. } = &mut frontend.model;
        let now = frontend.clock.now();

        match (request, live) {
            (Request::BringToFront { reply, activation }, _) => {
                let outcome = live
                    .ok_or_else(gone)
                    .and_then(|activity| activities.activate(wm, activity, activation.as_deref(), now));
                frontend.answer(call.init.init(reply, ()), outcome);
            }
            (Request::EnterPictureInPicture { reply }, _) => {
                let outcome = live.ok_or_else(gone).and_then(|activity| frontend.pin(activity));
                frontend.answer(call.init.init(reply, ()), outcome);
            }
            (Request::Acknowledge { serial, state }, Some(activity)) => {
                activities.acknowledge(wm, activity, serial, bundle::copy_of(state), now);
            }
            (Request::Finish { result_code, data }, Some(activity)) => {
                activities.finish(wm, activity, result_code, bundle::copy_of(data).unwrap_or_default());
            }
            (Request::SetHandlesBack { handles }, Some(activity)) => {
                activities.set_handles_back(activity, handles != 0);
            }
            (Request::SetTitleBar { wanted }, Some(activity)) => activities.set_wants_title_bar(activity, wanted != 0),
            (Request::SetOrientation { orientation }, Some(activity)) => wm.request_orientation(
                activity,
                known("an orientation", orientation, OrientationRequest::from_wire, Error::InvalidValue)?,
            ),
            (Request::Destroy, Some(activity)) => activities.remove(wm, activity, now),
            _ => {}
        }

        frontend.settle();
        Ok(())
    }

    /// What becomes of a dead client's activities is decided for all of them together.
    fn destroyed(&self, frontend: &mut Frontend, resource: &FanlightActivityV1, _: ClientId) {
        if let Some(activity) = self.filter(|activity| frontend.native.activities.get(activity) == Some(resource)) {
            frontend.native.activities.remove(&activity);
        }
    }
}

impl Frontend {
    pub(super) fn introduce(&mut self, activity: TokenId, resource: FanlightActivityV1) {
        resource.created(self.model.wm.handle_of(activity).map(|handle| handle.to_string()).unwrap_or_default());
        self.native.activities.insert(activity, resource);
    }

    /// Gives nothing where there is no more to send, or nobody to send it to.
    pub(in crate::wayland) fn tell_native_activity(&mut self, effect: Effect) -> Option<()> {
        match effect {
            Effect::Launch { activity, session, intent, saved_state } => {
                let resource = self.launch_in(session, activity)?;
                send_intent(&resource, intent);
                send_entries(&resource, saved_state?);
                resource.saved_state();
            }
            Effect::Step { activity, step, serial } => {
                self.native.activities.get(&activity)?.lifecycle(step as u32, serial);
            }
            Effect::NewIntent { activity, intent } => send_intent(self.native.activities.get(&activity)?, intent),
            Effect::Result { activity, request_code, result_code, data } => {
                let resource = self.native.activities.get(&activity)?;
                send_entries(resource, data);
                resource.result(request_code, result_code);
            }
            Effect::Back(activity) => self.native.activities.get(&activity)?.back(),
            Effect::Removed(activity) => self.native.activities.remove(&activity)?.removed(),
            _ => {}
        }
        Some(())
    }

    fn launch_in(&mut self, session: SessionId, activity: TokenId) -> Option<FanlightActivityV1> {
        let manager = self.native.attached.get(&session)?;
        let resource: FanlightActivityV1 =
            manager.client()?.create_resource::<_, _, Self>(&self.handle, manager.version(), Some(activity)).ok()?;

        manager.launch(&resource);
        self.introduce(activity, resource.clone());
        Some(resource)
    }

    fn pin(&mut self, activity: TokenId) -> Result<(), Refusal> {
        let in_front = self.model.wm.activity_record(activity).filter(|activity| activity.is_in_front);
        let task = in_front.ok_or_else(|| Refusal::new(ResultCode::Blocked, "the activity is not in front"))?.task;
        self.command_tasks(Command::SetMode(task, WindowingMode::Pinned, None))
    }
}

fn send_intent(resource: &FanlightActivityV1, intent: Intent) {
    send_entries(resource, intent.extras);
    resource.intent(intent.app_id, intent.activity, intent.data, intent.flags.bits());
}

fn send_entries(resource: &FanlightActivityV1, bundle: Bundle) {
    for (key, value) in bundle {
        resource.entry(key, value);
    }
}

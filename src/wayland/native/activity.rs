//! `fanlight_activity_manager_v1` and `fanlight_activity_v1`.

use fanlight_protocol::server::fanlight_activity_manager_v1::{Error, FanlightActivityManagerV1, Request};
use fanlight_protocol::server::fanlight_activity_v1::{self, FanlightActivityV1};
use fanlight_protocol::{ActivityFlags, ActivityType, Rect, WindowingMode};

use super::known;
use crate::id::{DisplayId, TokenId};
use crate::wayland::Frontend;
use crate::wayland::object::{Call, Handled, Object};
use crate::wm::ActivityRequest;

impl Object<FanlightActivityManagerV1> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<'_, '_, FanlightActivityManagerV1>,
        request: Request,
    ) -> Handled {
        let Request::CreateActivity {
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
        } = request
        else {
            return Ok(());
        };

        let request = ActivityRequest {
            caller,
            flags: known("activity flags", flags, ActivityFlags::from_bits, Error::InvalidValue)?,
            activity_type: known("an activity type", activity_type, ActivityType::from_wire, Error::InvalidValue)?,
            windowing_mode: known("a windowing mode", windowing_mode, WindowingMode::from_wire, Error::InvalidValue)?,
            bounds: Some(Rect::new(left, top, right, bottom)).filter(|bounds| *bounds != Rect::EMPTY),
            ..ActivityRequest::new(app_id, DisplayId(display.into()))
        };

        match frontend.model.wm.create_activity(call.session, request) {
            Ok((activity, handle)) => call.init.init(id, Some(activity)).created(handle.to_string()),
            Err(refusal) => call.init.init(id, None::<TokenId>).refused(refusal.code as i32, refusal.reason),
        }
        frontend.settle();
        Ok(())
    }
}

/// A client that dies has its activities finished with the rest of its session.
impl Object<FanlightActivityV1> for Option<TokenId> {
    fn request(
        &self,
        frontend: &mut Frontend,
        _: Call<'_, '_, FanlightActivityV1>,
        request: fanlight_activity_v1::Request,
    ) -> Handled {
        if let (fanlight_activity_v1::Request::Destroy, Some(activity)) = (request, *self) {
            frontend.model.wm.retire_token(activity, frontend.clock.now());
            frontend.settle();
        }
        Ok(())
    }
}

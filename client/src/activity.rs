//! Activities: making one, starting others, and finishing.

use std::fmt;
use std::rc::{Rc, Weak};

use fanlight_protocol::client::fanlight_activity_v1::FanlightActivityV1;
use fanlight_protocol::{
    ActivityFlags, ActivityType, Bundle, Intent, IntentFlags, LayoutParams, OrientationRequest, Rect, Refusal,
    ResultCode, StartResult, WindowType, WindowingMode,
};

use crate::error::Error;
use crate::ids::ActivityId;
use crate::inbox::ActivityTag;
use crate::params::{text, with_bundle};
use crate::wire::Wire;

/// Where a new activity goes. Start from the default, and set what differs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ActivityOptions {
    /// The token of an activity whose task it joins. The fields after `flags` then do not apply.
    pub caller: Option<String>,
    pub flags: ActivityFlags,
    pub display: u32,
    /// Anything but a standard, fullscreen task takes `manage-tasks`.
    pub activity_type: ActivityType,
    /// Unset is the display's.
    pub windowing_mode: Option<WindowingMode>,
    pub bounds: Option<Rect>,
}

/// How an activity is started. Start from the default, and set what differs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StartOptions<'a> {
    pub caller: Option<&'a Activity>,
    /// Asks that the caller be sent a result with this code.
    pub request_code: Option<u16>,
    /// Lets an app in the background come to the front. See [`Session::activation_token`](crate::Session::activation_token).
    pub activation: Option<String>,
    pub display: Option<u32>,
    /// Takes `manage-tasks`.
    pub windowing_mode: Option<WindowingMode>,
}

/// One screen of an app. Dropping it removes it and its windows, whichever process added them.
#[must_use = "dropping an activity removes it"]
pub struct Activity {
    wire: Weak<Wire>,
    proxy: FanlightActivityV1,
    id: ActivityId,
    token: String,
}

impl Activity {
    pub(crate) fn new(wire: Weak<Wire>, proxy: FanlightActivityV1, id: ActivityId, token: String) -> Self {
        Self { wire, proxy, id, token }
    }

    pub(crate) fn create(wire: &Rc<Wire>, app_id: &str, options: &ActivityOptions) -> Result<Self, Error> {
        let app_id = text("the app id", app_id)?;
        let caller = options.caller.as_deref().map(|caller| text("the caller", caller)).transpose()?;
        let kind = options.activity_type as u32;
        let mode = options.windowing_mode.map_or(0, |mode| mode as u32);
        let flags = options.flags.bits();
        let display = options.display;
        let tag = ActivityTag::issue();
        let id = tag.id;
        let token = tag.token.clone();
        let Rect { left, top, right, bottom } = options.bounds.unwrap_or_default();

        let proxy = wire.activities.create_activity(
            app_id,
            caller,
            flags,
            display,
            kind,
            mode,
            left,
            top,
            right,
            bottom,
            &wire.events,
            tag,
        );

        let mut activity = Self::new(Rc::downgrade(wire), proxy, id, String::new());
        activity.token = wire.wait_for(|| token.get().cloned())??;
        Ok(activity)
    }

    /// What events call it.
    pub fn id(&self) -> ActivityId {
        self.id
    }

    /// Whoever has this can add windows to the activity. It can be handed to another process.
    pub fn token(&self) -> &str {
        &self.token
    }

    /// The parameters of its main window.
    pub fn base_window(&self) -> LayoutParams {
        LayoutParams::new(WindowType::BASE_APPLICATION).token(self.token())
    }

    /// The parameters of a centred dialog.
    pub fn dialog(&self, width: i32, height: i32) -> LayoutParams {
        LayoutParams::new(WindowType::APPLICATION).token(self.token()).size(width, height)
    }

    /// Starts another activity, over this one unless the intent's flags or its launch mode say otherwise.
    pub fn start(&self, intent: &Intent) -> Result<StartResult, Error> {
        start(&*self.wire()?, intent, &StartOptions { caller: Some(self), ..StartOptions::default() })
    }

    /// Likewise, and an [`Event::ActivityResult`](crate::Event::ActivityResult) comes when that finishes.
    pub fn start_for_result(&self, intent: &Intent, request_code: u16) -> Result<StartResult, Error> {
        start(
            &*self.wire()?,
            intent,
            &StartOptions { caller: Some(self), request_code: Some(request_code), ..StartOptions::default() },
        )
    }

    /// Leaves the back stack. Its last steps follow, and then [`Event::ActivityRemoved`](crate::Event::ActivityRemoved).
    pub fn finish(&self, result_code: i32, data: &Bundle) -> Result<(), Error> {
        let wire = self.wire()?;
        with_bundle(&wire, data, |data| self.proxy.finish(result_code, Some(data)))?;
        wire.flush()
    }

    /// From the background, this takes an activation token or `manage-tasks`.
    pub fn bring_to_front(&self, activation: Option<&str>) -> Result<(), Error> {
        let activation = activation.map(|token| text("the token", token)).transpose()?;
        self.wire()?.ask(|events, answer| self.proxy.bring_to_front(activation, events, answer)).map(drop)
    }

    /// Shrinks its task into a corner, above all others. It must be in front.
    pub fn enter_picture_in_picture(&self) -> Result<(), Error> {
        self.wire()?.ask(|events, answer| self.proxy.enter_picture_in_picture(events, answer)).map(drop)
    }

    /// Makes going back an [`Event::Back`](crate::Event::Back), instead of leaving the activity.
    pub fn set_handles_back(&self, handles: bool) {
        self.proxy.set_handles_back(handles.into());
        self.flush();
    }

    /// Turns the display while this is the topmost fullscreen activity.
    pub fn set_orientation(&self, orientation: OrientationRequest) {
        self.proxy.set_orientation(orientation as u32);
        self.flush();
    }

    /// Whether the compositor gives its freeform task a title bar, as it does by default.
    pub fn set_title_bar(&self, wanted: bool) {
        self.proxy.set_title_bar(wanted.into());
        self.flush();
    }

    fn wire(&self) -> Result<Rc<Wire>, Error> {
        self.wire.upgrade().ok_or_else(|| Error::lost("the session was dropped"))
    }

    fn flush(&self) {
        if let Some(wire) = self.wire.upgrade() {
            wire.flush_quietly();
        }
    }
}

impl Drop for Activity {
    fn drop(&mut self) {
        self.proxy.destroy();
        self.flush();
    }
}

impl fmt::Debug for Activity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Activity").field("id", &self.id).finish_non_exhaustive()
    }
}

pub(crate) fn start(wire: &Wire, intent: &Intent, options: &StartOptions<'_>) -> Result<StartResult, Error> {
    let app_id = text("the app id", &intent.app_id)?;
    let activity = text("the activity", &intent.activity)?;
    let data = text("the data", &intent.data)?;

    let activation = options
        .activation
        .as_deref()
        .filter(|token| token.len() <= 256)
        .map(|token| text("the token", token))
        .transpose()?;
    let display = options
        .display
        .map_or(Ok(-1), i32::try_from)
        .map_err(|_| Refusal::new(ResultCode::InvalidDisplay, "there is no such display"))?;

    let flags = (intent.flags & IntentFlags::all()).bits();
    let mode = options.windowing_mode.map_or(0, |mode| mode as u32);
    let caller = options.caller.map(|caller| &caller.proxy);
    let request_code = options.request_code.map_or(-1, i32::from);

    let (result, _) = with_bundle(wire, &intent.extras, |extras| {
        wire.ask(|events, answer| {
            wire.activities.start_activity(
                app_id,
                activity,
                data,
                flags,
                Some(extras),
                caller,
                request_code,
                activation,
                display,
                mode,
                events,
                answer,
            )
        })
    })??;

    Ok(StartResult::from_wire(result).unwrap_or_default())
}

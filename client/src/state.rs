//! What the compositor's events are gathered into, apart from those of windows.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Weak;
use std::sync::{Arc, OnceLock};

use fanlight_protocol::client::fanlight_bundle_v1::FanlightBundleV1;
use fanlight_protocol::client::fanlight_layout_params_v1::FanlightLayoutParamsV1;
use fanlight_protocol::client::fanlight_reply_v1::{self, FanlightReplyV1};
use fanlight_protocol::client::fanlight_session_v1::{self, FanlightSessionV1};
use fanlight_protocol::client::fanlight_token_v1::{self, FanlightTokenV1};
use fanlight_protocol::client::fanlight_window_id_v1::{self, FanlightWindowIdV1};
use fanlight_protocol::client::fanlight_window_manager_v1::FanlightWindowManagerV1;
use fanlight_protocol::{DisplayFlags, Refusal, ResultCode, Size, from_millionths};
use wayland_client::delegate_noop;
use wayland_client::globals::GlobalListContents;
use wayland_client::protocol::wl_callback::WlCallback;
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_region::WlRegion;
use wayland_client::protocol::wl_registry::WlRegistry;
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::protocol::wl_shm::WlShm;
use wayland_client::protocol::wl_shm_pool::WlShmPool;
use wayland_client::protocol::wl_surface::WlSurface;

use crate::exchange::Exchange;
use crate::lifecycle::ActivityState;
use crate::link::Link;
use crate::organizer::Tasks;
use crate::text_input::TextInput;
use crate::window_state::WindowState;
use crate::{ActivityId, Display, Event, ObserverId, WindowId};

#[derive(Default)]
pub(crate) struct State {
    pub events: VecDeque<Event>,
    pub windows: BTreeMap<WindowId, WindowState>,
    pub displays: BTreeMap<u32, Display>,
    pub activities: BTreeMap<ActivityId, ActivityState>,
    pub tasks: Tasks,
    pub seat: Option<WlSeat>,
    pub text: TextInput,
    pub exchange: Exchange,
    /// For the handles that events carry.
    pub link: Weak<Link>,
    pub animator_scale: f32,
    pub is_synced: bool,
    last_id: u64,
}

impl State {
    pub fn issue_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }
}

/// What a `fanlight_reply_v1` brings.
pub(crate) type Answer = Arc<OnceLock<Result<(u32, String), Refusal>>>;

/// The answer to a request for a token.
pub(crate) type Granted = Arc<OnceLock<Result<String, Refusal>>>;

pub(crate) fn refusal(code: i32, reason: String) -> Refusal {
    Refusal::new(ResultCode::from_wire(code), reason)
}

/// Handles an interface's events, without the arguments that no handler here needs.
macro_rules! on_event {
    ($interface:ty, $data:ty, |$state:pat_param, $event:pat_param, $user_data:pat_param| $body:expr) => {
        $crate::state::on_event!($interface, $data, |$state, _, $event, $user_data| $body);
    };
    ($interface:ty, $data:ty, |$state:pat_param, $proxy:pat_param, $event:pat_param, $user_data:pat_param| $body:expr) => {
        impl wayland_client::Dispatch<$interface, $data> for $crate::state::State {
            fn event(
                $state: &mut Self,
                $proxy: &$interface,
                $event: <$interface as wayland_client::Proxy>::Event,
                $user_data: &$data,
                _: &wayland_client::Connection,
                _: &wayland_client::QueueHandle<Self>,
            ) {
                $body
            }
        }
    };
}
pub(crate) use on_event;

on_event!(WlRegistry, GlobalListContents, |_, _, _| ());
on_event!(WlSurface, WindowId, |_, _, _| ());
on_event!(WlCallback, (), |state, _, _| state.is_synced = true);

on_event!(FanlightSessionV1, (), |state, event, _| match event {
    fanlight_session_v1::Event::Display { display: id, name, width, height, density, flags } => {
        let display = Display {
            id,
            name,
            size: Size::new(width, height),
            density,
            flags: DisplayFlags::from_bits_truncate(flags),
        };
        if state.displays.insert(id, display.clone()).as_ref() != Some(&display) {
            state.events.push_back(Event::Display(display));
        }
    }
    fanlight_session_v1::Event::AnimatorScale { scale } => state.animator_scale = from_millionths(scale),
    fanlight_session_v1::Event::DisplayRemoved { display } => {
        state.events.extend(state.displays.remove(&display).map(|_| Event::DisplayRemoved(display)));
    }
    _ => {}
});

on_event!(FanlightTokenV1, Granted, |_, event, granted| match event {
    fanlight_token_v1::Event::Created { token } => _ = granted.set(Ok(token)),
    fanlight_token_v1::Event::Refused { code, reason } => _ = granted.set(Err(refusal(code, reason))),
    _ => {}
});

on_event!(FanlightWindowIdV1, ObserverId, |state, event, observer| {
    if let fanlight_window_id_v1::Event::Focus { focused } = event {
        state.events.push_back(Event::FocusObserved(*observer, focused != 0));
    }
});

on_event!(FanlightReplyV1, Answer, |_, event, answer| match event {
    fanlight_reply_v1::Event::Done { value, text } => _ = answer.set(Ok((value, text))),
    fanlight_reply_v1::Event::Refused { code, reason } => _ = answer.set(Err(refusal(code, reason))),
    _ => {}
});

delegate_noop!(State: WlCompositor);
delegate_noop!(State: WlRegion);
delegate_noop!(State: WlShmPool);
delegate_noop!(State: ignore WlShm);
delegate_noop!(State: ignore WlSeat);
delegate_noop!(State: FanlightWindowManagerV1);
delegate_noop!(State: FanlightBundleV1);
delegate_noop!(State: FanlightLayoutParamsV1);

//! Where the compositor's events land. An answer goes straight to whoever waits for it, and the rest is queued.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use fanlight_protocol::client::fanlight_activity_manager_v1::{self, FanlightActivityManagerV1};
use fanlight_protocol::client::fanlight_activity_v1::{self, FanlightActivityV1};
use fanlight_protocol::client::fanlight_bundle_v1::FanlightBundleV1;
use fanlight_protocol::client::fanlight_choreographer_v1::{self, FanlightChoreographerV1};
use fanlight_protocol::client::fanlight_layout_params_v1::FanlightLayoutParamsV1;
use fanlight_protocol::client::fanlight_organizer_v1::{self, FanlightOrganizerV1};
use fanlight_protocol::client::fanlight_reply_v1::{self, FanlightReplyV1};
use fanlight_protocol::client::fanlight_session_v1::{self, FanlightSessionV1};
use fanlight_protocol::client::fanlight_surface_control_v1::{self, FanlightSurfaceControlV1};
use fanlight_protocol::client::fanlight_token_v1::{self, FanlightTokenV1};
use fanlight_protocol::client::fanlight_transaction_v1::{self, FanlightTransactionV1};
use fanlight_protocol::client::fanlight_window_id_v1::{self, FanlightWindowIdV1};
use fanlight_protocol::client::fanlight_window_manager_v1::FanlightWindowManagerV1;
use fanlight_protocol::client::fanlight_window_v1::{self, FanlightWindowV1};
use fanlight_protocol::{Refusal, ResultCode};
use wayland_client::globals::GlobalListContents;
use wayland_client::protocol::wl_callback::WlCallback;
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_data_device::{self, WlDataDevice};
use wayland_client::protocol::wl_data_device_manager::WlDataDeviceManager;
use wayland_client::protocol::wl_data_offer::{self, WlDataOffer};
use wayland_client::protocol::wl_region::WlRegion;
use wayland_client::protocol::wl_registry::WlRegistry;
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::protocol::wl_shm::WlShm;
use wayland_client::protocol::wl_shm_pool::WlShmPool;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Dispatch, Proxy, QueueHandle, delegate_noop, event_created_child};
use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_manager_v3::ZwpTextInputManagerV3;
use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_v3::{self, ZwpTextInputV3};

use crate::ids::{ActivityId, ObserverId, TransactionId, WindowId};
use crate::wait::now;

pub(crate) enum Message {
    Session(fanlight_session_v1::Event),
    Window(WindowId, fanlight_window_v1::Event),
    /// A window's frame callback came at this time.
    Frame(WindowId, Duration),
    Vsync(WindowId, fanlight_choreographer_v1::Event),
    Focus(ObserverId, fanlight_window_id_v1::Event),
    Transaction(TransactionId, FanlightTransactionV1, fanlight_transaction_v1::Event),
    Launch(FanlightActivityV1),
    Activity(FanlightActivityV1, fanlight_activity_v1::Event),
    Organizer(fanlight_organizer_v1::Event),
    Text(zwp_text_input_v3::Event),
    Exchange(wl_data_device::Event),
    DragEnded {
        was_taken: bool,
    },
}

#[derive(Default)]
pub(crate) struct Inbox {
    pub messages: VecDeque<Message>,
}

/// What a `fanlight_reply_v1` brings.
pub(crate) type Answer = Arc<OnceLock<Result<(u32, String), Refusal>>>;

/// The answer to a request for a token.
pub(crate) type Granted = Arc<OnceLock<Result<String, Refusal>>>;

pub(crate) type Synced = Arc<OnceLock<()>>;

pub(crate) struct ActivityTag {
    pub id: ActivityId,
    pub token: Granted,
}

impl ActivityTag {
    pub fn issue() -> Self {
        Self { id: ActivityId::issue(), token: Granted::default() }
    }
}

#[derive(Default)]
pub(crate) struct OfferedTypes(Mutex<Vec<String>>);

impl OfferedTypes {
    pub fn of(offer: &WlDataOffer) -> Vec<String> {
        offer.data::<Self>().map(|types| types.lock().clone()).unwrap_or_default()
    }

    fn lock(&self) -> MutexGuard<'_, Vec<String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) fn refusal(code: i32, reason: String) -> Refusal {
    Refusal::new(ResultCode::from_wire(code), reason)
}

/// Handles an interface's events, without the arguments that no handler here needs.
macro_rules! on_event {
    ($interface:ty, $data:ty, |$inbox:pat_param, $proxy:pat_param, $event:pat_param, $user_data:pat_param| $body:expr) => {
        impl wayland_client::Dispatch<$interface, $data> for $crate::inbox::Inbox {
            fn event(
                $inbox: &mut Self,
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

/// Queues every event of an interface.
macro_rules! queue {
    ($interface:ty, $data:ty, |$proxy:pat_param, $event:pat_param, $user_data:pat_param| $message:expr) => {
        on_event!($interface, $data, |inbox, $proxy, $event, $user_data| inbox.messages.push_back($message));
    };
}

queue!(FanlightSessionV1, (), |_, event, _| Message::Session(event));
queue!(FanlightWindowV1, WindowId, |_, event, id| Message::Window(*id, event));
queue!(WlCallback, WindowId, |_, _, id| Message::Frame(*id, now()));
queue!(FanlightChoreographerV1, WindowId, |_, event, id| Message::Vsync(*id, event));
queue!(FanlightWindowIdV1, ObserverId, |_, event, id| Message::Focus(*id, event));
queue!(FanlightTransactionV1, TransactionId, |proxy, event, id| Message::Transaction(*id, proxy.clone(), event));
queue!(FanlightOrganizerV1, (), |_, event, _| Message::Organizer(event));
queue!(ZwpTextInputV3, (), |_, event, _| Message::Text(event));

impl Dispatch<WlDataDevice, ()> for Inbox {
    fn event(
        inbox: &mut Self,
        _: &WlDataDevice,
        event: wl_data_device::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        inbox.messages.push_back(Message::Exchange(event));
    }

    event_created_child!(Inbox, WlDataDevice, [
        wl_data_device::EVT_DATA_OFFER_OPCODE => (WlDataOffer, OfferedTypes::default())
    ]);
}

impl Dispatch<FanlightActivityManagerV1, ()> for Inbox {
    fn event(
        inbox: &mut Self,
        _: &FanlightActivityManagerV1,
        event: fanlight_activity_manager_v1::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let fanlight_activity_manager_v1::Event::Launch { id } = event {
            inbox.messages.push_back(Message::Launch(id));
        }
    }

    event_created_child!(Inbox, FanlightActivityManagerV1, [
        fanlight_activity_manager_v1::EVT_LAUNCH_OPCODE => (FanlightActivityV1, ActivityTag::issue())
    ]);
}

on_event!(FanlightActivityV1, ActivityTag, |inbox, proxy, event, tag| match event {
    fanlight_activity_v1::Event::Created { token } => _ = tag.token.set(Ok(token)),
    fanlight_activity_v1::Event::Refused { code, reason } => _ = tag.token.set(Err(refusal(code, reason))),
    event => inbox.messages.push_back(Message::Activity(proxy.clone(), event)),
});

on_event!(FanlightTokenV1, Granted, |_, _, event, granted| match event {
    fanlight_token_v1::Event::Created { token } => _ = granted.set(Ok(token)),
    fanlight_token_v1::Event::Refused { code, reason } => _ = granted.set(Err(refusal(code, reason))),
    _ => {}
});

on_event!(FanlightReplyV1, Answer, |_, _, event, answer| match event {
    fanlight_reply_v1::Event::Done { value, text } => _ = answer.set(Ok((value, text))),
    fanlight_reply_v1::Event::Refused { code, reason } => _ = answer.set(Err(refusal(code, reason))),
    _ => {}
});

on_event!(FanlightSurfaceControlV1, Answer, |_, _, event, answer| match event {
    fanlight_surface_control_v1::Event::Created { number } => _ = answer.set(Ok((number, String::new()))),
    fanlight_surface_control_v1::Event::Refused { code, reason } => _ = answer.set(Err(refusal(code, reason))),
    _ => {}
});

on_event!(WlDataOffer, OfferedTypes, |_, _, event, types| {
    if let wl_data_offer::Event::Offer { mime_type } = event {
        types.lock().push(mime_type);
    }
});

on_event!(WlCallback, Synced, |_, _, _, synced| _ = synced.set(()));
on_event!(WlRegistry, GlobalListContents, |_, _, _, _| ());
on_event!(WlSurface, WindowId, |_, _, _, _| ());

delegate_noop!(Inbox: WlCompositor);
delegate_noop!(Inbox: WlRegion);
delegate_noop!(Inbox: WlShmPool);
delegate_noop!(Inbox: ignore WlShm);
delegate_noop!(Inbox: ignore WlSeat);
delegate_noop!(Inbox: FanlightWindowManagerV1);
delegate_noop!(Inbox: FanlightBundleV1);
delegate_noop!(Inbox: FanlightLayoutParamsV1);
delegate_noop!(Inbox: WlDataDeviceManager);
delegate_noop!(Inbox: ZwpTextInputManagerV3);

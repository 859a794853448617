//! Passing data between clients: the clipboard, the primary selection, and drags. We hand on a descriptor and never
//! touch the data, so a peer that neither reads nor writes holds up nobody else.

mod control;
mod data_device;
mod drag;
mod primary;
mod x11;

use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use wayland_server::backend::ObjectId;
use wayland_server::protocol::wl_data_device::WlDataDevice;
use wayland_server::{DisplayHandle, Resource};

use self::drag::Drag;
use super::connection::Clients;
use super::object::{Handled, Violation};
use crate::id::SessionId;
use crate::model::Model;
use crate::mutex::Unpoisoned;
use crate::permission::Permission;
use crate::wm::WindowManager;
use crate::xwm::Board;

const MAX_MIME_TYPES: usize = 128;

/// Text that is not UTF-8 grows as it is decoded, and a message that outgrew Wayland's limit would
/// end the client that it was passed on to. Longer types are ignored.
const MAX_MIME_TYPE_BYTES: usize = 1024;

/// A source's object, in whichever protocol.
pub(super) trait Provider: Send + Sync {
    fn send(&self, mime_type: String, to: BorrowedFd<'_>);
    fn cancel(&self);
}

/// What a source's client has said of it.
pub(super) struct Goods {
    pub owner: SessionId,
    types: Mutex<Vec<String>>,
    /// Those of a drag, as bits.
    actions: Mutex<Option<u32>>,
}

impl Goods {
    pub fn new(owner: SessionId, types: Vec<String>) -> Arc<Self> {
        Arc::new(Self { owner, types: types.into(), actions: Mutex::default() })
    }

    fn add_type(&self, mime_type: String) -> Handled {
        let mut types = self.types.locked();
        if types.len() == MAX_MIME_TYPES {
            return Err(Violation::uncoded(format!("a source can offer {MAX_MIME_TYPES} types")));
        }

        types.extend(Some(mime_type).filter(|mime_type| mime_type.len() <= MAX_MIME_TYPE_BYTES));
        Ok(())
    }
}

/// It is also the data of every offer that is made of it.
#[derive(Clone)]
pub(super) struct Source {
    pub provider: Arc<dyn Provider>,
    pub goods: Arc<Goods>,
}

impl Source {
    fn of<R: Resource + Provider + 'static>(resource: Option<R>) -> Option<Self> {
        let goods = resource.as_ref()?.data::<Arc<Goods>>()?.clone();
        Some(Self { provider: Arc::new(resource?), goods })
    }

    pub fn types(&self) -> Vec<String> {
        self.goods.types.locked().clone()
    }

    fn is(&self, goods: &Arc<Goods>) -> bool {
        Arc::ptr_eq(&self.goods, goods)
    }

    /// Descriptors must not pile up for an owner that has stopped reading. The reader then sees an empty file.
    fn send(&self, clients: &Clients, mime_type: String, to: OwnedFd) {
        if !clients.is_backed_up(self.goods.owner) && mime_type.len() <= MAX_MIME_TYPE_BYTES {
            self.provider.send(mime_type, to.as_fd());
        }
    }
}

/// What a client is told of selections through.
trait Device {
    fn object(&self) -> ObjectId;
    /// It ignores a board that its protocol lacks.
    fn announce(&self, handle: &DisplayHandle, board: Board, source: Option<&Source>);
}

pub(super) struct Exchange {
    handle: DisplayHandle,
    /// By `Board`.
    selections: [Option<Source>; 2],
    /// These hear of selections while their client has focus, and watchers always.
    devices: FxHashMap<SessionId, Vec<Box<dyn Device>>>,
    watchers: Vec<(SessionId, Box<dyn Device>)>,
    /// The client that has been told of the selections.
    informed: Option<SessionId>,
    drop_sites: FxHashMap<SessionId, Vec<WlDataDevice>>,
    drag: Option<Drag>,
}

impl Exchange {
    pub fn new(handle: &DisplayHandle) -> Self {
        data_device::offer(handle);
        primary::offer(handle);
        control::offer(handle);

        Self {
            handle: handle.clone(),
            selections: [None, None],
            devices: FxHashMap::default(),
            watchers: Vec::new(),
            informed: None,
            drop_sites: FxHashMap::default(),
            drag: None,
        }
    }

    pub fn selection(&self, board: Board) -> Option<&Source> {
        self.selections[board as usize].as_ref()
    }

    pub fn forget_client(&mut self, session: SessionId) {
        self.devices.remove(&session);
        self.drop_sites.remove(&session);
    }

    fn forget_device(&mut self, session: SessionId, device: ObjectId) {
        if let Some(devices) = self.devices.get_mut(&session) {
            devices.retain(|other| other.object() != device);
        }
    }

    pub fn follow_focus(&mut self, focused: Option<SessionId>) {
        if std::mem::replace(&mut self.informed, focused) != focused {
            for device in self.focused_devices() {
                self.tell_selections(device);
            }
        }
    }

    fn set_selection(&mut self, wm: &WindowManager, board: Board, source: Option<Source>) {
        let slot = &mut self.selections[board as usize];
        if slot.as_ref().zip(source.as_ref()).is_some_and(|(old, new)| old.is(&new.goods)) {
            return;
        }
        if let Some(old) = std::mem::replace(slot, source) {
            old.provider.cancel();
        }
        self.announce_selection(wm, board);
    }

    fn receive_selection(&self, clients: &Clients, source: &Source, mime_type: String, to: OwnedFd) {
        if self.selections.iter().flatten().any(|current| current.is(&source.goods)) {
            source.send(clients, mime_type, to);
        }
    }

    fn withdraw(&mut self, wm: &WindowManager, goods: &Arc<Goods>) {
        for board in [Board::Clipboard, Board::Primary] {
            if self.selections[board as usize].take_if(|source| source.is(goods)).is_some() {
                self.announce_selection(wm, board);
            }
        }
    }

    /// It takes focus, or the permission.
    fn set_selection_as(&mut self, model: &Model, session: SessionId, board: Board, source: Option<Source>) {
        if model.focused_session() == Some(session) || model.wm.may(session, Permission::Clipboard) {
            self.set_selection(&model.wm, board, source);
        } else {
            if let Some(source) = source {
                source.provider.cancel();
            }
        }
    }

    fn add_device(&mut self, session: SessionId, device: impl Device + 'static) {
        if self.informed == Some(session) {
            self.tell_selections(&device);
        }
        self.devices.entry(session).or_default().push(Box::new(device));
    }

    fn tell_selections(&self, device: &dyn Device) {
        for board in [Board::Clipboard, Board::Primary] {
            device.announce(&self.handle, board, self.selection(board));
        }
    }

    fn announce_selection(&self, wm: &WindowManager, board: Board) {
        let watchers = self.watchers.iter().filter(|(session, _)| wm.may(*session, Permission::Clipboard));
        for device in self.focused_devices().chain(watchers.map(|(_, device)| &**device)) {
            device.announce(&self.handle, board, self.selection(board));
        }
    }

    fn focused_devices(&self) -> impl Iterator<Item = &dyn Device> {
        self.informed.and_then(|session| self.devices.get(&session)).into_iter().flatten().map(|device| &**device)
    }
}

/// Makes a device's client a new offer, with the source's types. The protocols agree in all but their names.
macro_rules! new_offer {
    ($offer:ty, $device:expr, $handle:expr, $source:expr, $data:expr) => {
        $device.client().and_then(|client| {
            let offer = client.create_resource::<$offer, _, Frontend>($handle, $device.version(), $data).ok()?;
            $device.data_offer(&offer);
            for mime_type in $source.types() {
                offer.offer(mime_type);
            }
            Some(offer)
        })
    };
}

/// The same, for the objects of a source and of a selection's offer.
macro_rules! serve_selections {
    ($source_module:ident::$source:ident, $offer_module:ident::$offer:ident) => {
        impl Provider for $source_module::$source {
            fn send(&self, mime_type: String, to: std::os::fd::BorrowedFd<'_>) {
                Self::send(self, mime_type, to);
            }

            fn cancel(&self) {
                self.cancelled();
            }
        }

        impl Object<$offer_module::$offer> for Source {
            fn request(
                &self,
                frontend: &mut Frontend,
                _: Call<$offer_module::$offer>,
                request: $offer_module::Request,
            ) -> Handled {
                if let $offer_module::Request::Receive { mime_type, fd } = request {
                    frontend.exchange.receive_selection(&frontend.clients, self, mime_type, fd);
                }
                Ok(())
            }
        }
    };
}

/// The same, for a source that has nothing to say but its types.
macro_rules! serve_plain_source {
    ($module:ident::$source:ident) => {
        impl Object<$module::$source> for std::sync::Arc<Goods> {
            fn request(&self, _: &mut Frontend, _: Call<$module::$source>, request: $module::Request) -> Handled {
                if let $module::Request::Offer { mime_type } = request { self.add_type(mime_type) } else { Ok(()) }
            }

            fn destroyed(&self, frontend: &mut Frontend, _: &$module::$source, _: ClientId) {
                frontend.exchange.withdraw(&frontend.model.wm, self);
            }
        }
    };
}

use new_offer;
use serve_plain_source;
use serve_selections;

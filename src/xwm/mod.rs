//! The window manager that Xwayland needs. It has threads of its own, so a stuck X server holds up nobody else, and it
//! decides nothing: it reports windows, and does what it is told.

mod properties;
mod selections;
mod windows;

use std::collections::BTreeMap;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::sync::{Arc, mpsc};
use std::thread;

use anyhow::Result;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::composite::{ConnectionExt as _, Redirect};
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ConnectionExt as _, CreateWindowAux, EventMask, PropMode, WindowClass,
};
use x11rb::rust_connection::{DefaultStream, RustConnection};
use x11rb::wrapper::ConnectionExt as _;

use self::selections::Selections;
use self::windows::Managed;
use crate::geometry::{Rect, Size};

pub type XWindow = u32;

x11rb::atom_manager! {
    Atoms: AtomsCookie {
        CLIPBOARD, INCR, TARGETS, UTF8_STRING, WL_SURFACE_ID, WM_DELETE_WINDOW, WM_PROTOCOLS, WM_S0, WM_STATE,
        WM_TAKE_FOCUS, _FANLIGHT_DATA, _NET_ACTIVE_WINDOW, _NET_SUPPORTED, _NET_SUPPORTING_WM_CHECK, _NET_WM_CM_S0,
        _NET_WM_NAME, _NET_WM_STATE, _NET_WM_STATE_FULLSCREEN,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Board {
    Clipboard,
    Primary,
}

/// A mapped window.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct WindowInfo {
    /// The number of its `wl_surface`, on Xwayland's connection.
    pub surface: u32,
    pub title: String,
    pub class: String,
    pub transient_for: Option<XWindow>,
    /// It places itself, as menus and tips do.
    pub is_unmanaged: bool,
    pub is_fullscreen: bool,
    pub has_fixed_size: bool,
    pub area: Rect,
}

#[derive(Debug)]
pub enum News {
    /// It has appeared or changed.
    Window(XWindow, WindowInfo),
    Gone(XWindow),
    /// An X app has a selection of these types, or with none has given it up.
    Offered(Board, Vec<String>),
    Wanted(Board, String, OwnedFd),
    Ended,
}

#[derive(Debug)]
pub enum Order {
    /// Without a size, the app keeps choosing that.
    Place(XWindow, (i32, i32), Option<Size>),
    Focus(Option<XWindow>),
    Close(XWindow),
    Offer(Board, Vec<String>),
    Send(Board, String, OwnedFd),
}

enum Input {
    Order(Order),
    Event(Box<Event>),
    Lost,
}

#[derive(Clone)]
pub struct Orders(mpsc::Sender<Input>);

impl Orders {
    pub fn give(&self, order: Order) {
        _ = self.0.send(Input::Order(order));
    }
}

struct Manager {
    connection: Arc<RustConnection>,
    root: XWindow,
    /// It stands for us, as the owner of selections.
    own: XWindow,
    atoms: Atoms,
    windows: BTreeMap<XWindow, Managed>,
    selections: Selections,
    tell: Box<dyn Fn(News)>,
}

/// Manages the X server at the other end of `stream`, until that ends.
pub fn start(stream: UnixStream, tell: impl Fn(News) + Clone + Send + 'static) -> std::io::Result<Orders> {
    let (sender, inputs) = mpsc::channel();
    let orders = Orders(sender.clone());

    let manage = move || {
        match Manager::new(stream, sender, Box::new(tell.clone())) {
            Ok(manager) => manager.run(&inputs),
            Err(error) => tracing::warn!("Xwayland did not start, so X11 apps cannot: {error:#}"),
        }
        tell(News::Ended);
    };

    thread::Builder::new().name("xwm".into()).spawn(manage)?;
    Ok(orders)
}

impl Manager {
    fn new(stream: UnixStream, inputs: mpsc::Sender<Input>, tell: Box<dyn Fn(News)>) -> Result<Self> {
        let connection = Arc::new(RustConnection::connect_to_stream(DefaultStream::from_unix_stream(stream)?.0, 0)?);
        let root = connection.setup().roots[0].root;
        let atoms = Atoms::new(&*connection)?.reply()?;

        let reader = connection.clone();
        let read = move || {
            while let Ok(event) = reader.wait_for_event() {
                if inputs.send(Input::Event(event.into())).is_err() {
                    return;
                }
            }
            _ = inputs.send(Input::Lost);
        };

        thread::Builder::new().name("xwm events".into()).spawn(read)?;

        let mut manager =
            Self { connection, root, own: 0, atoms, windows: BTreeMap::new(), selections: Selections::default(), tell };
        manager.own = manager.create_helper()?;
        manager.take_office()?;
        Ok(manager)
    }

    /// Xwayland lets no app in until `WM_S0` has an owner.
    fn take_office(&self) -> Result<()> {
        let Self { connection, root, own, atoms, .. } = self;
        let mask = EventMask::SUBSTRUCTURE_REDIRECT | EventMask::SUBSTRUCTURE_NOTIFY;
        connection.change_window_attributes(*root, &ChangeWindowAttributesAux::new().event_mask(mask))?;
        connection.composite_redirect_subwindows(*root, Redirect::MANUAL)?;
        self.watch_selections()?;

        let supported = [atoms._NET_ACTIVE_WINDOW, atoms._NET_WM_STATE, atoms._NET_WM_STATE_FULLSCREEN];
        self.set_words(*root, atoms._NET_SUPPORTED, AtomEnum::ATOM, &supported)?;
        connection.change_property8(PropMode::REPLACE, *own, atoms._NET_WM_NAME, atoms.UTF8_STRING, b"Fanlight")?;

        for window in [*root, *own] {
            self.set_words(window, atoms._NET_SUPPORTING_WM_CHECK, AtomEnum::WINDOW, &[*own])?;
        }

        for selection in [atoms._NET_WM_CM_S0, atoms.WM_S0] {
            connection.set_selection_owner(*own, selection, x11rb::CURRENT_TIME)?;
        }
        Ok(connection.flush()?)
    }

    fn create_helper(&self) -> Result<XWindow> {
        let id = self.connection.generate_id()?;
        let attributes = CreateWindowAux::new().event_mask(EventMask::PROPERTY_CHANGE);
        self.connection.create_window(0, id, self.root, 0, 0, 1, 1, 0, WindowClass::INPUT_ONLY, 0, &attributes)?;
        Ok(id)
    }

    /// A window can go at any moment, so a request that fails is no fault.
    fn run(mut self, inputs: &mpsc::Receiver<Input>) {
        for input in inputs {
            let outcome = match input {
                Input::Order(Order::Place(id, corner, size)) => self.place(id, corner, size),
                Input::Order(Order::Focus(id)) => self.focus(id),
                Input::Order(Order::Close(id)) => self.close(id),
                Input::Order(Order::Offer(board, types)) => self.offer(board, types),
                Input::Order(Order::Send(board, mime_type, to)) => self.fetch(board, &mime_type, to),
                Input::Event(event) => self.follow_window(&event).and_then(|()| self.follow_selection(&event)),
                Input::Lost => return,
            };

            if let Err(error) = outcome {
                tracing::debug!("a request to Xwayland failed: {error:#}");
            }
            _ = self.connection.flush();
        }
    }
}

//! The clipboard and the primary selection, between X11 and Wayland. Each transfer has a short-lived thread.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use x11rb::connection::{Connection, RequestConnection};
use x11rb::protocol::Event;
use x11rb::protocol::xfixes::{ConnectionExt as _, SelectionEventMask};
use x11rb::protocol::xproto::{
    Atom, AtomEnum, ConnectionExt as _, EventMask, PropMode, Property, SELECTION_NOTIFY_EVENT, SelectionNotifyEvent,
    SelectionRequestEvent,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use super::{Board, Manager, News, XWindow};

const TEXT: &str = "text/plain;charset=utf-8";
const MAX_BYTES: usize = 15 << 20;
const MAX_TRANSFERS: usize = 32;

/// How long a Wayland app may be silent while an X11 app waits for its data.
const PATIENCE: Duration = Duration::from_secs(5);

/// Data on its way from an X11 app.
struct Fetch {
    to: OwnedFd,
    bytes: Vec<u8>,
    is_in_parts: bool,
}

#[derive(Default)]
pub(super) struct Selections {
    /// The types that we offer to X11 apps, by `Board`.
    offered: [Vec<String>; 2],
    /// By the window that receives each.
    fetches: BTreeMap<XWindow, Fetch>,
    /// Each thread holds a copy, which counts them.
    threads: Arc<()>,
}

impl Manager {
    pub(super) fn watch_selections(&self) -> Result<()> {
        self.connection.xfixes_query_version(1, 0)?.reply()?;
        let mask = SelectionEventMask::SET_SELECTION_OWNER
            | SelectionEventMask::SELECTION_WINDOW_DESTROY
            | SelectionEventMask::SELECTION_CLIENT_CLOSE;
        for board in [Board::Clipboard, Board::Primary] {
            self.connection.xfixes_select_selection_input(self.own, self.atom_of(board), mask)?;
        }
        Ok(())
    }

    pub(super) fn offer(&mut self, board: Board, types: Vec<String>) -> Result<()> {
        let owner = self.connection.get_selection_owner(self.atom_of(board))?.reply()?.owner;
        if !types.is_empty() || owner == self.own {
            let owner = if types.is_empty() { x11rb::NONE } else { self.own };
            self.connection.set_selection_owner(owner, self.atom_of(board), x11rb::CURRENT_TIME)?;
        }

        self.selections.offered[board as usize] = types;
        Ok(())
    }

    /// The oldest fetch makes way, as its app may never answer.
    pub(super) fn fetch(&mut self, board: Board, mime_type: &str, to: OwnedFd) -> Result<()> {
        if self.selections.fetches.len() == MAX_TRANSFERS
            && let Some((oldest, _)) = self.selections.fetches.pop_first()
        {
            self.connection.destroy_window(oldest)?;
        }

        let id = self.create_helper()?;
        let target = self.target_for(mime_type)?;

        self.connection.convert_selection(
            id,
            self.atom_of(board),
            target,
            self.atoms._FANLIGHT_DATA,
            x11rb::CURRENT_TIME,
        )?;
        self.selections.fetches.insert(id, Fetch { to, bytes: Vec::new(), is_in_parts: false });
        Ok(())
    }

    pub(super) fn follow_selection(&mut self, event: &Event) -> Result<()> {
        match event {
            Event::XfixesSelectionNotify(change) if change.owner == x11rb::NONE => {
                (self.tell)(News::Offered(self.board_of(change.selection), Vec::new()));
            }
            Event::XfixesSelectionNotify(change) if change.owner != self.own => {
                self.connection.convert_selection(
                    self.own,
                    change.selection,
                    self.atoms.TARGETS,
                    change.selection,
                    change.timestamp,
                )?;
            }
            Event::SelectionNotify(answer) if answer.requestor == self.own && answer.property != x11rb::NONE => {
                let targets = self.words(self.own, answer.property)?;
                let types = targets.into_iter().filter_map(|target| self.mime_type_of(target)).collect();
                (self.tell)(News::Offered(self.board_of(answer.selection), types));
            }
            Event::SelectionNotify(answer) => self.take_part(answer.requestor)?,
            Event::PropertyNotify(change)
                if change.state == Property::NEW_VALUE
                    && self.selections.fetches.get(&change.window).is_some_and(|fetch| fetch.is_in_parts) =>
            {
                self.take_part(change.window)?;
            }
            Event::SelectionRequest(request) => {
                self.serve(*request).or_else(|_| answer(&self.connection, request, false))?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Deleting the property asks for the next part, and an empty part is the last.
    fn take_part(&mut self, id: XWindow) -> Result<()> {
        let Some(mut fetch) = self.selections.fetches.remove(&id) else { return Ok(()) };
        let part = self
            .connection
            .get_property(true, id, self.atoms._FANLIGHT_DATA, AtomEnum::ANY, 0, u32::MAX / 4)?
            .reply()?;

        let goes_on = part.type_ == self.atoms.INCR || (fetch.is_in_parts && !part.value.is_empty());
        if part.type_ != self.atoms.INCR {
            fetch.bytes.extend(part.value);
        }

        if goes_on && fetch.bytes.len() <= MAX_BYTES {
            self.selections.fetches.insert(id, Fetch { is_in_parts: true, ..fetch });
            return Ok(());
        }

        self.connection.destroy_window(id)?;
        ensure!(fetch.bytes.len() <= MAX_BYTES, "the selection is too large");
        rustix::io::ioctl_fionbio(&fetch.to, false)?;
        self.spawn(move || drop(File::from(fetch.to).write_all(&fetch.bytes)))
    }

    fn serve(&self, request: SelectionRequestEvent) -> Result<()> {
        let board = self.board_of(request.selection);
        let connection = self.connection.clone();
        let offered = &self.selections.offered[board as usize];

        if request.target == self.atoms.TARGETS {
            let targets = offered.iter().filter_map(|mime_type| self.target_for(mime_type).ok());
            let targets: Vec<Atom> = targets.chain([self.atoms.TARGETS]).collect();

            self.set_words(request.requestor, request.property, AtomEnum::ATOM, &targets)?;
            return answer(&connection, &request, true);
        }

        let mime_type = offered.iter().find(|own| self.target_for(own).is_ok_and(|target| target == request.target));
        let (ours, theirs) = UnixStream::pair()?;
        ours.set_read_timeout(Some(PATIENCE))?;
        (self.tell)(News::Wanted(board, mime_type.cloned().context("there is no such type")?, theirs.into()));

        self.spawn(move || {
            let mut bytes = Vec::new();
            let limit = MAX_BYTES.min(connection.maximum_request_bytes() - 64);
            let is_whole = ours.take(limit as u64).read_to_end(&mut bytes).is_ok_and(|length| length < limit);

            let store = || {
                connection.change_property8(
                    PropMode::REPLACE,
                    request.requestor,
                    request.property,
                    request.target,
                    &bytes,
                )
            };

            _ = answer(&connection, &request, is_whole && store().is_ok());
        })
    }

    fn spawn(&self, work: impl FnOnce() + Send + 'static) -> Result<()> {
        let counted = self.selections.threads.clone();
        ensure!(Arc::strong_count(&counted) <= MAX_TRANSFERS, "too many transfers are under way");

        std::thread::Builder::new().name("xwm transfer".into()).spawn(move || {
            work();
            drop(counted);
        })?;
        Ok(())
    }

    fn atom_of(&self, board: Board) -> Atom {
        if board == Board::Clipboard { self.atoms.CLIPBOARD } else { AtomEnum::PRIMARY.into() }
    }

    fn board_of(&self, selection: Atom) -> Board {
        if selection == self.atoms.CLIPBOARD { Board::Clipboard } else { Board::Primary }
    }

    fn target_for(&self, mime_type: &str) -> Result<Atom> {
        Ok(if mime_type == TEXT {
            self.atoms.UTF8_STRING
        } else {
            self.connection.intern_atom(false, mime_type.as_bytes())?.reply()?.atom
        })
    }

    fn mime_type_of(&self, target: Atom) -> Option<String> {
        if target == self.atoms.UTF8_STRING {
            return Some(TEXT.into());
        }

        let name = String::from_utf8(self.connection.get_atom_name(target).ok()?.reply().ok()?.name).ok()?;
        (name.contains('/') && name != TEXT && name.len() < 256 && !name.contains('\0')).then_some(name)
    }
}

fn answer(connection: &RustConnection, request: &SelectionRequestEvent, has_succeeded: bool) -> Result<()> {
    let SelectionRequestEvent { time, requestor, selection, target, property, .. } = *request;
    let property = if has_succeeded { property } else { x11rb::NONE };

    let event = SelectionNotifyEvent {
        response_type: SELECTION_NOTIFY_EVENT,
        sequence: 0,
        time,
        requestor,
        selection,
        target,
        property,
    };

    connection.send_event(false, requestor, EventMask::NO_EVENT, event)?;
    Ok(connection.flush()?)
}

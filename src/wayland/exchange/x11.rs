//! Xwayland's part in selections. Like any client, it hears of them only while one of its windows has focus.

use std::os::fd::{BorrowedFd, OwnedFd};
use std::sync::Arc;

use wayland_server::DisplayHandle;
use wayland_server::backend::ObjectId;

use super::{Board, Device, Exchange, Goods, MAX_MIME_TYPES, Provider, Source};
use crate::id::SessionId;
use crate::model::Model;
use crate::wayland::connection::Clients;
use crate::xwm::{Order, Orders};

impl Provider for (Orders, Board) {
    fn send(&self, mime_type: String, to: BorrowedFd<'_>) {
        if let Ok(to) = to.try_clone_to_owned() {
            self.0.give(Order::Send(self.1, mime_type.clone(), to));
        }
    }

    fn cancel(&self) {}
}

impl Device for (Orders, SessionId) {
    fn object(&self) -> ObjectId {
        ObjectId::null()
    }

    fn announce(&self, _: &DisplayHandle, board: Board, source: Option<&Source>) {
        if source.is_none_or(|source| source.goods.owner != self.1) {
            self.0.give(Order::Offer(board, source.map(Source::types).unwrap_or_default()));
        }
    }
}

impl Exchange {
    pub fn share_with_x11(&mut self, orders: Orders, session: SessionId) {
        self.add_device(session, (orders, session));
    }

    pub fn take_x11_offer(
        &mut self,
        model: &Model,
        orders: Orders,
        session: SessionId,
        board: Board,
        mut types: Vec<String>,
    ) {
        types.truncate(MAX_MIME_TYPES);
        if !types.is_empty() {
            let source = Source { provider: Arc::new((orders, board)), goods: Goods::new(session, types) };
            self.set_selection_as(model, session, board, Some(source));
        } else if self.selection(board).is_some_and(|source| source.goods.owner == session) {
            self.set_selection(&model.wm, board, None);
        }
    }

    pub fn give_to_x11(&self, clients: &Clients, session: SessionId, board: Board, mime_type: String, to: OwnedFd) {
        if let Some(source) = self.selection(board).filter(|_| self.informed == Some(session)) {
            source.send(clients, mime_type, to);
        }
    }
}

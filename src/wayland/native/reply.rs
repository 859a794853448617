//! `fanlight_reply_v1`: the answer to one request.

use fanlight_protocol::Refusal;
use fanlight_protocol::server::fanlight_reply_v1::FanlightReplyV1;

use crate::wayland::Frontend;
use crate::wayland::object::Object;

impl Object<FanlightReplyV1> for () {}

/// What a request that was served has to say.
#[derive(Default)]
pub(super) struct Reply {
    pub value: u32,
    pub text: String,
}

impl From<()> for Reply {
    fn from((): ()) -> Self {
        Self::default()
    }
}

impl From<u32> for Reply {
    fn from(value: u32) -> Self {
        Self { value, ..Self::default() }
    }
}

impl From<String> for Reply {
    fn from(text: String) -> Self {
        Self { text, ..Self::default() }
    }
}

pub(super) fn send(reply: &FanlightReplyV1, outcome: Result<impl Into<Reply>, Refusal>) {
    match outcome.map(Into::into) {
        Ok(Reply { value, text }) => reply.done(value, text),
        Err(refusal) => reply.refused(refusal.code as i32, refusal.reason),
    }
}

impl Frontend {
    /// Answers, after the events that the request has caused.
    pub(super) fn answer(&mut self, reply: FanlightReplyV1, outcome: Result<impl Into<Reply>, Refusal>) {
        self.settle();
        send(&reply, outcome);
    }
}

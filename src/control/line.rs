//! The server's end of one control connection. It never blocks.

use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::net::UnixStream;

use anyhow::{Context, Result};
use serde_json::Value;

use super::{Reply, Request};

/// A caller that has sent this much without being answered is hung up on.
const MAX_UNREAD_BYTES: u64 = 1 << 20;

pub struct Line {
    stream: UnixStream,
    incoming: Vec<u8>,
    outgoing: Vec<u8>,
    /// How much of `outgoing` has been written.
    written: usize,
}

impl Line {
    pub fn new(stream: UnixStream) -> io::Result<Self> {
        stream.set_nonblocking(true)?;
        Ok(Self { stream, incoming: Vec::new(), outgoing: Vec::new(), written: 0 })
    }

    /// Writes what fits and reads what has come. Fails once the connection is of no more use.
    pub fn exchange(&mut self) -> io::Result<()> {
        self.write()?;

        let room = MAX_UNREAD_BYTES.saturating_sub(self.incoming.len() as u64);
        match (&self.stream).take(room).read_to_end(&mut self.incoming) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(()),
            Err(error) => Err(error),
            Ok(_) => Err(ErrorKind::UnexpectedEof.into()),
        }
    }

    /// The next request, unless the last reply is still unread.
    pub fn take_request(&mut self) -> Option<Result<Request>> {
        let end = self.incoming.iter().position(|byte| *byte == b'\n').filter(|_| self.outgoing.is_empty())?;
        let line: Vec<u8> = self.incoming.drain(..=end).collect();
        Some(serde_json::from_slice(&line).context("the request is not understood; use the `fanlight` that is running"))
    }

    pub fn reply(&mut self, outcome: Result<Value>, attachment: &[u8]) {
        let reply: Reply = outcome.map_err(|error| format!("{error:#}"));
        self.outgoing.extend(serde_json::to_vec(&reply).unwrap_or_default());
        self.outgoing.push(b'\n');
        self.outgoing.extend_from_slice(attachment);

        // A failure shows up again in the next exchange.
        _ = self.write();
    }

    /// Sends a line that answers no request.
    pub fn push(&mut self, value: &Value) {
        let is_stuck = !self.outgoing.is_empty();
        self.outgoing.drain(..std::mem::take(&mut self.written));
        _ = writeln!(self.outgoing, "{value}");

        if !is_stuck {
            _ = self.write();
        }
    }

    pub fn unsent(&self) -> usize {
        self.outgoing.len() - self.written
    }

    fn write(&mut self) -> io::Result<()> {
        while self.written < self.outgoing.len() {
            match self.stream.write(&self.outgoing[self.written..]) {
                Ok(count) => self.written += count,
                Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(()),
                Err(error) => return Err(error),
            }
        }

        self.outgoing = Vec::new();
        self.written = 0;
        Ok(())
    }
}

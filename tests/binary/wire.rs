//! A client that writes Wayland's wire format itself, so that it can send what no library would.

use std::collections::BTreeMap;
use std::io::{self, IoSlice, Read, Write};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use rustix::net::{SendAncillaryBuffer, SendAncillaryMessage, SendFlags, sendmsg};

pub const DISPLAY: u32 = 1;
const REGISTRY: u32 = 2;

pub struct Wire {
    pub stream: UnixStream,
    /// The name of each interface's global.
    pub globals: BTreeMap<String, u32>,
    last_id: u32,
    unsent: Vec<u8>,
}

pub fn text(text: &str) -> Vec<u32> {
    let mut bytes = text.as_bytes().to_vec();
    bytes.resize(text.len() / 4 * 4 + 4, 0);
    [text.len() as u32 + 1].into_iter().chain(bytes.as_chunks().0.iter().copied().map(u32::from_ne_bytes)).collect()
}

pub fn text_at(words: &[u32]) -> String {
    String::from_utf8_lossy(&bytemuck::cast_slice(&words[1..])[..words[0] as usize - 1]).into()
}

pub fn message(object: u32, opcode: u32, arguments: &[u32]) -> Vec<u8> {
    let header = [object, (8 + 4 * arguments.len() as u32) << 16 | opcode];
    bytemuck::cast_slice(&[&header, arguments].concat()).to_vec()
}

impl Wire {
    /// Fails with the compositor's reason for ending it.
    pub fn new(stream: UnixStream) -> Result<Self, String> {
        stream.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
        stream.set_write_timeout(Some(Duration::from_secs(30))).unwrap();

        let mut wire = Self { stream, globals: BTreeMap::new(), last_id: DISPLAY, unsent: Vec::new() };
        wire.create(DISPLAY, 1, &[]);
        wire.sync().map(|()| wire)
    }

    pub fn send(&mut self, object: u32, opcode: u32, arguments: &[u32]) {
        self.unsent.extend(message(object, opcode, arguments));
    }

    pub fn new_id(&mut self) -> u32 {
        self.last_id += 1;
        self.last_id
    }

    /// For a request whose first argument is a new object.
    pub fn create(&mut self, object: u32, opcode: u32, arguments: &[u32]) -> u32 {
        let id = self.new_id();
        self.send(object, opcode, &[&[id], arguments].concat());
        id
    }

    pub fn bind(&mut self, interface: &str, version: u32) -> u32 {
        self.bind_name(self.globals[interface], interface, version)
    }

    pub fn bind_name(&mut self, name: u32, interface: &str, version: u32) -> u32 {
        let id = self.new_id();
        self.send(REGISTRY, 0, &[&[name], &text(interface)[..], &[version, id]].concat());
        id
    }

    /// A failure to write shows up in the next `sync`.
    pub fn flush(&mut self) -> io::Result<()> {
        self.stream.write_all(&std::mem::take(&mut self.unsent))
    }

    /// Sends what is unsent, which must be little, along with descriptors.
    pub fn flush_with(&mut self, descriptors: &[BorrowedFd<'_>]) {
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(28))];
        let mut extras = SendAncillaryBuffer::new(&mut space);
        assert!(extras.push(SendAncillaryMessage::ScmRights(descriptors)));
        _ = sendmsg(&self.stream, &[IoSlice::new(&std::mem::take(&mut self.unsent))], &mut extras, SendFlags::NOSIGNAL);
    }

    pub fn pool(&mut self, shm: u32, bytes: u32) -> u32 {
        let file = std::fs::File::from(rustix::fs::memfd_create("pool", rustix::fs::MemfdFlags::CLOEXEC).unwrap());
        file.set_len(bytes.into()).unwrap();

        _ = self.flush();
        let pool = self.create(shm, 0, &[bytes]);
        self.flush_with(&[file.as_fd()]);
        pool
    }

    /// Reads until all that was sent has been served. Fails with the compositor's reason for ending it.
    pub fn sync(&mut self) -> Result<(), String> {
        let callback = self.create(DISPLAY, 0, &[]);
        self.await_event_of(callback).map(drop)
    }

    /// Returns its arguments.
    pub fn await_event_of(&mut self, awaited: u32) -> Result<Vec<u32>, String> {
        _ = self.flush();

        loop {
            let [object, size_and_opcode] = self.read(2)?[..] else { unreachable!() };
            let body = self.read((size_and_opcode >> 16) as usize / 4 - 2)?;

            match (object, size_and_opcode & 0xffff) {
                (DISPLAY, 0) => return Err(text_at(&body[2..])),
                (REGISTRY, 0) => {
                    self.globals.insert(text_at(&body[1..]), body[0]);
                }
                _ if object == awaited => return Ok(body),
                _ => {}
            }
        }
    }

    fn read(&mut self, count: usize) -> Result<Vec<u32>, String> {
        let mut words = vec![0; count];
        self.stream
            .read_exact(bytemuck::cast_slice_mut(&mut words))
            .map(|()| words)
            .map_err(|error| format!("{:?}", error.kind()))
    }
}

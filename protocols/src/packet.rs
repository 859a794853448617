//! The input channel's packets, as `fanlight.xml` lays them out.
//!
//! Packets to the app may grow at the end and gain new kinds, so [`decode_event`] skips what it
//! does not know. The app's replies are checked strictly.

use std::time::Duration;

use bytemuck::{Pod, Zeroable, bytes_of};

use crate::{
    InputEvent, KeyAction, KeyEvent, KeyFlags, Modifiers, MotionAction, MotionEvent, MotionFlags, Pointer, Scroll,
    ScrollSource, Tool,
};

/// No packet, of any version, is longer.
pub const MAX_SIZE: usize = 4096;

const KEY: u32 = 0;
const MOTION: u32 = 1;
const FINISHED: u32 = 2;
const FOCUS: u32 = 3;
const PING: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PacketError {
    #[error("a packet of {0} bytes is too short")]
    Short(usize),
    #[error("a packet is longer than its kind")]
    Oversized,
    #[error("a packet has the unknown kind {0}")]
    UnknownKind(u32),
    #[error("a motion has {0} pointers")]
    PointerCount(u32),
}

/// The app's acknowledgement of one event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Finished {
    pub seq: u32,
    pub handled: bool,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    kind: u32,
    seq: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct KeyBody {
    time: u64,
    down_time: u64,
    device: u32,
    serial: u32,
    action: u32,
    flags: u32,
    code: u32,
    keysym: u32,
    modifiers: u32,
    repeat_count: u32,
    text: [u8; 32],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct MotionBody {
    time: u64,
    down_time: u64,
    device: u32,
    serial: u32,
    action: u32,
    flags: u32,
    action_index: u32,
    display: u32,
    modifiers: u32,
    buttons: u32,
    action_button: u32,
    scroll_source: u32,
    scroll: [f32; 2],
    scroll_120: [i32; 2],
    pointer_count: u32,
    pointers_offset: u16,
    pointer_size: u16,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct PointerBody {
    id: u32,
    tool: u32,
    position: [f32; 2],
    raw_position: [f32; 2],
    pressure: f32,
    tilt: [f32; 2],
    padding: u32,
}

/// The body of a focus or finished packet.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Switch {
    on: u32,
    padding: u32,
}

const HEADER: usize = size_of::<Header>();

/// The packet that carries `event` to an app.
pub fn encode_event(seq: u32, event: &InputEvent) -> Vec<u8> {
    match event {
        InputEvent::Key(key) => packet(KEY, seq, &key_body(key)),
        InputEvent::Focus(focused) => packet(FOCUS, seq, &Switch { on: u32::from(*focused), padding: 0 }),
        InputEvent::Motion(motion) => {
            let mut bytes = packet(MOTION, seq, &motion_body(motion));
            for pointer in &motion.pointers {
                bytes.extend_from_slice(bytes_of(&pointer_body(pointer)));
            }
            bytes
        }
    }
}

/// A packet that asks for nothing but its acknowledgement.
pub fn encode_ping(seq: u32) -> Vec<u8> {
    packet(PING, seq, &Switch::zeroed())
}

/// A packet's sequence number, and its event unless that is a ping or of a newer kind. Either way the
/// packet needs its acknowledgement.
pub fn decode_event(bytes: &[u8]) -> Result<(u32, Option<InputEvent>), PacketError> {
    let header: Header = read(bytes, 0)?;
    let event = match header.kind {
        KEY => key_event(&read(bytes, HEADER)?).map(InputEvent::Key),
        MOTION => motion_event(bytes)?.map(InputEvent::Motion),
        FOCUS => Some(InputEvent::Focus(read::<Switch>(bytes, HEADER)?.on != 0)),
        _ => None,
    };

    Ok((header.seq, event))
}

impl Finished {
    pub fn encode(self) -> Vec<u8> {
        packet(FINISHED, self.seq, &Switch { on: u32::from(self.handled), padding: 0 })
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, PacketError> {
        let header: Header = read(bytes, 0)?;
        if header.kind != FINISHED {
            return Err(PacketError::UnknownKind(header.kind));
        }
        if bytes.len() > HEADER + size_of::<Switch>() {
            return Err(PacketError::Oversized);
        }

        Ok(Self { seq: header.seq, handled: read::<Switch>(bytes, HEADER)?.on != 0 })
    }
}

fn packet(kind: u32, seq: u32, body: &impl Pod) -> Vec<u8> {
    [bytes_of(&Header { kind, seq }), bytes_of(body)].concat()
}

fn read<T: Pod>(bytes: &[u8], offset: usize) -> Result<T, PacketError> {
    let field = bytes.get(offset..offset + size_of::<T>()).ok_or(PacketError::Short(bytes.len()))?;
    Ok(bytemuck::pod_read_unaligned(field))
}

fn key_body(key: &KeyEvent) -> KeyBody {
    let mut text = [0; 32];
    let fits = (0..text.len()).rfind(|&end| key.text.is_char_boundary(end)).unwrap_or(0);
    text[..fits].copy_from_slice(&key.text.as_bytes()[..fits]);

    KeyBody {
        time: key.time.as_nanos() as u64,
        down_time: key.down_time.as_nanos() as u64,
        device: key.device,
        serial: key.serial,
        action: key.action as u32,
        flags: key.flags.bits(),
        code: key.code,
        keysym: key.keysym,
        modifiers: key.modifiers.bits(),
        repeat_count: key.repeat_count,
        text,
    }
}

fn key_event(body: &KeyBody) -> Option<KeyEvent> {
    let text = body.text.split(|&byte| byte == 0).next().unwrap_or_default();

    Some(KeyEvent {
        action: KeyAction::from_wire(body.action)?,
        time: Duration::from_nanos(body.time),
        down_time: Duration::from_nanos(body.down_time),
        device: body.device,
        code: body.code,
        keysym: body.keysym,
        text: String::from_utf8_lossy(text).into_owned(),
        modifiers: Modifiers::from_bits_retain(body.modifiers),
        repeat_count: body.repeat_count,
        flags: KeyFlags::from_bits_retain(body.flags),
        serial: body.serial,
    })
}

fn motion_body(motion: &MotionEvent) -> MotionBody {
    MotionBody {
        time: motion.time.as_nanos() as u64,
        down_time: motion.down_time.as_nanos() as u64,
        device: motion.device,
        serial: motion.serial,
        action: motion.action as u32,
        flags: motion.flags.bits(),
        action_index: motion.action_index as u32,
        display: motion.display,
        modifiers: motion.modifiers.bits(),
        buttons: motion.buttons,
        action_button: motion.action_button,
        scroll_source: motion.scroll.source as u32,
        scroll: [motion.scroll.x, motion.scroll.y],
        scroll_120: [motion.scroll.x_120, motion.scroll.y_120],
        pointer_count: motion.pointers.len() as u32,
        pointers_offset: (HEADER + size_of::<MotionBody>()) as u16,
        pointer_size: size_of::<PointerBody>() as u16,
    }
}

fn motion_event(bytes: &[u8]) -> Result<Option<MotionEvent>, PacketError> {
    let body: MotionBody = read(bytes, HEADER)?;
    let count = body.pointer_count as usize;
    if !(1..=MotionEvent::MAX_POINTERS).contains(&count) {
        return Err(PacketError::PointerCount(body.pointer_count));
    }

    let offset = |index| usize::from(body.pointers_offset) + index * usize::from(body.pointer_size);
    let pointers = (0..count).map(|index| read(bytes, offset(index)).map(pointer)).collect::<Result<_, _>>()?;

    let scroll = Scroll {
        source: ScrollSource::from_wire(body.scroll_source).unwrap_or_default(),
        x: body.scroll[0],
        y: body.scroll[1],
        x_120: body.scroll_120[0],
        y_120: body.scroll_120[1],
    };

    Ok(MotionAction::from_wire(body.action).map(|action| MotionEvent {
        action,
        action_index: body.action_index as usize,
        time: Duration::from_nanos(body.time),
        down_time: Duration::from_nanos(body.down_time),
        device: body.device,
        display: body.display,
        flags: MotionFlags::from_bits_retain(body.flags),
        modifiers: Modifiers::from_bits_retain(body.modifiers),
        buttons: body.buttons,
        action_button: body.action_button,
        scroll,
        serial: body.serial,
        pointers,
    }))
}

fn pointer_body(pointer: &Pointer) -> PointerBody {
    PointerBody {
        id: pointer.id,
        tool: pointer.tool as u32,
        position: [pointer.x, pointer.y],
        raw_position: [pointer.raw_x, pointer.raw_y],
        pressure: pointer.pressure,
        tilt: [pointer.tilt_x, pointer.tilt_y],
        padding: 0,
    }
}

fn pointer(body: PointerBody) -> Pointer {
    Pointer {
        id: body.id,
        tool: Tool::from_wire(body.tool).unwrap_or_default(),
        x: body.position[0],
        y: body.position[1],
        raw_x: body.raw_position[0],
        raw_y: body.raw_position[1],
        pressure: body.pressure,
        tilt_x: body.tilt[0],
        tilt_y: body.tilt[1],
    }
}

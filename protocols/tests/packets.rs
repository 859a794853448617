//! The packet layout is a promise to clients: these offsets are the ones in `fanlight.xml`.

use std::time::Duration;

use fanlight_protocol::packet::{Finished, PacketError, decode_event, encode_event};
use fanlight_protocol::{InputEvent, KeyEvent, MotionAction, MotionEvent, Pointer, Tool};

fn word(bytes: &[u8], offset: usize) -> u32 {
    u32::from_ne_bytes(bytes[offset..offset + 4].try_into().unwrap())
}

fn key(text: &str) -> InputEvent {
    let mut key = KeyEvent::default();
    key.time = Duration::from_secs(3);
    key.code = 30;
    key.keysym = 0xe9;
    key.text = text.into();
    InputEvent::Key(key)
}

fn motion() -> InputEvent {
    let mut motion = MotionEvent::default();
    motion.action = MotionAction::PointerDown;
    motion.action_index = 1;
    motion.pointers = vec![Pointer::new(0, Tool::Finger, 1.0, 2.0), Pointer::new(7, Tool::Finger, 3.5, 4.0)];
    InputEvent::Motion(motion)
}

#[test]
fn events_survive_the_trip() {
    for event in [key("é"), motion(), InputEvent::Focus(true)] {
        assert_eq!(decode_event(&encode_event(9, &event)), Ok((9, Some(event))));
    }
}

#[test]
fn fields_are_where_the_protocol_says() {
    let key = encode_event(5, &key("é"));
    assert_eq!((key.len(), word(&key, 0), word(&key, 4), word(&key, 40), word(&key, 44)), (88, 0, 5, 30, 0xe9));
    assert_eq!(&key[56..59], b"\xc3\xa9\0");

    let motion = encode_event(5, &motion());
    assert_eq!((motion.len(), word(&motion, 32), word(&motion, 40), word(&motion, 80)), (168, 5, 1, 2));
    assert_eq!((word(&motion, 128), f32::from_bits(word(&motion, 136))), (7, 3.5));

    let finished = Finished { seq: 5, handled: true }.encode();
    assert_eq!((finished.len(), word(&finished, 0), word(&finished, 4), word(&finished, 8)), (16, 2, 5, 1));
}

#[test]
fn long_text_is_cut_between_characters() {
    let packet = encode_event(1, &key(&"é".repeat(20)));
    assert_eq!(decode_event(&packet), Ok((1, Some(key(&"é".repeat(15))))));
}

#[test]
fn an_app_skips_what_a_newer_compositor_adds() {
    let mut longer = encode_event(1, &key("a"));
    longer.extend([1; 16]);
    assert_eq!(decode_event(&longer), Ok((1, Some(key("a")))));

    longer[0] = 99;
    assert_eq!(decode_event(&longer), Ok((1, None)));
}

#[test]
fn replies_are_checked_strictly() {
    let good = Finished { seq: 1, handled: false }.encode();
    assert_eq!(Finished::decode(&good[..12]), Err(PacketError::Short(12)));
    assert_eq!(Finished::decode(&[&good[..], &[0]].concat()), Err(PacketError::Oversized));
    assert_eq!(Finished::decode(&[0; 16]), Err(PacketError::UnknownKind(0)));
}

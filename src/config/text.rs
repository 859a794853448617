//! From a file's bytes to text, however an editor saved it.

/// UTF-8, or UTF-16 in either byte order, with or without a byte-order mark and with any line ending.
pub(super) fn decode(bytes: &[u8]) -> Result<String, String> {
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes.to_vec()).map_err(|error| {
            let line = bytes[..error.utf8_error().valid_up_to()].split(|byte| *byte == b'\n').count();
            format!("line {line}: the text is not UTF-8; save the file as UTF-8")
        })?,
    };

    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, rest) = bytes.as_chunks();
    let text = String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>()).ok();

    let is_whole = |text: &String| rest.is_empty() && !text.contains('\0');
    text.filter(is_whole).ok_or_else(|| "line 1: the text is neither UTF-8 nor UTF-16; save the file as UTF-8".into())
}

//! From a file's bytes to text, however an editor saved it.

use std::borrow::Cow;

use toml_parser::Source;
use toml_parser::lexer::{Token, TokenKind};

/// UTF-8, or UTF-16 in either byte order, with or without a byte-order mark and with any line ending.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => utf8(bytes)?,
    };

    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}

/// Text that is copied from a web page has no-break spaces. Outside strings, they can only be meant as spaces.
pub(super) fn with_plain_spaces(mut rest: &str) -> String {
    const NO_BREAK_SPACE: char = '\u{a0}';
    let mut plain = String::new();

    // What follows one is misread, so reading starts anew after each.
    loop {
        let mut bare =
            Source::new(rest).lex().filter(|token| token.kind() == TokenKind::Atom).map(|token| token.span());
        let found = bare.find_map(|span| Some(span.start() + rest[span.start()..span.end()].find(NO_BREAK_SPACE)?));
        let Some(place) = found else { return plain + rest };

        plain.extend([&rest[..place], " "]);
        rest = &rest[place + NO_BREAK_SPACE.len_utf8()..];
    }
}

/// A comment in a legacy encoding does no harm. In a key or a value, we would have to guess.
fn utf8(bytes: &[u8]) -> Result<String, String> {
    let Cow::Owned(text) = String::from_utf8_lossy(bytes) else { return Ok(String::from_utf8_lossy(bytes).into()) };

    let is_damaged = |token: &Token| {
        token.kind() != TokenKind::Comment
            && text[token.span().start()..token.span().end()].contains(char::REPLACEMENT_CHARACTER)
    };

    match Source::new(&text).lex().find(is_damaged) {
        Some(token) => {
            let line = text[..token.span().start()].split('\n').count();
            Err(format!("line {line}: the text is not UTF-8; save the file as UTF-8"))
        }
        None => Ok(text),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, rest) = bytes.as_chunks();
    let text = String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>()).ok();

    let is_whole = |text: &String| rest.is_empty() && !text.contains('\0');
    text.filter(is_whole).ok_or_else(|| "line 1: the text is neither UTF-8 nor UTF-16; save the file as UTF-8".into())
}

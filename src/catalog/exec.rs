//! From an entry's `Exec` to the words of a command, with no shell.

use std::path::Path;

use freedesktop_desktop_entry::Group;

use crate::activity::AppInfo;

/// Debian's name for the user's terminal.
const TERMINAL: [&str; 2] = ["x-terminal-emulator", "-e"];

/// Splits `Exec` into words, and fills in the codes that are the same for every launch.
pub(super) fn command_of(
    main: &Group,
    is_in_terminal: bool,
    label: &str,
    icon: &str,
    path: &Path,
) -> Result<Vec<String>, String> {
    let exec = main.entry("Exec").ok_or("has no Exec key")?;
    if exec.contains(char::REPLACEMENT_CHARACTER) {
        return Err("has an Exec key that is not UTF-8".into());
    }

    let words = shlex::split(exec)
        .filter(|words| !words.is_empty())
        .ok_or("has an Exec key that is empty or has an open quote")?;

    let literal = |text: &str| text.replace('%', "%%");
    let fill = |word: String| match word.as_str() {
        "%i" if icon.is_empty() => Vec::new(),
        "%i" => vec!["--icon".into(), literal(icon)],
        "%d" | "%D" | "%n" | "%N" | "%v" | "%m" => Vec::new(),
        _ => vec![expand_codes(&word, |code| match code {
            'c' => Some(literal(label)),
            'k' => Some(literal(&path.to_string_lossy())),
            'd' | 'D' | 'n' | 'N' | 'v' | 'm' => Some(String::new()),
            _ => None,
        })],
    };

    let terminal = if is_in_terminal { &TERMINAL[..] } else { &[] };
    Ok(terminal.iter().map(|word| word.to_string()).chain(words.into_iter().flat_map(fill)).collect())
}

/// An app's command, with `data` wherever it takes a file or URL. The data never becomes more than one word.
pub fn command_line(app: &AppInfo, data: &str) -> Vec<String> {
    const DATA_CODES: [&str; 4] = ["%f", "%F", "%u", "%U"];

    // A file must not pass for an option.
    let data = &if data.starts_with('-') { format!("./{data}") } else { data.to_owned() };
    let file = file_named_by(data).unwrap_or_else(|| data.clone());

    let meaning = |code| match code {
        '%' => Some("%".to_owned()),
        'f' | 'F' => Some(file.clone()),
        'u' | 'U' => Some(data.clone()),
        _ => None,
    };

    let is_void = |word: &&String| data.is_empty() && DATA_CODES.contains(&word.as_str());

    app.command.iter().filter(|word| !is_void(word)).map(|word| expand_codes(word, meaning)).collect()
}

/// Replaces each `%` and the letter after it with its meaning. One that has none is left as it is.
fn expand_codes(word: &str, meaning: impl Fn(char) -> Option<String>) -> String {
    let mut expanded = String::new();
    let mut letters = word.chars();

    while let Some(letter) = letters.next() {
        match (letter == '%').then(|| letters.next()).flatten() {
            Some(code) => expanded += &meaning(code).unwrap_or_else(|| format!("%{code}")),
            None => expanded.push(letter),
        }
    }
    expanded
}

fn file_named_by(url: &str) -> Option<String> {
    let place = url.strip_prefix("file://")?;
    let path = Some(place.strip_prefix("localhost").unwrap_or(place)).filter(|path| path.starts_with('/'))?;
    Some(percent_encoding::percent_decode_str(path).decode_utf8().ok()?.into_owned())
}

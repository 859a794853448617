//! The installed apps, as their desktop entries describe them. An entry is read each time that it
//! is needed, so a new app needs no restart.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fanlight_protocol::{OrientationRequest, Refusal, ResultCode};
use freedesktop_desktop_entry::{DesktopEntry, Group, get_languages_from_env};

use crate::activity::{ActivityInfo, AppInfo};
use crate::config::{decode_text, xdg_folders};

const MAX_ENTRY_BYTES: u64 = 1 << 20;

/// How many sub-folders deep an entry may lie.
const MAX_DEPTH: usize = 2;

/// What `OnlyShowIn` and `NotShowIn` call us.
const DESKTOP: &str = "Fanlight";

/// Debian's name for the user's terminal.
const TERMINAL: [&str; 2] = ["x-terminal-emulator", "-e"];

#[derive(Clone, Debug, Default)]
pub struct Catalog {
    /// The first that has an entry wins.
    pub folders: Vec<PathBuf>,
}

/// An app as a launcher shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listing {
    pub id: String,
    pub label: String,
    pub icon: String,
}

impl Catalog {
    pub fn from_env() -> Self {
        let folders = xdg_folders(("XDG_DATA_HOME", ".local/share"), ("XDG_DATA_DIRS", "/usr/local/share:/usr/share"));
        Self { folders: folders.into_iter().map(|folder| folder.join("applications")).collect() }
    }

    /// `activity` is empty for the app's main one.
    pub fn find(&self, app_id: &str, activity: &str) -> Result<ActivityInfo, Refusal> {
        let app_id = app_id.strip_suffix(".desktop").filter(|short| self.locate(short).is_some()).unwrap_or(app_id);
        let refuse = |cause: String| {
            Refusal::new(ResultCode::CannotLaunch, format!("cannot start {:?}, as {cause}", shortened(app_id)))
        };

        let path = self.locate(app_id).ok_or_else(|| refuse("it has no desktop entry".into()))?;
        parse(&path)
            .and_then(|entry| describe(&entry, app_id, activity))
            .map_err(|fault| refuse(format!("{} {}", path.display(), shortened(&fault))))
    }

    /// The apps that want to be in a launcher and can be started, in the order of their names.
    pub fn list(&self) -> Vec<Listing> {
        let ids: BTreeSet<String> = self.folders.iter().flat_map(|folder| ids_under(folder, MAX_DEPTH)).collect();
        let listing = |id: String| {
            let path = self.locate(&id)?;
            let entry = parse(&path).ok().filter(|entry| entry.groups.desktop_entry().is_some_and(is_listed))?;
            let info =
                describe(&entry, &id, "").inspect_err(|fault| tracing::warn!("{} {fault}", path.display())).ok()?;
            Some(Listing { id, label: info.label, icon: info.app.icon.clone() })
        };

        let mut apps: Vec<Listing> = ids.into_iter().filter_map(listing).collect();
        apps.sort_by_cached_key(|app| app.label.to_lowercase());
        apps
    }

    /// An id's dashes may stand for sub-folders.
    fn locate(&self, app_id: &str) -> Option<PathBuf> {
        let is_plain = !app_id.is_empty()
            && app_id.len() <= 240
            && !app_id.contains('/')
            && !app_id.starts_with(['.', '-'])
            && !app_id.contains("-.");
        let names = || (0..=MAX_DEPTH).map(|depth| format!("{}.desktop", app_id.replacen('-', "/", depth)));
        let mut paths = self.folders.iter().flat_map(|folder| names().map(|name| folder.join(name)));
        paths.find(|path| is_plain && path.is_file())
    }
}

/// A refusal must fit one Wayland message, whatever it quotes.
fn shortened(text: &str) -> String {
    text.chars().filter(|character| *character != '\0').take(240).collect()
}

fn ids_under(folder: &Path, depth: usize) -> Vec<String> {
    let ids = |entry: std::fs::DirEntry| {
        let name = entry.file_name().to_string_lossy().into_owned();
        match name.strip_suffix(".desktop") {
            Some(id) => vec![id.to_owned()],
            None if depth > 0 => ids_under(&entry.path(), depth - 1).iter().map(|id| format!("{name}-{id}")).collect(),
            None => Vec::new(),
        }
    };
    folder.read_dir().into_iter().flatten().flatten().flat_map(ids).collect()
}

fn is_listed(main: &Group) -> bool {
    let names_us = |key| main.entry(key).map(|list| list.split(';').any(|name| name.eq_ignore_ascii_case(DESKTOP)));
    let is_unwanted = ["NoDisplay", "Hidden"].into_iter().any(|key| flag(main, key) == Ok(true));

    !is_unwanted
        && main.entry("Type").is_none_or(|kind| kind.eq_ignore_ascii_case("Application"))
        && names_us("OnlyShowIn") != Some(false)
        && names_us("NotShowIn") != Some(true)
        && main.entry("TryExec").is_none_or(|program| program.is_empty() || is_installed(program))
}

pub fn is_installed(program: &str) -> bool {
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).any(|folder| folder.join(program).is_file())
}

fn parse(path: &Path) -> Result<DesktopEntry, String> {
    if path.metadata().is_ok_and(|metadata| metadata.len() > MAX_ENTRY_BYTES) {
        return Err("is over 1 MiB".into());
    }
    let bytes = std::fs::read(path).map_err(|error| format!("cannot be read ({error})"))?;
    let text = decode_text(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into());

    DesktopEntry::from_str(path, &tidied(&text)?, Some(&get_languages_from_env()))
        .map_err(|error| format!("is malformed ({error})"))
}

fn describe(entry: &DesktopEntry, app_id: &str, name: &str) -> Result<ActivityInfo, String> {
    let (path, locales) = (&entry.path, get_languages_from_env());
    let main = entry.groups.desktop_entry().ok_or("has no [Desktop Entry] group")?;
    if flag(main, "Hidden")? || main.entry("Type").is_some_and(|kind| !kind.eq_ignore_ascii_case("Application")) {
        return Err("is hidden, or is not an application's".into());
    }

    let own = if name.is_empty() { Some(main) } else { entry.groups.group(&format!("X-Fanlight Activity {name}")) };
    let own = own.ok_or_else(|| format!("has no [X-Fanlight Activity {name}] group"))?;
    let label = |group: &Group| group.localized_entry("Name", &locales).map(str::to_owned);
    let label = label(own).or_else(|| label(main)).unwrap_or_else(|| app_id.into());

    if label.contains(char::REPLACEMENT_CHARACTER) {
        tracing::warn!("{} has a Name that is not UTF-8, so it is shown as {label:?}", path.display());
    }
    let icon = main.entry("Icon").unwrap_or_default().to_owned();
    let command = command_of(main, &label, &icon, path)?;
    let optional = |key: &str| main.entry(key).filter(|value| !value.is_empty()).map(str::to_owned);
    let app = AppInfo {
        id: app_id.into(),
        icon,
        window_class: optional("StartupWMClass"),
        command,
        typed_command: Vec::new(),
        directory: optional("Path"),
    };

    let launch_mode = own.entry("X-Fanlight-LaunchMode").map(str::parse).transpose();
    Ok(ActivityInfo {
        app: Arc::new(app),
        name: name.into(),
        label,
        launch_mode: launch_mode
            .map_err(|fault| format!("has a bad X-Fanlight-LaunchMode: {fault}"))?
            .unwrap_or_default(),
        affinity: [own, main].iter().find_map(|group| group.entry("X-Fanlight-Affinity")).unwrap_or(app_id).into(),
        translucent: flag(own, "X-Fanlight-Translucent")?,
        orientation: [own, main]
            .iter()
            .find_map(|group| group.entry("X-Fanlight-Orientation"))
            .map(orientation)
            .transpose()?
            .unwrap_or_default(),
    })
}

/// The library takes no spaces around a line or its `=`, and does not say which line it dislikes.
fn tidied(text: &str) -> Result<String, String> {
    let tidy = |(index, line): (usize, &str)| match (line.trim(), line.split_once('=')) {
        (line, _) if line.is_empty() || line.starts_with(['#', '[']) => Ok(format!("{line}\n")),
        (_, Some((key, value))) => Ok(format!("{}={}\n", key.trim(), value.trim())),
        (_, None) => Err(format!("has neither a key nor a group on line {}", index + 1)),
    };
    text.lines().enumerate().map(tidy).collect()
}

fn flag(group: &Group, key: &str) -> Result<bool, String> {
    match group.entry(key).map(str::to_lowercase).as_deref() {
        Some("true" | "1") => Ok(true),
        Some("false" | "0" | "") | None => Ok(false),
        Some(other) => Err(format!("has {other:?} for {key}, which takes true or false")),
    }
}

fn orientation(text: &str) -> Result<OrientationRequest, String> {
    let bare = |name: &str| name.to_lowercase().replace(['-', '_'], "");
    let named = OrientationRequest::ALL.iter().copied().find(|request| bare(request.name()) == bare(text));

    named.or(["", "unspecified"].contains(&&*bare(text)).then(Default::default)).ok_or_else(|| {
        let names: Vec<_> = OrientationRequest::ALL.iter().map(|request| request.name()).collect();
        format!("has {text:?} for X-Fanlight-Orientation, which takes {}", names.join(", "))
    })
}

/// Splits `Exec` into words, and fills in the codes that are the same for every launch.
fn command_of(main: &Group, label: &str, icon: &str, path: &Path) -> Result<Vec<String>, String> {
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
    let terminal = if flag(main, "Terminal")? { &TERMINAL[..] } else { &[] };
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
    let (mut expanded, mut letters) = (String::new(), word.chars());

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::activity::LaunchMode;

    fn find(text: &[u8], activity: &str) -> Result<ActivityInfo, String> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("vendor")).unwrap();
        std::fs::write(folder.path().join("vendor/app.desktop"), text).unwrap();
        Catalog { folders: vec![folder.path().into()] }.find("vendor-app", activity).map_err(|refusal| refusal.reason)
    }

    #[test]
    fn an_entry_describes_its_activities_however_an_editor_saved_it() {
        let text = "\u{feff}[Desktop Entry]\r\n Name = App \r\nExec=app\r\nX-Fanlight-Orientation=Portrait\r\n\r\n\
            [X-Fanlight Activity pick]\r\nX-Fanlight-LaunchMode=singleTop\r\nX-Fanlight-Translucent=True\r\nX-Fanlight-Affinity=";
        let (main, pick) = (find(text.as_bytes(), "").unwrap(), find(text.as_bytes(), "pick").unwrap());

        assert_eq!(
            (&*main.label, &*main.affinity, main.launch_mode, main.translucent),
            ("App", "vendor-app", LaunchMode::Standard, false)
        );
        assert_eq!((&*pick.affinity, pick.launch_mode, pick.translucent), ("", LaunchMode::SingleTop, true));
        assert_eq!(pick.orientation, OrientationRequest::Portrait);
    }

    #[test]
    fn exec_is_split_without_a_shell_and_data_stays_one_word() {
        let app = find(
            br#"[Desktop Entry]
Name=50%f
Icon=icon
Exec="/opt/my app" %i %c --open=%u 100%%f "a \\"b\\" \\$c" %F"#,
            "",
        )
        .unwrap()
        .app;

        let expected = ["/opt/my app", "--icon", "icon", "50%f", "--open=x; y", "100%f", "a \"b\" $c", "x; y"];
        assert_eq!(command_line(&app, "x; y"), expected);
        assert_eq!(command_line(&app, "-e").last().unwrap(), "./-e");
        assert_eq!(command_line(&app, "").len(), expected.len() - 1);
    }

    #[test]
    fn retired_codes_go_and_an_app_that_takes_files_gets_a_path_for_a_url() {
        let app = find(b"[Desktop Entry]\nName=App\nExec=app %m --title=%c%v %f %u", "").unwrap().app;

        assert_eq!(command_line(&app, "file:///a%20b"), ["app", "--title=App", "/a b", "file:///a%20b"]);
        assert_eq!(command_line(&app, "file://elsewhere/a")[2], "file://elsewhere/a");
    }

    #[test]
    fn a_launcher_lists_what_wants_to_be_seen_and_can_run() {
        let folders = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let entries = [
            (0, "b", "Name=banana"),
            (0, "vendor/c", "Name=Cherry\nOnlyShowIn=GNOME;Fanlight;\nTryExec=sh"),
            (0, "hidden-by-the-user", "Hidden=true"),
            (1, "hidden-by-the-user", ""),
            (1, "z", "Name=Apple"),
            (1, "b", "Name=Shadowed"),
            (1, "helper", "NoDisplay=true"),
            (1, "gnome", "OnlyShowIn=GNOME;"),
            (1, "not-here", "NotShowIn=Fanlight;"),
            (1, "gone", "TryExec=/no/such/program"),
        ];
        for (folder, name, keys) in entries {
            let path = folders[folder].path().join(format!("{name}.desktop"));
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("[Desktop Entry]\nExec=app\n{keys}")).unwrap();
        }

        let listed = Catalog { folders: folders.iter().map(|folder| folder.path().into()).collect() }.list();
        let names: Vec<_> = listed.iter().map(|app| (&*app.id, &*app.label)).collect();
        assert_eq!(names, [("z", "Apple"), ("b", "banana"), ("vendor-c", "Cherry")]);
    }

    #[test]
    fn a_broken_entry_is_named_with_its_fault() {
        let faults: [(&[u8], &str); 6] = [
            (b"[Desktop Entry]\nName=App", "has no Exec key"),
            (b"[Other]\nExec=app", "has no [Desktop Entry] group"),
            (b"[Desktop Entry]\nExec=\"app", "open quote"),
            (b"[Desktop Entry]\n\nnonsense", "on line 3"),
            (b"[Desktop Entry]\nExec=app\nHidden=true", "is hidden"),
            (b"[Desktop Entry]\nExec=app\nX-Fanlight-LaunchMode=often", "\"often\" is none of"),
        ];
        for (text, fault) in faults {
            let reason = find(text, "").unwrap_err();
            assert!(reason.contains(fault) && reason.contains("\"vendor-app\""), "{reason}");
        }
    }
}

use std::time::Duration;

use fanlight_protocol::WindowingMode;

use super::*;
use crate::geometry::{Insets, Rect, Size};
use crate::keyboard::parse_shortcut;

const SHIPPED: &str = include_str!("../../resources/config.toml");

#[test]
fn the_shipped_file_states_the_defaults() {
    let effect = |config: Config| {
        let mut shortcuts = config.shortcuts();
        shortcuts.sort_by_key(|(shortcut, _)| *shortcut);

        format!(
            "{:?}",
            (
                config.input_settings(),
                config.layout_names(),
                shortcuts,
                config.security,
                config.launch,
                config.theme,
                config.system_ui,
                config.kiosk,
                config.supervisor
            )
        )
    };

    assert_eq!(effect(Config::parse(SHIPPED).unwrap()), effect(Config::default()));
}

/// Every key of version 1. This text must load, with this meaning, in every later release.
#[test]
fn a_version_1_file_opens_whole() {
    let config = Config::parse(include_str!("../../tests/config-v1.toml")).unwrap();

    let settings = config.input_settings();
    assert_eq!((settings.dispatch_timeout.as_millis(), settings.repeat_delay.as_millis()), (8000, 300));
    assert_eq!((settings.repeat_interval, settings.fallbacks.len()), (Some(Duration::from_millis(25)), 1));
    assert_eq!((config.launch.home.as_deref(), config.launch.timeout().as_secs()), (Some("org.example.Launcher"), 20));
    let names = config.layout_names();
    assert_eq!([names.layout, names.variant, names.model, names.options], ["de", "nodeadkeys", "pc105", "caps:escape"]);

    let action = |keys| {
        config
            .shortcuts()
            .into_iter()
            .find(|(shortcut, _)| Ok(*shortcut) == parse_shortcut(keys))
            .map(|(_, action)| action)
    };

    assert_eq!(
        [action("super+q"), action("super+Return")],
        [None, Some(Action::Run(CommandLine(vec!["foot".into(), "-m".into()])))]
    );

    let wishes = |name| config.screen_wishes(crate::testing::display(name, Size::new(1, 1)));
    let panel = wishes("DSI-1").display;
    let monitor = wishes("HDMI-A-1");

    assert_eq!(
        (monitor.is_enabled, monitor.mode, monitor.mirror.as_deref()),
        (false, "1920x1080@59.94".parse().ok(), Some("DSI-1"))
    );
    assert_eq!((monitor.display.position, monitor.display.user_rotation), (Some((-1920, 0)), 3));
    assert_eq!(
        (panel.density, panel.cutout, panel.private_to.as_deref()),
        (240, Insets::new(0, 40, 0, 0), Some("cluster"))
    );
    assert_eq!((config.app.len(), config.security.public_socket, config.x11.enabled), (2, false, false));

    assert_eq!(
        (config.power.timeout(), config.cursor.theme(), config.cursor.size()),
        (Some(Duration::from_secs(60)), "Adwaita".into(), 32)
    );
    let switches = &config.switches;
    assert_eq!(
        [&switches.lid_closed, &switches.lid_opened, &switches.tablet_mode_on, &switches.tablet_mode_off],
        [&Action::ScreenOff, &Action::None, &Action::Home, &Action::Run(CommandLine(vec!["desk".into()]))]
    );

    let pad = DeviceRule::merged(&config.device, "Any Pad", &[DeviceKind::Touchpad]);
    assert_eq!((pad.speed, pad.acceleration, pad.display), (Some(-0.5), Some(Acceleration::Flat), None));
    assert_eq!((pad.scroll_method, pad.click_method), (Some(ScrollMethod::Edge), Some(ClickMethod::Clickfinger)));

    assert_eq!(
        [pad.natural_scroll, pad.tap_to_click, pad.left_handed, pad.middle_emulation, pad.disable_while_typing],
        [true, false, true, true, false].map(Some)
    );
    let glass = DeviceRule::merged(&config.device, "Front Glass", &[DeviceKind::Touchscreen]);
    assert_eq!((glass.enabled, glass.display.as_deref(), glass.speed), (Some(true), Some("DSI-1"), None));
    assert_eq!(glass.calibration, Some([0.0, 1.0, 0.0, -1.0, 0.0, 1.0]));
}

#[test]
fn a_version_1_session_opens_whole() {
    let config = Config::parse(include_str!("../../tests/config-v1.toml")).unwrap();
    let command = |words: &[&str]| Some(CommandLine(words.iter().map(|word| (*word).into()).collect()));

    let wallpaper = Some("wall.png".into());
    let font = Some("Noto Sans".into());
    assert_eq!(
        config.theme,
        Theme { scheme: Scheme::Light, accent: Color(0x33_66cc), wallpaper, font, icons: "Papirus".into() }
    );
    let ui = &config.system_ui;
    assert_eq!([ui.enabled, ui.status_bar, ui.navigation_bar, ui.edge_gestures], [false; 4]);
    assert_eq!((&ui.run, &*ui.clock_format), (&command(&["my-shell", "two words"]), "%I:%M %p"));

    assert_eq!(config.supervisor.stuck_ms.unwrap().0, 900);

    let kiosk = &config.kiosk;
    assert_eq!((&kiosk.splash, kiosk.splash_color), (&Some("logo.svg".into()), Some(Color(0))));
    assert_eq!([kiosk.unresponsive_ms.0, kiosk.windowless_ms.0, kiosk.exit_taps.0], [1000, 0, 7]);

    assert_eq!(
        (kiosk.exit_keys.map(|keys| keys.0), &kiosk.maintenance),
        (parse_shortcut("ctrl+m").ok(), &command(&["foot"]))
    );
    let sign = &kiosk.app[0];
    assert_eq!(
        (Some(sign.run.clone()), sign.display.as_deref(), sign.id.as_deref()),
        (command(&["mpv"]), Some("DP-1"), Some("sign"))
    );

    let keyboard = Autostart { run: command(&["wvkbd"]), app: None, id: Some("keyboard".into()), restart: true };
    assert_eq!((&config.autostart[0], config.autostart[1].app.as_deref()), (&keyboard, Some("org.example.Maps")));
    let place = &config.placements()[0];
    assert_eq!((place.display.as_deref(), place.bounds), (Some("DSI-1"), Some(Rect::new(0, 0, 400, 300))));
    assert_eq!((place.mode, config.windowing_of("HDMI-A-1")), (Some(WindowingMode::Pinned), WindowingMode::Freeform));
}

#[test]
fn names_match_in_any_letter_case_and_with_dashes() {
    let config = Config::parse(
        "[System-UI]\nStatus-Bar = false\n[THEME]\nscheme = 'LIGHT'\n[[App]]\nID = 'a'\ngrant = ['Capture']",
    );
    let config = config.unwrap();
    assert_eq!(
        (config.system_ui.status_bar, config.theme.scheme, config.app[0].grant.len()),
        (false, Scheme::Light, 1)
    );
}

#[test]
fn a_fault_is_named_with_its_line() {
    let faults = [
        ("\n[input]\nnot_responding = 3", "line 3: unknown key `not_responding`; did you mean `not_responding_ms`?"),
        ("layout = 'de'", "line 1: unknown key `layout`; it belongs under [keyboard]"),
        ("[theme]\nscheme = 'lihgt'", "line 2: unknown value `lihgt`; did you mean `light`?"),
        ("[theme]\nfont = 'a'\nFont = 'b'", "line 3: `font` is given twice"),
        ("[theme]\naccent = 'orange'", "line 2: a colour is written"),
        ("[[autostart]]\nrun = 'a'\n\n[[autostart]]\nrestart = true", "line 4: each [[autostart]] needs"),
        ("[[app]]\nid = 'a'\nbounds = [0, 0, 9, 9]", "line 1: `bounds` needs `windowing`"),
        ("[input]\nnot_responding_ms = 3", "line 2: must be from 100 to 3600000"),
        ("version = 2", "line 1: this Fanlight reads config version 1"),
        ("[shortcuts]\n'super+nokey' = 'quit'", "line 2: \"nokey\" is not a key"),
        ("[[app]]\nid = 'a'\ngrant = ['flying']", "line 3: \"flying\" is not a permission"),
        ("[[display]]\nscale = 0", "line 2: a scale must be from 0.5 to 8"),
        ("[[display]]\nmode = '1080p'", "line 2: write WxH or WxH@HZ"),
        ("[[display]]\nposition = [1, 2, 3]", "line 2: a position is [x, y]"),
        ("[[device]]\nspeed = 2", "line 2: a speed must be from -1 to 1"),
        ("[[app]]\ngrant = []", "line 1: each [[app]] needs"),
    ];

    for (text, expected) in faults {
        let fault = Config::parse(text).unwrap_err();
        assert!(fault.starts_with(expected), "{fault}");
    }
}

#[test]
fn a_file_means_the_same_however_an_editor_saved_it() {
    let plain = "# café\n[keyboard]\nlayout = 'fr'\n";
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{}", plain.replace('\n', "\r\n"));

    let encodings = [
        plain.replace('\n', "\r").into(),
        utf16(plain, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        marked.into(),
    ];
    for bytes in &encodings {
        assert_eq!(text::decode(bytes).unwrap(), plain);
    }
}

#[test]
fn a_no_break_space_is_a_space_unless_it_is_in_a_string() {
    let config = Config::parse("[theme]\nfont\u{a0}=\u{a0}'A\u{a0}B'\u{a0}# c").unwrap();
    assert_eq!(config.theme.font.as_deref(), Some("A\u{a0}B"));
}

#[test]
fn a_legacy_encoding_is_refused_only_where_it_matters() {
    let config = Config::parse(&text::decode(b"# caf\xe9\n[keyboard]\nlayout = 'fr' # \xe0").unwrap()).unwrap();
    assert_eq!(config.layout_names().layout, "fr");
    assert!(
        text::decode(b"# caf\xe9\n[[app]]\nid = '# caf\xe9'").unwrap_err().starts_with("line 3: the text is not UTF-8")
    );
}

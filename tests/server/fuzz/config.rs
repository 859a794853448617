//! The config with every key, with its values, its lines and its bytes changed at random. One that loads is run.

use fanlight::config::Config;

use super::{Dice, fuzz};
use crate::rig::Rig;

const VALUES: [&str; 26] = [
    "0",
    "1",
    "-1",
    "0.5",
    "8",
    "90",
    "1e300",
    "nan",
    "-inf",
    "2147483647",
    "-2147483648",
    "99999999999999999999",
    "true",
    "''",
    "\"\\u0000\"",
    "'é+'",
    "'+'",
    "'0x0'",
    "'64x48@0.001'",
    "'64x48@1000'",
    "[]",
    "{}",
    "[0, 0]",
    "[1024, 1024, 1024, 1024]",
    "[-2147483648, 0, 2147483647, 1]",
    "[[[]]]",
];

fn distorted(original: &str, dice: &mut Dice) -> Vec<u8> {
    let mut lines = Vec::from_iter(original.lines().map(String::from));
    for _ in 0..=dice.below(3) {
        let place = dice.below(lines.len());
        let other = dice.below(lines.len());

        match (dice.below(8), lines[place].split_once('=')) {
            (0, _) => lines.swap(place, other),
            (1, _) => lines[place] = lines[place].to_uppercase(),
            (2, _) | (_, None) => lines[place].clear(),
            (_, Some((key, _))) => lines[place] = format!("{key}= {}", dice.pick(&VALUES)),
        }
    }

    let text = lines.join("\n");
    let mut bytes =
        if dice.one_in(8) { text.encode_utf16().flat_map(u16::to_le_bytes).collect() } else { text.into_bytes() };
    if dice.one_in(4) {
        dice.mangle(&mut bytes);
    }
    bytes
}

#[test]
fn no_config_harms_the_server_and_each_fault_has_its_line() {
    let every_key = include_str!("../../config-v1.toml");

    // This one starts no programs, and speaks of the rig's own screens.
    let inert = every_key
        .split("[[autostart]]")
        .next()
        .unwrap()
        .replace("DSI-1", "HEADLESS-1")
        .replace("HDMI-A-1", "HEADLESS-2");
    let inert = inert.replace("private_to = \"cluster\"", "").replace("1920x1080", "96x54");

    fuzz(12, |seed| {
        let mut dice = Dice::new(seed);
        let mut runnable = None;

        for original in [every_key, &inert].repeat(25) {
            match Config::from_bytes(&distorted(original, &mut dice), "file".as_ref()) {
                Ok(config) if original == inert && config.autostart.is_empty() => runnable = Some(config),
                Ok(_) => {}
                Err(fault) => assert!(fault.to_string().starts_with("file, line "), "{fault}"),
            }
        }

        if let Some(config) = runnable.filter(|config| config.layout().is_ok()) {
            let rig =
                Rig::with(&format!("{}\n# animation", config.text).replace("[[APP]]", "[[app]]"), &["100x80", "64x48"]);
            let client = rig.client("cluster");
            let _window = client.window("app", 0xff);
            rig.tap(20, 20);
            rig.advance(100);
        }
    });
}

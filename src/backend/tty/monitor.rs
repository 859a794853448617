//! What a connector says of the monitor on it.

use smithay::reexports::drm::control::connector::{Info, Interface};
use smithay::reexports::drm::control::{self, Device, ModeFlags, ModeTypeFlags, property};

use crate::geometry::{Mode, Orientation, Size};
use crate::panel::Panel;

pub(super) fn name_of(connector: &Info) -> String {
    format!("{}-{}", connector.interface().as_str(), connector.interface_id())
}

pub(super) fn is_built_in(connector: &Info) -> bool {
    use Interface::{DPI, DSI, EmbeddedDisplayPort, LVDS, SPI};
    matches!(connector.interface(), EmbeddedDisplayPort | LVDS | DSI | DPI | SPI)
}

/// A headset is no place for windows.
pub(super) fn is_for_desktops(card: &impl Device, connector: &Info) -> bool {
    read_property(card, connector, "non-desktop").is_none_or(|(_, value)| value == 0)
}

pub(super) fn describe(card: &impl Device, connector: &Info) -> Panel {
    let edid = read_property(card, connector, "EDID").and_then(|(_, blob)| card.get_property_blob(blob).ok());
    let (make, model) =
        edid.and_then(|edid| make_and_model(&edid)).unwrap_or_else(|| ("Unknown".into(), "Unknown".into()));

    let mounting = read_property(card, connector, "panel orientation").and_then(|(info, value)| {
        Some(orientation_named(info.value_type().convert_value(value).as_enum()?.name().to_str().ok()?))
    });

    let mut modes = Vec::new();
    for mode in by_preference(connector.modes()).iter().map(convert) {
        if !modes.contains(&mode) {
            modes.push(mode);
        }
    }

    Panel {
        name: name_of(connector),
        make,
        model,
        size_mm: connector.size().map(|(width, height)| Size::new(width as i32, height as i32)),
        modes,
        orientation: mounting.unwrap_or_default(),
        is_built_in: is_built_in(connector),
        scanout: None,
    }
}

pub(super) fn find_mode(modes: &[control::Mode], wanted: Mode) -> Option<control::Mode> {
    by_preference(modes).into_iter().find(|mode| convert(mode) == wanted)
}

fn by_preference(modes: &[control::Mode]) -> Vec<control::Mode> {
    let mut modes = modes.to_vec();
    modes.sort_by_key(|mode| {
        (!mode.mode_type().contains(ModeTypeFlags::PREFERRED), mode.flags().contains(ModeFlags::INTERLACE))
    });
    modes
}

/// Some drivers of small panels give a clock that makes no sense.
fn convert(mode: &control::Mode) -> Mode {
    let smithay::output::Mode { size, refresh } = (*mode).into();
    Mode { size: Size::new(size.w, size.h), refresh_mhz: if refresh < 1000 { 60_000 } else { refresh as u32 } }
}

fn read_property(card: &impl Device, connector: &Info, name: &str) -> Option<(property::Info, property::RawValue)> {
    card.get_properties(connector.handle()).ok()?.into_iter().find_map(|(handle, value)| {
        Some((card.get_property(handle).ok().filter(|info| info.name().to_bytes() == name.as_bytes())?, value))
    })
}

/// The kernel names the side of the panel that is at the top of the casing.
fn orientation_named(name: &str) -> Orientation {
    let turns = ["Normal", "Left Side Up", "Upside Down", "Right Side Up"].iter().position(|known| *known == name);
    Orientation::from_wire(turns.unwrap_or(0) as u32)
}

/// The maker's three letters, and the product's name or else its code.
fn make_and_model(edid: &[u8]) -> Option<(String, String)> {
    const NAME_TAG: [u8; 5] = [0, 0, 0, 0xfc, 0];
    let block: &[u8; 128] = edid.first_chunk()?;

    let packed = u16::from_be_bytes([block[8], block[9]]);
    let make = [10, 5, 0].map(|shift| char::from(b'@' + (packed >> shift & 0x1f) as u8)).iter().collect();

    let text = block[54..126].chunks(18).find_map(|descriptor| descriptor.strip_prefix(&NAME_TAG)).unwrap_or_default();
    let name: String = text.iter().take_while(|byte| (b' '..=b'~').contains(byte)).copied().map(char::from).collect();
    let code = || format!("0x{:04X}", u16::from_le_bytes([block[10], block[11]]));
    Some((make, if name.trim().is_empty() { code() } else { name.trim().into() }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edid_gives_a_name_or_a_code_and_a_short_one_nothing() {
        let mut edid = [0; 128];
        edid[8..12].copy_from_slice(&[0x04, 0x43, 0x34, 0x12]);
        assert_eq!(make_and_model(&edid), Some(("ABC".into(), "0x1234".into())));

        edid[72..90].copy_from_slice(b"\0\0\0\xfc\0Wide 27\n     ");
        assert_eq!(make_and_model(&edid), Some(("ABC".into(), "Wide 27".into())));
        assert_eq!(make_and_model(&edid[..100]), None);
    }
}

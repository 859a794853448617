//! The charge of the device's own batteries, as the kernel reports it.

use std::path::Path;

const SUPPLIES: &str = "/sys/class/power_supply";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Battery {
    pub percent: u32,
    pub is_charging: bool,
}

impl Battery {
    pub fn read() -> Option<Self> {
        Self::read_all(Path::new(SUPPLIES))
    }

    /// Several count as one, with their mean charge.
    fn read_all(supplies: &Path) -> Option<Self> {
        let all: Vec<Self> =
            supplies.read_dir().ok()?.filter_map(|entry| Self::read_one(&entry.ok()?.path())).collect();
        let percent = all.iter().map(|battery| battery.percent).sum::<u32>().checked_div(all.len() as u32)?;
        Some(Self { percent, is_charging: all.iter().any(|battery| battery.is_charging) })
    }

    /// A mouse's or a pen's has the scope of a device.
    fn read_one(supply: &Path) -> Option<Self> {
        let field = |name: &str| std::fs::read_to_string(supply.join(name)).unwrap_or_default().trim().to_owned();
        let is_ours = field("type") == "Battery" && field("scope") != "Device" && field("present") != "0";

        let percent = field("capacity").parse::<u32>().ok().filter(|_| is_ours)?;
        Some(Self { percent: percent.min(100), is_charging: field("status") == "Charging" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_devices_own_batteries_count() {
        let folder = tempfile::tempdir().unwrap();
        let supply = |name: &str, fields: &[(&str, &str)]| {
            std::fs::create_dir(folder.path().join(name)).unwrap();
            for (field, value) in fields {
                std::fs::write(folder.path().join(name).join(field), format!("{value}\n")).unwrap();
            }

            Battery::read_all(folder.path())
        };

        assert_eq!(supply("AC", &[("type", "Mains")]), None);
        assert_eq!(supply("mouse", &[("type", "Battery"), ("scope", "Device"), ("capacity", "5")]), None);
        supply("BAT0", &[("type", "Battery"), ("capacity", "40"), ("status", "Charging")]);

        assert_eq!(
            supply("BAT1", &[("type", "Battery"), ("capacity", "104")]),
            Some(Battery { percent: 70, is_charging: true })
        );
    }
}

//! The XML and the Rust types spell out the same numbers. This keeps them from drifting apart.

use std::collections::BTreeMap;

use bitflags::Flags;
use fanlight_protocol::*;

type Entries = BTreeMap<String, i64>;

fn xml_enum(name: &str) -> Entries {
    let body = XML.split(&format!("<enum name=\"{name}\"")).nth(1).unwrap_or_else(|| panic!("no enum {name}"));
    let entry = |text: &str| {
        let quoted: Vec<_> = text.split('"').collect();
        let value = match quoted[3].strip_prefix("0x") {
            Some(hex) => i64::from_str_radix(hex, 16),
            None => quoted[3].parse(),
        };

        (quoted[1].to_owned(), value.unwrap())
    };

    body.split("</enum>").next().unwrap().split("<entry").skip(1).map(entry).collect()
}

fn flags<F: Flags<Bits = u32>>() -> Entries {
    F::FLAGS.iter().map(|flag| (flag.name().to_lowercase(), flag.value().bits().into())).collect()
}

macro_rules! variants {
    ($type:ty) => {
        <$type>::ALL.iter().map(|variant| (variant.name().to_owned(), *variant as i64)).collect()
    };
}

#[test]
fn every_enum_agrees() {
    let window_types = WindowType::NAMED.iter().map(|(name, value)| (name.to_lowercase(), value.0.into())).collect();
    let enums: Vec<(&str, Entries)> = vec![
        ("window_type", window_types),
        ("gravity", flags::<Gravity>()),
        ("flags", flags::<WindowFlags>()),
        ("private_flags", flags::<PrivateFlags>()),
        ("input_features", flags::<InputFeatures>()),
        ("insets_types", flags::<InsetsTypes>()),
        ("sides", flags::<Sides>()),
        ("relayout_flags", flags::<RelayoutFlags>()),
        ("activity_flags", flags::<ActivityFlags>()),
        ("display_flags", flags::<DisplayFlags>()),
        ("intent_flags", flags::<IntentFlags>()),
        ("task_flags", flags::<TaskFlags>()),
        ("orientation", variants!(OrientationRequest)),
        ("lifecycle", variants!(Lifecycle)),
        ("start_result", variants!(StartResult)),
        ("key_flags", flags::<KeyFlags>()),
        ("motion_flags", flags::<MotionFlags>()),
        ("modifiers", flags::<Modifiers>()),
        ("visibility", variants!(Visibility)),
        ("cutout_mode", variants!(CutoutMode)),
        ("format", variants!(Format)),
        ("animation", variants!(Animation)),
        ("soft_input_state", variants!(SoftInputState)),
        ("soft_input_adjust", variants!(SoftInputAdjust)),
        ("bars_behavior", variants!(BarsBehavior)),
        ("windowing_mode", variants!(WindowingMode)),
        ("activity_type", variants!(ActivityType)),
        ("motion_action", variants!(MotionAction)),
        ("tool", variants!(Tool)),
    ];

    for (name, entries) in enums {
        assert_eq!(xml_enum(name), entries, "{name}");
    }
}

#[test]
fn result_codes_agree() {
    let in_xml: BTreeMap<_, _> =
        xml_enum("result_code").into_iter().map(|(name, n)| (name.replace('_', ""), n)).collect();
    let in_rust = ResultCode::ALL.iter().map(|code| (format!("{code:?}").to_lowercase(), -(*code as i64))).collect();
    assert_eq!(in_xml, in_rust);
}

//! What was probably meant by a name that the config does not have.

use crate::spelling::likeliest;

const SECTIONS: [&str; 17] = [
    "[supervisor]",
    "[x11]",
    "[input]",
    "[keyboard]",
    "[launch]",
    "[animation]",
    "[power]",
    "[switches]",
    "[cursor]",
    "[security]",
    "[theme]",
    "[kiosk]",
    "[[display]]",
    "[[device]]",
    "[[app]]",
    "[[autostart]]",
    "[system_ui]",
];

/// Rewords serde's complaint of an unknown name, which quotes that name and then all that it knows.
pub(super) fn advise(cause: &str, is_key_of: impl Fn(&str, &str) -> bool) -> String {
    let kinds = [("unknown field `", "key"), ("unknown variant `", "value")];
    let unknown = kinds.into_iter().find_map(|(start, kind)| Some((kind, cause.strip_prefix(start)?)));
    let Some((kind, (name, expected))) =
        unknown.and_then(|(kind, rest)| Some((kind, rest.rsplit_once("`, expected")?)))
    else {
        return cause.into();
    };

    let known: Vec<&str> = expected.split('`').skip(1).step_by(2).collect();
    let is_plain_key = kind == "key" && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    let home = SECTIONS.into_iter().find(|section| is_plain_key && is_key_of(section, name));

    match (likeliest(name, known.iter().copied()), home) {
        (Some(meant), _) => format!("unknown {kind} `{name}`; did you mean `{meant}`?"),
        (None, Some(section)) => format!("unknown {kind} `{name}`; it belongs under {section}"),
        (None, None) => format!("unknown {kind} `{name}`; choose from {}", known.join(", ")),
    }
}

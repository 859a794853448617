//! Guessing what a mistyped name was meant to be.

/// The known name that is most like this one, if any is near enough to suggest.
pub fn likeliest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let likeness = |other: &str| {
        let is_part = name.len() >= 4 && (other.contains(&name) || name.starts_with(other));
        strsim::normalized_damerau_levenshtein(&name, other) + if is_part { 0.4 } else { 0.0 }
    };

    let scored = known.into_iter().map(|other| (likeness(other), other));
    scored.filter(|(score, _)| *score >= 0.6).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, other)| other)
}

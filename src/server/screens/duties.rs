//! What each screen is for, given what is wished of all of them.

use std::collections::BTreeMap;

use crate::config::ScreenWishes;
use crate::id::ScreenId;

#[derive(Clone, Debug)]
pub(in crate::server) struct Candidate {
    pub screen: ScreenId,
    pub wishes: ScreenWishes,
    pub is_built_in: bool,
    pub has_default_display: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::server) enum Duty {
    Dormant,
    DefaultDisplay,
    OwnDisplay,
    Mirror(ScreenId),
}

impl Candidate {
    /// Whether it is a real screen that every app may use.
    fn is_public(&self) -> bool {
        self.wishes.is_enabled && self.wishes.display.private_to.is_none() && !self.wishes.display.is_virtual
    }

    fn source_name(&self) -> Option<&str> {
        self.wishes.mirror.as_deref().filter(|name| !name.eq_ignore_ascii_case(&self.wishes.display.name))
    }

    /// Tools that know nothing of mirrors ask for one by putting two screens in one place.
    fn mirrors(&self, source: &Self) -> bool {
        let own = &self.wishes.display;
        let other = &source.wishes.display;
        match self.source_name() {
            Some(name) => name.eq_ignore_ascii_case(&other.name),
            None => own.position.is_some() && own.position == other.position,
        }
    }
}

/// The default display stays where it is if it can. A screen whose source is absent has a display of its own.
pub(in crate::server) fn assign(candidates: &[Candidate], is_lid_closed: bool) -> BTreeMap<ScreenId, Duty> {
    let is_docked = is_lid_closed && candidates.iter().any(|other| other.is_public() && !other.is_built_in);
    let mut in_turn: Vec<&Candidate> = candidates.iter().collect();
    in_turn.sort_by_key(|candidate| (candidate.source_name().is_some(), !candidate.has_default_display));

    let mut sources = Vec::<&Candidate>::new();
    let mut duties = BTreeMap::new();

    for candidate in in_turn {
        let duty = if !candidate.wishes.is_enabled || (is_docked && candidate.is_built_in) {
            Duty::Dormant
        } else if !candidate.is_public() {
            Duty::OwnDisplay
        } else if let Some(source) = sources.iter().find(|source| candidate.mirrors(source)) {
            Duty::Mirror(source.screen)
        } else {
            sources.push(candidate);
            Duty::OwnDisplay
        };

        duties.insert(candidate.screen, duty);
    }

    let holder = sources.iter().min_by_key(|source| (!source.has_default_display, source.screen));
    duties.extend(holder.map(|holder| (holder.screen, Duty::DefaultDisplay)));
    duties
}

#[cfg(test)]
mod tests {
    use super::Duty::*;
    use super::*;
    use crate::wm::DisplayInfo;

    /// The duties of a built-in screen "A", which has the default display, and an external one "B".
    fn duties(is_lid_closed: bool, change: impl FnOnce(&mut [ScreenWishes; 2])) -> Vec<Duty> {
        let plain = |name: &str| ScreenWishes {
            is_enabled: true,
            mode: None,
            mirror: None,
            display: DisplayInfo { name: name.into(), ..DisplayInfo::default() },
        };

        let mut wishes = ["A", "B"].map(plain);
        change(&mut wishes);

        let candidate = |(wishes, id)| Candidate {
            screen: ScreenId(id),
            wishes,
            is_built_in: id == 1,
            has_default_display: id == 1,
        };

        assign(&wishes.into_iter().zip(1..).map(candidate).collect::<Vec<_>>(), is_lid_closed).into_values().collect()
    }

    #[test]
    fn a_closed_lid_gives_way_only_to_a_screen_that_every_app_may_use() {
        assert_eq!(duties(false, |_| {}), [DefaultDisplay, OwnDisplay]);
        assert_eq!(duties(true, |_| {}), [Dormant, DefaultDisplay]);
        assert_eq!(duties(true, |[_, b]| b.is_enabled = false), [DefaultDisplay, Dormant]);
        assert_eq!(duties(true, |[_, b]| b.display.private_to = Some("app".into())), [DefaultDisplay, OwnDisplay]);
    }

    #[test]
    fn a_mirror_needs_a_source_that_is_on_and_public_and_no_mirror() {
        let of = |name: &str| Some(name.to_owned());
        let mirrored = [DefaultDisplay, Mirror(ScreenId(1))];

        assert_eq!(duties(false, |[a, _]| a.mirror = of("b")), [Mirror(ScreenId(2)), DefaultDisplay]);
        assert_eq!(duties(false, |[a, b]| (a.mirror, b.mirror) = (of("A"), of("A"))), mirrored);
        assert_eq!(duties(false, |[a, b]| (a.mirror, b.mirror) = (of("B"), of("A"))), mirrored);
        assert_eq!(duties(false, |both| both.iter_mut().for_each(|one| one.display.position = Some((5, 5)))), mirrored);
        assert_eq!(duties(true, |[_, b]| b.mirror = of("A")), [Dormant, DefaultDisplay]);

        let private = |[a, b]: &mut [ScreenWishes; 2]| (a.display.private_to, b.mirror) = (Some("app".into()), of("A"));
        assert_eq!(duties(false, private), [OwnDisplay, DefaultDisplay]);
    }
}

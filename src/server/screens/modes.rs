//! Which mode a screen runs at: the one wished for, unless it lacks or refuses that.

use crate::backend::ScreenInfo;
use crate::geometry::{Mode, ModeWish};

/// What has been learnt of a screen's modes.
#[derive(Debug, Default)]
pub(in crate::server) struct Modes {
    refused: Vec<Mode>,
    /// The last one that a frame was shown in.
    pub proven: Option<Mode>,
    /// The last wish that it has no mode for, which is logged once.
    unmet: Option<ModeWish>,
}

pub(in crate::server) fn find_mode(info: &ScreenInfo, wish: ModeWish) -> Option<Mode> {
    if info.panel.modes.is_empty() {
        Some(wish.or_rate(info.mode.refresh_mhz))
    } else {
        wish.find_in(&info.panel.modes)
    }
}

impl Modes {
    /// Gives none if the screen has refused them all.
    pub fn choose(&mut self, info: &ScreenInfo, wish: Option<ModeWish>) -> Option<Mode> {
        let wished = wish.and_then(|wish| find_mode(info, wish));
        let likeliest = [wished, wished.and(self.proven), Some(info.mode)].into_iter().flatten();
        let chosen = likeliest.chain(info.panel.modes.iter().copied()).find(|mode| !self.has_refused(*mode))?;

        let unmet = wish.filter(|_| wished.is_none());
        if std::mem::replace(&mut self.unmet, unmet) != unmet && unmet.is_some() {
            tracing::warn!(
                "{} lacks the mode that the config asks for, so it runs at {chosen}; `fanlight dump screens` lists its modes",
                info.panel.name
            );
        }
        Some(chosen)
    }

    pub fn has_refused(&self, mode: Mode) -> bool {
        self.refused.contains(&mode)
    }

    pub fn refuse(&mut self, mode: Mode) {
        self.refused.push(mode);
    }

    /// A refusal may have been for want of bandwidth or memory that is free by now.
    pub fn forget_refusals(&mut self) {
        self.refused.clear();
    }
}

//! A tool's changes to the screens, which stand only if the hardware takes them.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

use super::arrangement::configured;
use super::modes::find_mode;
use super::overrides::{Overrides, check_mode};
use super::pipeline::Pipeline;
use crate::config::Config;
use crate::geometry::{Mode, Orientation};
use crate::id::ScreenId;
use crate::panel::HeadChange;
use crate::server::Server;
use crate::wayland::Proposal;
use crate::wm::{DisplayInfo, MAX_OFFSET};

pub(super) struct Trial {
    proposal: Proposal,
    /// What to go back to.
    before: BTreeMap<String, Overrides>,
    /// The screens that must show a frame in a new mode.
    modes: Vec<(ScreenId, Mode)>,
}

impl Server {
    pub(in crate::server) fn consider(&mut self, proposal: Proposal) {
        if self.screens.trial.is_some() {
            return proposal.cancel();
        }

        let mut overrides = self.screens.overrides.clone();
        let amend = |(screen, change): &(ScreenId, HeadChange)| {
            let pipeline = self.screens.pipelines.get(screen).context("a screen has gone")?;
            let own = overrides.entry(pipeline.name().into()).or_default();
            amend(own, pipeline, change, &self.config).with_context(|| format!("{} stays as it is", pipeline.name()))
        };

        if let Err(error) = proposal.changes.iter().try_for_each(amend) {
            tracing::warn!("{error:#}");
            return proposal.answer(false);
        }
        if proposal.is_test {
            return proposal.answer(true);
        }

        let before = std::mem::replace(&mut self.screens.overrides, overrides);
        let is_restarted = |change: &HeadChange| change.mode.is_some() || change.is_enabled == Some(true);
        let restarted: Vec<_> = proposal.changes.iter().filter(|(_, change)| is_restarted(change)).collect();

        for (screen, _) in &restarted {
            if let Some(pipeline) = self.screens.pipelines.get_mut(screen) {
                pipeline.modes.forget_refusals();
            }
        }

        self.arrange_screens();
        let modes = restarted.iter().map(|(screen, _)| (*screen, self.screens.pipelines[screen].mode())).collect();
        self.screens.trial = Some(Trial { proposal, before, modes });
    }

    /// Returns whether a trial has ended.
    pub(in crate::server) fn judge_trial(&mut self) -> bool {
        let Some(trial) = &self.screens.trial else { return false };
        let on_trial =
            || trial.modes.iter().filter_map(|(screen, mode)| Some((self.screens.pipelines.get(screen)?, *mode)));
        let will_draw = |pipeline: &Pipeline| self.screens.is_active && pipeline.lit_display(&self.frontend).is_some();

        let has_failed = on_trial().any(|(pipeline, mode)| pipeline.modes.has_refused(mode));
        let is_open = |(pipeline, mode): (&Pipeline, Mode)| {
            will_draw(pipeline) && pipeline.mode() == mode && pipeline.modes.proven != Some(mode)
        };

        let is_over = has_failed || !on_trial().any(is_open);
        let Some(Trial { proposal, before, .. }) = self.screens.trial.take_if(|_| is_over) else { return false };

        if has_failed {
            self.screens.overrides.retain(|name, overrides| overrides.is_virtual || before.contains_key(name));
            self.screens.overrides.extend(before);
            self.arrange_screens();
        }

        proposal.answer(!has_failed);
        true
    }
}

fn amend(overrides: &mut Overrides, pipeline: &Pipeline, change: &HeadChange, config: &Config) -> Result<()> {
    overrides.is_enabled = change.is_enabled.or(overrides.is_enabled);

    if let Some(wish) = change.mode {
        let mode = find_mode(&pipeline.info, wish).context("it has no such mode")?;
        check_mode(mode)?;
        overrides.mode = Some(mode.into());
    }

    if let Some((x, y)) = change.position {
        let reach = -MAX_OFFSET..=MAX_OFFSET;
        ensure!(reach.contains(&x) && reach.contains(&y), "a position must be within {MAX_OFFSET} of 0");
        overrides.position = Some((x, y));
    }

    if let Some(scale) = change.scale {
        ensure!(DisplayInfo::SCALES.contains(&scale), "a scale must be from 0.5 to 8");
        overrides.density = Some(DisplayInfo::density_for(scale));
    }

    // A turn is the user's rotation, so that the display's natural orientation stays that of its mounting.
    if let Some(wanted) = change.orientation {
        let mounting = Orientation { flipped: wanted.flipped, ..configured(config, &pipeline.info).display.transform };
        overrides.transform = Some(mounting);
        overrides.rotation = (0..4).find(|turns| mounting.after_turning(*turns) == wanted);
    }
    Ok(())
}

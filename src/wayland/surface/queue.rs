//! Commits that wait: for their time, for their buffer to be finished, or for the one before to have been taken into a frame.

use wayland_server::Resource;

use super::Surfaces;
use super::commit::{Commit, Conditions};
use crate::id::{DisplayId, LayerId};
use crate::model::Model;
use crate::time::Time;
use crate::wayland::buffer::Buffers;
use crate::wayland::frames::lead_up_to;
use crate::wayland::{Beat, Frontend};

const MAX_QUEUED_COMMITS: usize = 256;

impl Surfaces {
    pub fn wanted_frames(&self, model: &Model, buffers: &Buffers) -> impl Iterator<Item = (DisplayId, Time)> {
        self.waiting.iter().filter_map(|layer| {
            let commit = self.get(*layer)?.queue.front().filter(|commit| commit.is_finished(buffers))?;
            let display = model.scene.pacing_display(*layer);
            Some((display, lead_up_to(commit.conditions.not_before.unwrap_or_default(), display, &model.wm)))
        })
    }
}

impl Frontend {
    /// Applies a commit in its turn, which is usually at once.
    pub(super) fn submit(&mut self, layer: LayerId, commit: Commit) {
        let Some(surface) = self.surfaces.get_mut(layer) else { return };
        if surface.queue.len() == MAX_QUEUED_COMMITS {
            surface.resource.post_error(0_u32, format!("a surface can have {MAX_QUEUED_COMMITS} commits waiting"));
        }

        surface.queue.push_back(commit);
        self.drain(layer, None);
    }

    pub(in crate::wayland) fn apply_queued_commits(&mut self, beat: Option<Beat>) {
        for layer in self.surfaces.waiting.clone() {
            let present_time = beat
                .filter(|beat| beat.display == self.model.scene.pacing_display(layer))
                .map(|beat| beat.present_time);
            self.drain(layer, present_time);
        }
    }

    /// A frame has been taken. Surfaces that were not in it must get on all the same.
    pub(in crate::wayland) fn lift_barriers(&mut self, display: DisplayId) {
        for layer in self.surfaces.waiting.clone() {
            if self.model.scene.pacing_display(layer) == display {
                if let Some(surface) = self.surfaces.get_mut(layer) {
                    surface.has_barrier = false;
                }
                self.drain(layer, None);
            }
        }
    }

    /// For a surface that is going, so that the scene lets go of all its buffers.
    pub(super) fn flush_queue(&mut self, layer: LayerId) {
        self.surfaces.waiting.remove(&layer);
        while let Some(commit) = self.surfaces.get_mut(layer).and_then(|surface| surface.queue.pop_front()) {
            self.apply_commit(layer, commit);
        }
    }

    fn drain(&mut self, layer: LayerId, present_time: Option<Time>) {
        while let Some(surface) = self.surfaces.get_mut(layer) {
            let is_ready = |Conditions { not_before, awaits_barrier, .. }: Conditions| {
                not_before.is_none_or(|time| time <= present_time.unwrap_or_else(|| self.clock.now()))
                    && !(awaits_barrier && surface.has_barrier)
            };

            let is_ready = surface
                .queue
                .front()
                .is_some_and(|commit| is_ready(commit.conditions) && commit.is_finished(&self.buffers));
            let Some(commit) = is_ready.then(|| surface.queue.pop_front()).flatten() else {
                if surface.has_barrier || !surface.queue.is_empty() {
                    self.surfaces.waiting.insert(layer);
                } else {
                    self.surfaces.waiting.remove(&layer);
                }
                return;
            };

            surface.has_barrier |= commit.conditions.sets_barrier;
            self.apply_commit(layer, commit);
        }
    }
}

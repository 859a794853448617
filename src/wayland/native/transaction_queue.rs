//! Clients' transactions, from `apply` to the scene. Each client's go in order, and hold up nobody else's.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use fanlight_protocol::server::fanlight_transaction_v1::FanlightTransactionV1;
use fanlight_protocol::{Refusal, ResultCode};

use super::transaction::{Draft, Edit, Property};
use crate::geometry::Placement;
use crate::id::{DisplayId, LayerId, SessionId};
use crate::model::Model;
use crate::scene::{Change, Scene, Transaction};
use crate::time::Time;
use crate::wayland::buffer::Buffers;
use crate::wayland::frames::lead_up_to;
use crate::wayland::{Beat, Frontend};

/// As in Android, a present time this far ahead is taken for a mistake, and ignored.
const HORIZON: Duration = Duration::from_secs(1);
const MAX_QUEUED: usize = 256;

/// The most ancestors that a layer can be given.
const MAX_DEPTH: usize = 48;

struct Queued {
    resource: FanlightTransactionV1,
    draft: Draft,
    /// The surface whose next commit it goes with.
    companion: Option<LayerId>,
}

impl Queued {
    /// Whether it waits for nothing but its time.
    fn is_complete(&self, buffers: &Buffers) -> bool {
        self.companion.is_none() && self.draft.buffer_ids().all(|id| buffers.is_finished(id))
    }
}

#[derive(Default)]
pub(in crate::wayland) struct TransactionQueues {
    by_client: BTreeMap<SessionId, VecDeque<Queued>>,
    /// Those that wait for a display's next frame, to be told when it is seen.
    committed: Vec<(DisplayId, FanlightTransactionV1)>,
}

impl TransactionQueues {
    pub fn take_committed(&mut self, display: DisplayId) -> Vec<FanlightTransactionV1> {
        self.committed.extract_if(.., |(other, _)| *other == display).map(|(_, resource)| resource).collect()
    }

    /// A commit of this surface is being applied. All up to its transactions must go with it, whatever their times.
    /// Returns whether there are any.
    pub fn release_companions(&mut self, session: SessionId, surface: LayerId) -> bool {
        let Some(queue) = self.by_client.get_mut(&session) else { return false };
        let Some(last) = queue.iter().rposition(|queued| queued.companion == Some(surface)) else { return false };

        for queued in queue.range_mut(..=last) {
            queued.companion = None;
            queued.draft.present_time = None;
        }
        true
    }

    pub fn drain_all(&mut self, beat: Option<Beat>, model: &mut Model, buffers: &mut Buffers, now: Time) {
        for session in self.by_client.keys().copied().collect::<Vec<_>>() {
            self.drain(session, beat, model, buffers, now);
        }

        for (_, resource) in self.committed.extract_if(.., |(display, _)| model.wm.display(*display).is_none()) {
            resource.discarded();
        }
    }

    /// While one of its windows is in a synchronised change, a client's transactions are part of that.
    pub fn drain(
        &mut self,
        session: SessionId,
        beat: Option<Beat>,
        model: &mut Model,
        buffers: &mut Buffers,
        now: Time,
    ) {
        while let Some(head) = self.by_client.get(&session).and_then(VecDeque::front) {
            let own_beat = beat.filter(|beat| beat.display == display_of(&head.draft, &model.scene));
            let present_time = own_beat.map_or(now, |beat| beat.present_time);

            let is_due = head.draft.present_time.is_none_or(|time| time <= present_time);
            if !is_due || !head.is_complete(buffers) || model.wm.has_window_in_sync(session) {
                return;
            }

            if let Some(head) = self.by_client.get_mut(&session).and_then(VecDeque::pop_front) {
                self.commit(head, &mut model.scene, buffers);
            }
        }

        self.by_client.remove(&session);
    }

    pub fn forget_client(&mut self, session: SessionId, buffers: &mut Buffers) {
        for queued in self.by_client.remove(&session).unwrap_or_default() {
            buffers.forget(queued.draft.buffer_ids());
        }
    }

    pub fn wanted_frames(&self, model: &Model, buffers: &Buffers) -> impl Iterator<Item = (DisplayId, Time)> {
        self.by_client.values().filter_map(|queue| {
            let draft = &queue.front().filter(|head| head.is_complete(buffers))?.draft;
            let display = display_of(draft, &model.scene);
            Some((display, lead_up_to(draft.present_time?, display, &model.wm)))
        })
    }

    fn commit(&mut self, Queued { resource, draft, .. }: Queued, scene: &mut Scene, buffers: &mut Buffers) {
        if let Err(refusal) = check_links(scene, &draft) {
            return refuse(&resource, &draft, refusal, buffers);
        }

        let first = draft.edits.keys().next().map(|(layer, _)| *layer);
        scene.apply(to_transaction(scene, draft));
        resource.committed();

        let display = first.map_or(DisplayId::DEFAULT, |layer| scene.pacing_display(layer));
        scene.request_frame(display);
        self.committed.push((display, resource));
    }
}

impl Frontend {
    pub(super) fn submit_transaction(
        &mut self,
        session: SessionId,
        resource: FanlightTransactionV1,
        mut draft: Draft,
        companion: Option<LayerId>,
    ) {
        let now = self.clock.now();
        let queues = &mut self.native.transactions;
        draft.present_time.take_if(|time| *time >= now + HORIZON);

        let queued = queues.by_client.get(&session).map_or(0, VecDeque::len);
        let full =
            || Refusal::new(ResultCode::LimitReached, format!("a client can have {MAX_QUEUED} transactions waiting"));
        if let Some(refusal) = draft.fault.take().or((queued == MAX_QUEUED).then(full)) {
            return refuse(&resource, &draft, refusal, &mut self.buffers);
        }

        self.frames.note_drawn(&self.model.wm, session, now);
        queues.by_client.entry(session).or_default().push_back(Queued { resource, draft, companion });
        queues.drain(session, None, &mut self.model, &mut self.buffers, now);
    }
}

fn display_of(draft: &Draft, scene: &Scene) -> DisplayId {
    draft.edits.keys().next().map_or(DisplayId::DEFAULT, |(layer, _)| scene.pacing_display(*layer))
}

fn refuse(resource: &FanlightTransactionV1, draft: &Draft, refusal: Refusal, buffers: &mut Buffers) {
    buffers.forget(draft.buffer_ids());
    resource.refused(refusal.code as i32, refusal.reason);
}

/// Follows the links as they would be afterwards, from each layer that is given new ones.
fn check_links(scene: &Scene, draft: &Draft) -> Result<(), Refusal> {
    let parent = |id: &LayerId| match draft.edits.get(&(*id, Property::Parent)) {
        Some(Edit::Parent(parent)) => *parent,
        _ => scene.layer(*id)?.parent,
    };

    let anchor = |id: &LayerId| match draft.edits.get(&(*id, Property::Stacking)) {
        Some(Edit::Stacking { anchor, .. }) => *anchor,
        _ => scene.layer(*id)?.relative_to,
    };

    let stacked_under = |id: &LayerId| anchor(id).or_else(|| parent(id));

    let relinked = draft.edits.iter().filter(|(_, edit)| matches!(edit, Edit::Parent(Some(_)) | Edit::Stacking { .. }));
    for (&(layer, _), _) in relinked {
        for (link, name) in [(&parent as &dyn Fn(&LayerId) -> _, "parents"), (&stacked_under, "relative z")] {
            let chain: Vec<LayerId> = std::iter::successors(link(&layer), link).take(MAX_DEPTH + 1).collect();
            if chain.len() > MAX_DEPTH {
                let is_cycle = chain[..MAX_DEPTH].contains(&chain[MAX_DEPTH]);
                let fault =
                    if is_cycle { format!("a cycle of {name}") } else { format!("a chain of over {MAX_DEPTH} {name}") };
                return Err(Refusal::new(ResultCode::BadLayer, format!("it would put layer {layer} in {fault}")));
            }
        }
    }
    Ok(())
}

fn to_transaction(scene: &Scene, draft: Draft) -> Transaction {
    let mut transaction = Transaction::default();
    let mut placements = BTreeMap::<LayerId, Placement>::new();

    // A parent and its child can swap places only if both are loose first.
    for ((layer, _), _) in draft.edits.iter().filter(|(_, edit)| matches!(edit, Edit::Parent(_))) {
        transaction.set(*layer, Change::Parent(None));
    }

    for ((layer, _), edit) in draft.edits {
        let current = || scene.layer(layer).map(|layer| layer.placement).unwrap_or_default();
        match edit {
            Edit::Parent(parent) => {
                transaction.set(layer, Change::Parent(parent));
            }
            Edit::Stacking { z, anchor } => {
                transaction.set(layer, Change::Z(z)).set(layer, Change::RelativeTo(anchor));
            }
            Edit::Plain(change) => {
                transaction.set(layer, change);
            }
            Edit::Position(origin) => placements.entry(layer).or_insert_with(current).origin = origin,
            Edit::Scale(x, y) => {
                let placement = placements.entry(layer).or_insert_with(current);
                *placement = placement.scaled(x, y);
            }
        }
    }

    for (layer, placement) in placements {
        transaction.set(layer, Change::Placement(placement));
    }
    transaction
}

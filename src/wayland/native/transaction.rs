//! `fanlight_transaction_v1`: gathering a client's changes, and checking their numbers.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::{Mutex, MutexGuard};

use fanlight_protocol::server::fanlight_surface_control_v1::FanlightSurfaceControlV1;
use fanlight_protocol::server::fanlight_transaction_v1::{Error, FanlightTransactionV1, Request};
use fanlight_protocol::{Refusal, ResultCode, join_time};
use wayland_server::Resource;
use wayland_server::backend::ClientId;

use super::optional_rect;
use super::surface_control::Control;
use crate::geometry::Point;
use crate::id::{BufferId, LayerId};
use crate::mutex::Unpoisoned;
use crate::scene::{Buffer, Change, Content};
use crate::time::Time;
use crate::wayland::Frontend;
use crate::wayland::object::{Call, Handled, Object, Violation, ensure};
use crate::wayland::surface::layer_of;

const POSITIONS: RangeInclusive<f32> = -100_000.0..=100_000.0;
const SCALES: RangeInclusive<f32> = 0.001..=1000.0;
const RADII: RangeInclusive<f32> = 0.0..=16_384.0;
const REACHES: RangeInclusive<f32> = 0.0..=256.0;

/// Layers that have been destroyed since stay in a draft, so the limit on layers does not bound it.
const MAX_EDITS: usize = 65_536;

/// A later edit of the same property replaces an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Property {
    Parent,
    Stacking,
    Position,
    Scale,
    Crop,
    Alpha,
    Visible,
    CornerRadius,
    Shadow,
    Blur,
    Secure,
    Content,
}

pub(super) enum Edit {
    Parent(Option<LayerId>),
    Stacking { z: i32, anchor: Option<LayerId> },
    Position(Point),
    Scale(f64, f64),
    Plain(Change),
}

#[derive(Default)]
pub(super) struct Draft {
    pub edits: BTreeMap<(LayerId, Property), Edit>,
    pub present_time: Option<Time>,
    /// The first thing that was wrong, for which the whole will be refused.
    pub fault: Option<Refusal>,
}

impl Edit {
    pub fn buffer_id(&self) -> Option<BufferId> {
        if let Self::Plain(Change::Content(content, _)) = self { content.buffer_ids().next() } else { None }
    }
}

impl Draft {
    pub fn buffer_ids(&self) -> impl Iterator<Item = BufferId> {
        self.edits.values().filter_map(Edit::buffer_id)
    }

    /// Returns the buffers that this displaces.
    fn merge(&mut self, later: Self) -> Vec<BufferId> {
        self.present_time = later.present_time.or(self.present_time);
        self.fault = self.fault.take().or(later.fault);
        later.edits.into_iter().filter_map(|(key, edit)| self.edits.insert(key, edit)?.buffer_id()).collect()
    }
}

/// It is empty once the transaction has been applied.
pub(super) struct Open(Mutex<Option<Draft>>);

impl Open {
    pub fn new() -> Self {
        Self(Mutex::new(Some(Draft::default())))
    }

    fn lock(&self) -> MutexGuard<'_, Option<Draft>> {
        self.0.locked()
    }
}

impl Object<FanlightTransactionV1> for Open {
    fn request(&self, frontend: &mut Frontend, call: Call<FanlightTransactionV1>, request: Request) -> Handled {
        let spent = || Violation::new(Error::AlreadyApplied, "the transaction was applied already");

        let later = match request {
            Request::Destroy => return Ok(()),
            Request::Apply { surface } => {
                let draft = self.lock().take().ok_or_else(spent)?;
                frontend.submit_transaction(call.session, call.resource.clone(), draft, surface.as_ref().map(layer_of));
                return Ok(());
            }
            Request::Merge { other } => {
                other.data::<Self>().and_then(|other| other.lock().as_mut().map(std::mem::take)).ok_or_else(spent)?
            }
            Request::SetDesiredPresentTime { time_hi, time_lo } => {
                Draft { present_time: Some(join_time(time_hi, time_lo)), ..Draft::default() }
            }
            request => match read_edit(frontend, request) {
                Ok(edit) => Draft { edits: edit.into_iter().collect(), ..Draft::default() },
                Err(fault) => Draft { fault: Some(fault), ..Draft::default() },
            },
        };

        let mut draft = self.lock();
        let Some(draft) = draft.as_mut() else {
            frontend.buffers.forget(later.buffer_ids());
            return Err(spent());
        };

        frontend.buffers.forget(draft.merge(later));
        ensure(draft.edits.len() <= MAX_EDITS, Error::TooLarge, "a transaction can set 65,536 properties")
    }

    fn destroyed(&self, frontend: &mut Frontend, _: &FanlightTransactionV1, _: ClientId) {
        if let Some(draft) = &self.lock().take() {
            frontend.buffers.forget(draft.buffer_ids());
        }
    }
}

type Entry = ((LayerId, Property), Edit);

fn read_edit(frontend: &mut Frontend, request: Request) -> Result<Option<Entry>, Refusal> {
    let content = |content: Content| Edit::Plain(Change::Content(content, Vec::new()));

    let (control, property, edit) = match request {
        Request::SetParent { layer, parent } => {
            (layer, Property::Parent, Edit::Parent(parent.as_ref().map(layer_in).transpose()?))
        }
        Request::SetZ { layer, z, relative_to } => {
            (layer, Property::Stacking, Edit::Stacking { z, anchor: relative_to.as_ref().map(layer_in).transpose()? })
        }
        Request::SetPosition { layer, x, y } => (
            layer,
            Property::Position,
            Edit::Position(Point::new(number("x", x, POSITIONS)?, number("y", y, POSITIONS)?)),
        ),
        Request::SetScale { layer, x, y } => (
            layer,
            Property::Scale,
            Edit::Scale(number("a scale", x, SCALES)?.into(), number("a scale", y, SCALES)?.into()),
        ),
        Request::SetCrop { layer, left, top, right, bottom } => {
            (layer, Property::Crop, Edit::Plain(Change::Crop(optional_rect(left, top, right, bottom))))
        }
        Request::SetAlpha { layer, alpha } => {
            (layer, Property::Alpha, Edit::Plain(Change::Alpha(number("alpha", alpha, 0.0..=1.0)?)))
        }
        Request::SetVisible { layer, visible } => (layer, Property::Visible, Edit::Plain(Change::Hidden(visible == 0))),
        Request::SetCornerRadius { layer, radius } => (
            layer,
            Property::CornerRadius,
            Edit::Plain(Change::CornerRadius(number("a corner radius", radius, RADII)?)),
        ),
        Request::SetShadow { layer, length } => {
            (layer, Property::Shadow, Edit::Plain(Change::Shadow(number("a shadow's length", length, REACHES)?)))
        }
        Request::SetBackgroundBlur { layer, radius } => {
            (layer, Property::Blur, Edit::Plain(Change::Blur(number("a blur's radius", radius, REACHES)?)))
        }
        Request::SetSecure { layer, secure } => (layer, Property::Secure, Edit::Plain(Change::Secure(secure != 0))),
        Request::SetColor { layer, color } => (layer, Property::Content, content(Content::Color(color & 0xff_ffff))),
        Request::SetMirror { layer, source } => {
            (layer, Property::Content, content(Content::Mirror(layer_in(&source)?)))
        }
        Request::SetBuffer { layer, buffer, opaque } => {
            layer_in(&layer)?;
            let edit = match buffer.and_then(|buffer| frontend.buffers.attach(buffer, Default::default())) {
                Some(buffer) => Edit::Plain(Change::Content(
                    Content::Buffer(Buffer::plain(buffer.id, buffer.size, buffer.has_alpha && opaque == 0)),
                    vec![buffer.size.into()],
                )),
                None => content(Content::None),
            };

            (layer, Property::Content, edit)
        }
        _ => return Ok(None),
    };

    Ok(Some(((layer_in(&control)?, property), edit)))
}

fn layer_in(control: &FanlightSurfaceControlV1) -> Result<LayerId, Refusal> {
    control
        .data::<Control>()
        .and_then(|control| control.layer)
        .ok_or_else(|| Refusal::new(ResultCode::BadLayer, "it names a layer that was refused"))
}

/// What is not a number is in no range.
fn number(what: &str, bits: u32, range: RangeInclusive<f32>) -> Result<f32, Refusal> {
    let value = f32::from_bits(bits);
    let outside = || {
        Refusal::new(
            ResultCode::InvalidParams,
            format!("{what} is {value}, outside {} to {}", range.start(), range.end()),
        )
    };

    range.contains(&value).then_some(value).ok_or_else(outside)
}

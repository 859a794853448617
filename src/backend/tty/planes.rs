//! A CRTC's planes, and putting items on them as they are: the cursor, and buffers of the GPU.

use rustc_hash::FxHashMap;
use smithay::backend::allocator::dmabuf::{Dmabuf, WeakDmabuf};
use smithay::backend::allocator::{Buffer, Modifier, format};
use smithay::backend::drm::gbm::{GbmFramebuffer, framebuffer_from_dmabuf};
use smithay::backend::drm::{DrmDeviceFd, DrmSurface, PlaneClaim, PlaneConfig, PlaneInfo, PlaneState};
use smithay::reexports::drm::control::{framebuffer, plane};
use smithay::utils::{Rectangle, Transform};

use super::framebuffer::{Dumb, gbm_on};
use super::lifting::{self, Slot};
use crate::geometry::{Orientation, Rect, RectF, Region, Size};
use crate::render::{Artwork, Canvas, Gpu, Image, cpu, to_buffer};
use crate::scene::{Item, Source};

/// Each costs a test in every frame, and other CRTCs may want the rest.
const MAX_OVERLAYS: usize = 3;

/// What a plane is to show.
#[derive(Clone, Copy)]
pub(super) struct Assignment {
    pub plane: plane::Handle,
    pub framebuffer: framebuffer::Handle,
    pub source: RectF,
    pub dest: Rect,
}

impl Assignment {
    pub fn state<'a>(&self) -> PlaneState<'a> {
        let Self { source, dest, .. } = *self;
        let config = PlaneConfig {
            src: Rectangle::new((source.min.x, source.min.y).into(), (source.width(), source.height()).into()),
            dst: physical(dest),
            transform: Transform::Normal,
            alpha: 1.0,
            damage_clips: None,
            fb: self.framebuffer,
            fence: None,
        };

        PlaneState { handle: self.plane, config: Some(config) }
    }
}

pub(super) fn physical(rect: Rect) -> Rectangle<i32, smithay::utils::Physical> {
    Rectangle::new((rect.left, rect.top).into(), (rect.width(), rect.height()).into())
}

/// An item on a plane.
pub(super) struct Lift {
    pub item: Item,
    pub slot: Slot,
    pub assignment: Assignment,
}

struct CursorPlane {
    claim: PlaneClaim,
    size: Size,
    /// The first holds the latest picture. Some drivers notice a new picture only in another buffer.
    buffers: [Dumb; 2],
    /// The source, its size, the part of that, and the turn.
    drawn: Option<(Source, Size, Rect, Orientation)>,
}

pub(super) struct Planes {
    card: DrmDeviceFd,
    primary: PlaneInfo,
    cursor: Option<CursorPlane>,
    overlays: Vec<(PlaneInfo, PlaneClaim)>,
    /// By whether alpha is ignored. An entry lasts as long as its buffer, which the pipeline keeps while it is shown.
    imports: FxHashMap<(WeakDmabuf, bool), Option<GbmFramebuffer>>,
}

impl Planes {
    /// A legacy driver has no way to test a plane, so there only composed frames are shown.
    pub fn claim(surface: &DrmSurface, cursor_size: Size) -> Option<Self> {
        if surface.is_legacy() {
            return None;
        }

        let card = surface.device_fd().clone();
        let primary = surface.plane_info().clone();

        let cursor = surface.planes().cursor.iter().find_map(|plane| {
            let buffer = || Dumb::new(&card, cursor_size, true).ok();
            let claim = surface.claim_plane(plane.handle)?;
            Some(CursorPlane { claim, size: cursor_size, buffers: [buffer()?, buffer()?], drawn: None })
        });

        let in_front =
            surface.planes().overlay.iter().filter(|plane| plane.zpos.is_none() || plane.zpos > primary.zpos);
        let claimed = in_front.filter_map(|plane| Some((plane.clone(), surface.claim_plane(plane.handle)?)));

        let overlays = claimed.take(MAX_OVERLAYS).collect();
        Some(Self { card, primary, cursor, overlays, imports: FxHashMap::default() })
    }

    /// Front to back, and untested.
    pub fn lift(&mut self, artwork: Artwork<'_>, gpu: Option<&Gpu>) -> Vec<Lift> {
        self.imports.retain(|(dmabuf, _), _| !dmabuf.is_gone());

        lifting::lift(artwork.picture, |item, slot| {
            let assignment = match (slot, artwork.image_of(item)?) {
                (Slot::Cursor, Image::Memory(_)) => self.cursor.as_mut()?.show(artwork, item)?,
                (Slot::Overlay(_) | Slot::Primary, Image::Device(dmabuf)) => {
                    self.assign(artwork, item, slot, dmabuf, gpu?)?
                }
                _ => return None,
            };

            Some(Lift { item: item.clone(), slot, assignment })
        })
    }

    fn assign(
        &mut self,
        artwork: Artwork<'_>,
        item: &Item,
        slot: Slot,
        dmabuf: &Dmabuf,
        gpu: &Gpu,
    ) -> Option<Assignment> {
        let plane = if let Slot::Overlay(index) = slot { &self.overlays.get(index)?.0 } else { &self.primary };
        let is_opaque = slot == Slot::Primary || Region::from(item.bounds).without(&item.opaque).is_empty();
        let gbm = gbm_on(gpu, &self.card).filter(|_| !dmabuf.y_inverted() && may_take(plane, dmabuf, is_opaque))?;

        let import = || framebuffer_from_dmabuf(&self.card, gbm, dmabuf, is_opaque, slot == Slot::Primary).ok();
        let framebuffer = *self.imports.entry((dmabuf.weak(), is_opaque)).or_insert_with(import).as_ref()?.as_ref();

        let bounds = RectF::from(item.bounds);
        let source = RectF::spanning(to_buffer(item, bounds.min), to_buffer(item, bounds.max));
        let dest = artwork.picture.orientation.rect_to_stored(item.bounds, artwork.picture.size);
        Some(Assignment { plane: plane.handle, framebuffer, source, dest })
    }
}

/// A buffer that does not name its layout could be misread by a plane that knows several.
fn may_take(plane: &PlaneInfo, dmabuf: &Dmabuf, is_opaque: bool) -> bool {
    let own = dmabuf.format();
    let code = format::get_opaque(own.code).filter(|_| is_opaque).unwrap_or(own.code);
    let known = || plane.formats.iter().filter(|format| format.code == code).map(|format| format.modifier);

    if known().all(|modifier| matches!(modifier, Modifier::Invalid | Modifier::Linear)) {
        known().next().is_some() && matches!(own.modifier, Modifier::Invalid | Modifier::Linear)
    } else {
        own.modifier != Modifier::Invalid && known().any(|modifier| modifier == own.modifier)
    }
}

impl CursorPlane {
    fn show(&mut self, artwork: Artwork<'_>, item: &Item) -> Option<Assignment> {
        let orientation = artwork.picture.orientation;
        let place = orientation.rect_to_stored(item.bounds, artwork.picture.size);
        if !Rect::from(self.size).encloses(place.size().into()) {
            return None;
        }

        let wanted = (item.source, item.dest.size(), item.bounds.offset(-item.dest.left, -item.dest.top), orientation);
        if self.drawn.replace(wanted) != Some(wanted) {
            self.buffers.swap(0, 1);
            let mut canvas: Canvas<'_> = self.buffers[0].canvas();
            canvas.pixels.fill(0);
            cpu::draw_sprite(artwork, item, &mut canvas);
        }

        let plane = self.claim.plane();
        let framebuffer = self.buffers[0].handle;

        Some(Assignment {
            plane,
            framebuffer,
            source: self.size.into(),
            dest: Rect::at(place.left, place.top, self.size),
        })
    }
}

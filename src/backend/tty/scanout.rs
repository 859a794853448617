//! One CRTC's frames. What no plane takes is composed, in two sheets that take turns.
//!
//! Whatever the driver refuses is given up in this order: planes, the GPU's sheets, and then the mode.

use std::io;

use anyhow::{Context, Result};
use smithay::backend::drm::{DrmError, DrmSurface, PlaneDamageClips, PlaneState};
use smithay::reexports::drm::control::{Device, connector, plane};

use super::framebuffer::{Dumb, Sheet};
use super::lifting::Slot;
use super::monitor;
use super::planes::{Assignment, Lift, Planes, physical};
use crate::backend::swapchain::Swapchain;
use crate::backend::{ModeRefused, Painter, Screen, ScreenLost};
use crate::geometry::{Mode, Rect, Region, Size};
use crate::id::BufferId;
use crate::render::Artwork;
use crate::scene::{ItemKey, Picture};

/// How the work of a frame is shared out. When that changes, the sheets are drawn anew.
#[derive(Default, PartialEq)]
struct Sharing {
    lifted: Vec<(ItemKey, Slot)>,
    is_cursor_composed: bool,
}

pub(super) struct Scanout {
    name: String,
    // The CRTC goes off before its buffers go.
    surface: DrmSurface,
    connector: connector::Handle,
    /// Unset while a mode has to be set.
    mode: Option<Mode>,
    sheets: Swapchain<Sheet>,
    /// The sheet that is not on screen.
    back: usize,
    avoids_gpu_sheets: bool,
    planes: Option<Planes>,
    avoids_planes: bool,
    has_reported_refusal: bool,
    /// Besides the primary one.
    planes_in_use: Vec<plane::Handle>,
    sharing: Sharing,
}

impl Scanout {
    pub fn new(name: String, surface: DrmSurface, connector: connector::Handle, cursor_size: Size) -> Self {
        Self {
            planes: Planes::claim(&surface, cursor_size),
            name,
            surface,
            connector,
            mode: None,
            sheets: Swapchain::new(),
            back: 0,
            avoids_gpu_sheets: false,
            avoids_planes: false,
            has_reported_refusal: false,
            planes_in_use: Vec::new(),
            sharing: Sharing::default(),
        }
    }

    fn set_mode(&mut self, painter: &mut Painter<'_>) -> Result<()> {
        let modes = self.surface.get_connector(self.connector, false)?.modes().to_vec();
        self.surface.use_mode(monitor::find_mode(&modes, painter.mode).context("the monitor has it no more")?)?;
        let card = self.surface.device_fd().clone();
        let size = painter.mode.size;

        if let Some(gpu) = painter.renderer.gpu().filter(|_| !self.avoids_gpu_sheets).cloned() {
            let formats = self.surface.plane_info().formats.clone();
            match self.start_with(painter, || Sheet::on_gpu(&gpu, &card, size, &formats)) {
                Err(error) if !is_card_lost(&error) => {
                    tracing::warn!("frames are copied from the GPU to {}, which is slower, as {error:#}", self.name);
                }
                outcome => return outcome,
            }
        }

        self.start_with(painter, || Dumb::new(&card, size, false).map(Sheet::Dumb))
    }

    /// Sets the mode, with new sheets and a frame that is all composed.
    fn start_with(&mut self, painter: &mut Painter<'_>, new_sheet: impl Fn() -> Result<Sheet>) -> Result<()> {
        let mut sheets = Swapchain::new();
        for _ in 0..2 {
            sheets.add(new_sheet().context("there is no memory for its frames")?, painter.mode.size);
        }

        let (sheet, all) = sheets.begin(0, &Region::default());
        sheet.draw(painter.renderer, painter.artwork, &all)?;

        let primary = self.whole(sheet, painter.mode.size).state();
        self.surface.commit(self.planes_to_clear(&[]).chain([primary]), true)?;

        self.sheets = sheets;
        self.back = 1;
        self.mode = Some(painter.mode);
        self.planes_in_use = Vec::new();
        self.sharing = sharing_of(painter.artwork.picture, &[]);
        Ok(())
    }

    fn flip(&mut self, painter: &mut Painter<'_>, lifts: &[Lift]) -> Result<()> {
        let sharing = sharing_of(painter.artwork.picture, lifts);
        let damage = if sharing == self.sharing {
            left_to_compose(painter, &sharing, lifts)
        } else {
            Rect::from(painter.size()).into()
        };

        let mut states: Vec<_> =
            self.planes_to_clear(lifts).chain(lifts.iter().map(|lift| lift.assignment.state())).collect();
        let composes = !is_direct(lifts) && (!damage.is_empty() || states.is_empty());
        let clips = if composes { self.compose(painter, lifts, &damage)? } else { None };

        if composes {
            let mut primary = self.whole(self.sheets.get(self.back), painter.size()).state();
            if let Some(config) = &mut primary.config {
                config.damage_clips = clips.as_ref().map(PlaneDamageClips::blob);
            }
            states.push(primary);
        }

        self.surface.page_flip(states, true).context("the flip is refused")?;

        self.back ^= usize::from(composes);
        self.planes_in_use =
            lifts.iter().filter(|lift| lift.slot != Slot::Primary).map(|lift| lift.assignment.plane).collect();
        self.sharing = sharing;
        Ok(())
    }

    /// Brings the back sheet up to date. The clips cover all that was drawn, as some drivers keep a copy of each buffer.
    fn compose(
        &mut self,
        painter: &mut Painter<'_>,
        lifts: &[Lift],
        damage: &Region,
    ) -> Result<Option<PlaneDamageClips>> {
        let whole = painter.artwork.picture;
        let rest = (!lifts.is_empty()).then(|| {
            let items = whole.items.iter().filter(|item| lifts.iter().all(|lift| lift.item.key != item.key));
            Picture { orientation: whole.orientation, ..Picture::new(whole.size, items.cloned().collect()) }
        });

        let (sheet, stale) = self.sheets.begin(self.back, damage);
        let artwork = Artwork { picture: rest.as_ref().unwrap_or(whole), ..painter.artwork };
        sheet.draw(painter.renderer, artwork, &stale).inspect_err(|_| self.avoids_gpu_sheets = true)?;

        if self.surface.is_legacy() {
            return Ok(None);
        }

        let all = physical(painter.size().into());
        let rects = stale.rects().iter().copied().map(physical);
        let source = smithay::utils::Rectangle::from_size((all.size.w, all.size.h).into()).to_f64();
        Ok(PlaneDamageClips::from_damage(self.surface.device_fd(), source, all, rects).ok().flatten())
    }

    /// Those that the driver says it can show together.
    fn accepted_lifts(&mut self, painter: &Painter<'_>) -> Vec<Lift> {
        let planes = self.planes.as_mut().filter(|_| !self.avoids_planes);
        let mut lifts = planes.map(|planes| planes.lift(painter.artwork, painter.renderer.gpu())).unwrap_or_default();

        while let Some(last) = lifts.last() {
            let composed = (!is_direct(&lifts)).then(|| self.whole(self.sheets.get(self.back), painter.size()));
            let shown = lifts.iter().map(|lift| lift.assignment).chain(composed).map(|shown| shown.state());
            let Err(error) = self.surface.test_state(self.planes_to_clear(&lifts).chain(shown), false) else { break };

            if !is_card_lost(&error.into()) && !std::mem::replace(&mut self.has_reported_refusal, true) {
                tracing::info!(
                    "{} refuses a buffer on a plane ({:?}), so such buffers are composed",
                    self.name,
                    last.slot
                );
            }
            lifts.pop();
        }
        lifts
    }

    fn whole(&self, sheet: &Sheet, size: Size) -> Assignment {
        Assignment { plane: self.surface.plane(), framebuffer: sheet.handle(), source: size.into(), dest: size.into() }
    }

    fn planes_to_clear<'a>(&self, lifts: &[Lift]) -> impl Iterator<Item = PlaneState<'a>> {
        let unused =
            self.planes_in_use.iter().filter(|plane| lifts.iter().all(|lift| lift.assignment.plane != **plane));
        unused.map(|plane| PlaneState { handle: *plane, config: None })
    }
}

impl Screen for Scanout {
    fn show(&mut self, mut painter: Painter<'_>) -> Result<Vec<BufferId>> {
        if self.mode != Some(painter.mode) {
            self.mode = None;
            return self.set_mode(&mut painter).map(|()| Vec::new()).map_err(|error| explain(error, ModeRefused));
        }

        let lifts = self.accepted_lifts(&painter);
        if let Err(error) = self.flip(&mut painter, &lifts) {
            self.mode = None;
            self.avoids_planes |= !lifts.is_empty() && !is_card_lost(&error);
            return Err(explain(
                error,
                if self.avoids_planes { "falling back to composition" } else { "setting the mode anew" },
            ));
        }

        Ok(lifts.iter().filter(|lift| lift.slot != Slot::Cursor).filter_map(|lift| lift.item.buffer_id()).collect())
    }

    fn power_off(&mut self, _: Painter<'_>) -> Result<()> {
        self.mode = None;
        self.surface.clear()?;

        // A legacy driver leaves the last sheet on the CRTC.
        if !self.surface.is_legacy() {
            self.sheets = Swapchain::new();
        }
        Ok(())
    }

    fn reset(&mut self) {
        self.mode = None;
        self.avoids_planes = false;
        if let Err(error) = self.surface.reset_state() {
            tracing::warn!("cannot read the state of {}: {error}", self.name);
        }
    }
}

fn is_direct(lifts: &[Lift]) -> bool {
    lifts.iter().any(|lift| lift.slot == Slot::Primary)
}

fn sharing_of(picture: &Picture, lifts: &[Lift]) -> Sharing {
    let is_lifted = |key: ItemKey| lifts.iter().any(|lift| lift.item.key == key);
    let besides_cursor = lifts.iter().filter(|lift| lift.slot != Slot::Cursor);

    Sharing {
        lifted: besides_cursor.map(|lift| (lift.item.key, lift.slot)).collect(),
        is_cursor_composed: picture.items.iter().any(|item| item.cursor && !is_lifted(item.key)),
    }
}

/// The frame's damage, short of what only planes show.
fn left_to_compose(painter: &Painter<'_>, sharing: &Sharing, lifts: &[Lift]) -> Region {
    if painter.is_cursor_only && !sharing.is_cursor_composed {
        return Region::default();
    }

    let Picture { size, orientation, .. } = *painter.artwork.picture;
    let mut damage = painter.damage.clone();
    for lift in lifts.iter().filter(|lift| lift.slot != Slot::Cursor) {
        for hidden in lift.item.opaque.rects() {
            damage.subtract(orientation.rect_to_stored(*hidden, size));
        }
    }
    damage
}

fn explain(error: anyhow::Error, sequel: impl std::fmt::Display + Send + Sync + 'static) -> anyhow::Error {
    if is_card_lost(&error) { error.context(ScreenLost) } else { error.context(sequel) }
}

/// A card is unplugged, or given to another session, a moment before we hear of it.
fn is_card_lost(error: &anyhow::Error) -> bool {
    let code = error.root_cause().downcast_ref().and_then(io::Error::raw_os_error);
    matches!(code, Some(libc::EACCES | libc::ENODEV)) || matches!(error.downcast_ref(), Some(DrmError::DeviceInactive))
}

//! Small protocols that add to a surface: `wp_fifo_v1`, `wp_commit_timer_v1`, `wp_alpha_modifier_surface_v1` and
//! `wp_fractional_scale_v1`.

use wayland_protocols::wp::alpha_modifier::v1::server::wp_alpha_modifier_surface_v1::{
    self as alpha, WpAlphaModifierSurfaceV1,
};
use wayland_protocols::wp::alpha_modifier::v1::server::wp_alpha_modifier_v1::{
    self as alpha_manager, WpAlphaModifierV1,
};
use wayland_protocols::wp::commit_timing::v1::server::wp_commit_timer_v1::{self as timer, WpCommitTimerV1};
use wayland_protocols::wp::commit_timing::v1::server::wp_commit_timing_manager_v1::{
    self as timer_manager, WpCommitTimingManagerV1,
};
use wayland_protocols::wp::fifo::v1::server::wp_fifo_manager_v1::{self as fifo_manager, WpFifoManagerV1};
use wayland_protocols::wp::fifo::v1::server::wp_fifo_v1::{self as fifo, WpFifoV1};
use wayland_protocols::wp::fractional_scale::v1::server::wp_fractional_scale_manager_v1::{
    self as scale_manager, WpFractionalScaleManagerV1,
};
use wayland_protocols::wp::fractional_scale::v1::server::wp_fractional_scale_v1::WpFractionalScaleV1;
use wayland_server::{DisplayHandle, Resource};

use super::commit::Conditions;
use super::layer_of;
use crate::id::LayerId;
use crate::time::Time;
use crate::wayland::object::{Call, Handled, Object, Violation, ensure};
use crate::wayland::{Frontend, object};

pub(super) fn offer(handle: &DisplayHandle) {
    object::offer::<WpFifoManagerV1>(handle, 1, None);
    object::offer::<WpCommitTimingManagerV1>(handle, 1, None);
    object::offer::<WpAlphaModifierV1>(handle, 1, None);
    object::offer::<WpFractionalScaleManagerV1>(handle, 1, None);
}

#[derive(Default)]
pub(super) struct Extensions {
    /// For the next commit alone.
    pub conditions: Conditions,
    pub alpha: Option<f32>,
    has_fifo: bool,
    has_timer: bool,
    has_alpha_modifier: bool,
    /// With the scale that it was last told, in 120ths.
    fraction: Option<(WpFractionalScaleV1, u32)>,
}

impl super::Surface {
    pub fn suggest_fraction(&mut self, scale: f64) {
        let wanted = (scale * 120.0).round() as u32;
        if let Some((resource, told)) = self.extensions.fraction.as_mut().filter(|(_, told)| *told != wanted) {
            *told = wanted;
            resource.preferred_scale(wanted);
        }
    }
}

impl Frontend {
    fn extensions(&mut self, layer: LayerId, if_gone: impl Into<u32>) -> Result<&mut Extensions, Violation> {
        let surface =
            self.surfaces.get_mut(layer).ok_or_else(|| Violation::new(if_gone, "the surface was destroyed"))?;
        Ok(&mut surface.extensions)
    }
}

/// A surface can have one object of each kind.
fn claim(is_taken: &mut bool, code: impl Into<u32>) -> Handled {
    ensure(!std::mem::replace(is_taken, true), code, "the surface has such an object already")
}

impl Object<WpFifoManagerV1> for () {
    fn request(&self, frontend: &mut Frontend, call: Call<WpFifoManagerV1>, request: fifo_manager::Request) -> Handled {
        let fifo_manager::Request::GetFifo { id, surface } = request else { return Ok(()) };
        let layer = layer_of(&surface);
        let code = fifo_manager::Error::AlreadyExists;
        call.init.init(id, layer);
        claim(&mut frontend.extensions(layer, code)?.has_fifo, code)
    }
}

impl Object<WpFifoV1> for LayerId {
    fn request(&self, frontend: &mut Frontend, _: Call<WpFifoV1>, request: fifo::Request) -> Handled {
        let extensions = frontend.extensions(*self, fifo::Error::SurfaceDestroyed);
        match request {
            fifo::Request::SetBarrier => extensions?.conditions.sets_barrier = true,
            fifo::Request::WaitBarrier => extensions?.conditions.awaits_barrier = true,
            _ => {
                if let Ok(extensions) = extensions {
                    extensions.has_fifo = false;
                }
            }
        }
        Ok(())
    }
}

impl Object<WpCommitTimingManagerV1> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<WpCommitTimingManagerV1>,
        request: timer_manager::Request,
    ) -> Handled {
        let timer_manager::Request::GetTimer { id, surface } = request else { return Ok(()) };
        let layer = layer_of(&surface);
        let code = timer_manager::Error::CommitTimerExists;
        call.init.init(id, layer);
        claim(&mut frontend.extensions(layer, code)?.has_timer, code)
    }
}

impl Object<WpCommitTimerV1> for LayerId {
    fn request(&self, frontend: &mut Frontend, _: Call<WpCommitTimerV1>, request: timer::Request) -> Handled {
        let extensions = frontend.extensions(*self, timer::Error::SurfaceDestroyed);
        let timer::Request::SetTimestamp { tv_sec_hi, tv_sec_lo, tv_nsec } = request else {
            if let Ok(extensions) = extensions {
                extensions.has_timer = false;
            }
            return Ok(());
        };

        ensure(tv_nsec < 1_000_000_000, timer::Error::InvalidTimestamp, "a second has 1,000,000,000 nanoseconds")?;

        // Over a century is as good as never, and keeps the arithmetic in range.
        let time = Time::new(if tv_sec_hi == 0 { tv_sec_lo } else { u32::MAX }.into(), tv_nsec);
        ensure(
            extensions?.conditions.not_before.replace(time).is_none(),
            timer::Error::TimestampExists,
            "the commit has a time already",
        )
    }
}

impl Object<WpAlphaModifierV1> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<WpAlphaModifierV1>,
        request: alpha_manager::Request,
    ) -> Handled {
        let alpha_manager::Request::GetSurface { id, surface } = request else { return Ok(()) };
        let layer = layer_of(&surface);
        let code = alpha_manager::Error::AlreadyConstructed;
        call.init.init(id, layer);
        claim(&mut frontend.extensions(layer, code)?.has_alpha_modifier, code)
    }
}

impl Object<WpAlphaModifierSurfaceV1> for LayerId {
    fn request(&self, frontend: &mut Frontend, _: Call<WpAlphaModifierSurfaceV1>, request: alpha::Request) -> Handled {
        let extensions = frontend.extensions(*self, alpha::Error::NoSurface);
        match request {
            alpha::Request::SetMultiplier { factor } => {
                extensions?.alpha = Some((f64::from(factor) / f64::from(u32::MAX)) as f32);
            }
            _ => {
                if let Ok(extensions) = extensions {
                    extensions.alpha = None;
                    extensions.has_alpha_modifier = false;
                }
            }
        }
        Ok(())
    }
}

impl Object<WpFractionalScaleManagerV1> for () {
    fn request(
        &self,
        frontend: &mut Frontend,
        call: Call<WpFractionalScaleManagerV1>,
        request: scale_manager::Request,
    ) -> Handled {
        let scale_manager::Request::GetFractionalScale { id, surface } = request else { return Ok(()) };
        let layer = layer_of(&surface);
        let code = scale_manager::Error::FractionalScaleExists;

        let before = frontend.extensions(layer, code)?.fraction.replace((call.init.init(id, ()), 0));
        let display = frontend.model.scene.display_of(layer).unwrap_or(frontend.model.wm.focused_display());
        if let Some(surface) = frontend.surfaces.get_mut(layer) {
            frontend.outputs.suggest_scale(surface, display);
        }
        claim(&mut before.is_some_and(|(resource, _)| resource.is_alive()), code)
    }
}

impl Object<WpFractionalScaleV1> for () {}

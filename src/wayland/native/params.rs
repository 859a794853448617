//! `fanlight_layout_params_v1`: a bag of values. Ranges and rights are the window manager's to check.

use std::sync::Mutex;

use fanlight_protocol::server::fanlight_layout_params_v1::{Error, FanlightLayoutParamsV1, Request};
use fanlight_protocol::{
    Animation, BarsBehavior, CutoutMode, Format, Gravity, InputFeatures, Insets, InsetsTypes, LayoutParams,
    PrivateFlags, ProvidedInsets, Sides, SoftInputAdjust, SoftInputState, WindowFlags, WindowType, from_millionths,
};
use wayland_server::Resource;

use crate::mutex::Unpoisoned;
use crate::wayland::Frontend;
use crate::wayland::object::{Call, Handled, Object, Violation, ensure};

/// The most provided insets, and the most overrides of one.
const MAX_INSETS: usize = 16;

#[derive(Default)]
pub(super) struct Params(Mutex<LayoutParams>);

pub(super) fn copy_of(resource: &FanlightLayoutParamsV1) -> LayoutParams {
    resource.data::<Params>().and_then(|params| Some(params.0.lock().ok()?.clone())).unwrap_or_default()
}

fn known<T>(what: &str, value: u32, parse: fn(u32) -> Option<T>) -> Result<T, Violation> {
    super::known(what, value, parse, Error::InvalidValue)
}

impl Object<FanlightLayoutParamsV1> for Params {
    fn request(&self, _: &mut Frontend, _: Call<FanlightLayoutParamsV1>, request: Request) -> Handled {
        let params = &mut *self.0.locked();

        match request {
            Request::SetType { window_type } => params.window_type = WindowType(window_type),
            Request::SetToken { token } => params.token = token,
            Request::SetSize { width, height } => {
                params.width = width;
                params.height = height;
            }
            Request::SetPosition { gravity, x, y } => {
                params.gravity = known("gravity", gravity, Gravity::from_bits)?;
                params.x = x;
                params.y = y;
            }
            Request::SetMargins { horizontal, vertical } => {
                params.horizontal_margin = from_millionths(horizontal);
                params.vertical_margin = from_millionths(vertical);
            }
            Request::SetFlags { flags, private_flags, input_features } => {
                params.flags = known("flags", flags, WindowFlags::from_bits)?;
                params.private_flags = known("private flags", private_flags, PrivateFlags::from_bits)?;
                params.input_features = known("input features", input_features, InputFeatures::from_bits)?;
            }
            Request::SetFitInsets { types, sides, ignoring_visibility } => {
                params.fit_insets_types = known("insets types", types, InsetsTypes::from_bits)?;
                params.fit_insets_sides = known("sides", sides, Sides::from_bits)?;
                params.fit_insets_ignoring_visibility = ignoring_visibility != 0;
            }
            Request::SetCutoutMode { mode } => {
                params.cutout_mode = known("a cutout mode", mode, CutoutMode::from_wire)?;
            }
            Request::SetAlpha { alpha, dim_amount } => {
                params.alpha = from_millionths(alpha);
                params.dim_amount = from_millionths(dim_amount);
            }
            Request::SetFormat { format } => params.format = known("a format", format, Format::from_wire)?,
            Request::SetSurfaceInsets { left, top, right, bottom } => {
                params.surface_insets = Insets::new(left, top, right, bottom);
            }
            Request::ProvideInsets { types, depth } => {
                ensure(
                    params.provided_insets.len() < MAX_INSETS,
                    Error::TooManyInsets,
                    "a window can provide 16 insets",
                )?;
                let mut provided = ProvidedInsets::new(known("insets types", types, InsetsTypes::from_bits)?);
                provided.depth = (depth != -1).then_some(depth);
                params.provided_insets.push(provided);
            }
            Request::OverrideInsets { window_type, depth } => {
                if let Some(provided) = params.provided_insets.last_mut() {
                    ensure(
                        provided.overrides.len() < MAX_INSETS,
                        Error::TooManyInsets,
                        "insets can have 16 overrides",
                    )?;
                    provided.overrides.push((WindowType(window_type), depth));
                }
            }
            Request::SetSoftInputMode { state, adjust } => {
                params.soft_input_state = known("a soft input state", state, SoftInputState::from_wire)?;
                params.soft_input_adjust = known("a soft input adjustment", adjust, SoftInputAdjust::from_wire)?;
            }
            Request::SetBarsBehavior { behavior } => {
                params.bars_behavior = known("a behavior", behavior, BarsBehavior::from_wire)?;
            }
            Request::SetHideTimeout { milliseconds } => params.hide_timeout_ms = milliseconds,
            Request::SetAnimation { animation } => {
                params.animation = known("an animation", animation, Animation::from_wire)?;
            }
            Request::SetTitle { title } => params.title = title,
            _ => {}
        }
        Ok(())
    }
}

//! The ranges that a client's numbers must be in.

use std::fmt::Display;

use fanlight_protocol::{InsetsTypes, LayoutParams, PrivateFlags, Refusal, ResultCode};

use crate::geometry::Size;

/// The longest side that a window may ask for.
pub const MAX_LENGTH: i32 = 16_384;
pub const MAX_OFFSET: i32 = 100_000;
const MAX_SURFACE_INSET: i32 = 1024;

pub(super) fn check_ranges(params: &LayoutParams) -> Result<(), Refusal> {
    within("the width", params.width, -2, MAX_LENGTH)?;
    within("the height", params.height, -2, MAX_LENGTH)?;
    within("x", params.x, -MAX_OFFSET, MAX_OFFSET)?;
    within("y", params.y, -MAX_OFFSET, MAX_OFFSET)?;
    within("the horizontal margin", params.horizontal_margin, -1.0, 1.0)?;
    within("the vertical margin", params.vertical_margin, -1.0, 1.0)?;
    within("alpha", params.alpha, 0.0, 1.0)?;
    within("the dim amount", params.dim_amount, 0.0, 1.0)?;

    if params.private_flags.contains(PrivateFlags::IS_ROUNDED_CORNERS_OVERLAY) && !params.window_type.is_system() {
        return Err(invalid("only a system window can be a rounded-corners overlay"));
    }

    let margin = params.surface_insets;
    for inset in [margin.left, margin.top, margin.right, margin.bottom] {
        within("a surface inset", inset, 0, MAX_SURFACE_INSET)?;
    }

    for provided in &params.provided_insets {
        if params.window_type.is_sub_window() {
            return Err(invalid("a sub-window cannot provide insets"));
        }
        if provided.types.intersects(InsetsTypes::IME | InsetsTypes::DISPLAY_CUTOUT) {
            return Err(invalid("only the input method and the display provide ime and display_cutout insets"));
        }

        for depth in provided.depth.into_iter().chain(provided.overrides.iter().map(|(_, depth)| *depth)) {
            within("the depth of provided insets", depth, 0, MAX_LENGTH)?;
        }
    }
    Ok(())
}

pub(super) fn check_requested_size(size: Size) -> Result<(), Refusal> {
    within("the requested width", size.width, -1, MAX_LENGTH)?;
    within("the requested height", size.height, -1, MAX_LENGTH)
}

pub(super) fn invalid(reason: impl Into<String>) -> Refusal {
    Refusal::new(ResultCode::InvalidParams, reason)
}

pub(super) fn within<T: PartialOrd + Display>(what: &str, value: T, least: T, most: T) -> Result<(), Refusal> {
    if least <= value && value <= most {
        return Ok(());
    }
    Err(invalid(format!("{what} is {value}, outside {least} to {most}")))
}

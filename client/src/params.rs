//! Layout parameters and bundles, as the protocol takes them.

use fanlight_protocol::client::fanlight_bundle_v1::FanlightBundleV1;
use fanlight_protocol::client::fanlight_layout_params_v1::FanlightLayoutParamsV1;
use fanlight_protocol::{BUNDLE_LIMITS, Bundle, Insets, LayoutParams, Refusal, ResultCode, to_millionths};

use crate::wire::Wire;

/// Two such texts still fit one Wayland message.
const MAX_TEXT_BYTES: usize = 1024;

const MAX_INSETS: usize = 16;

/// Text that Wayland can carry. Anything else would end the connection.
pub(crate) fn text(what: &str, text: &str) -> Result<String, Refusal> {
    if text.len() > MAX_TEXT_BYTES || text.contains('\0') {
        return Err(invalid(format!("{what} can have {MAX_TEXT_BYTES} bytes, none of them zero")));
    }
    Ok(text.to_owned())
}

fn invalid(reason: String) -> Refusal {
    Refusal::new(ResultCode::InvalidParams, reason)
}

/// Makes the protocol's object. The caller destroys it.
pub(crate) fn send(wire: &Wire, params: &LayoutParams) -> Result<FanlightLayoutParamsV1, Refusal> {
    let title = text("the title", &params.title)?;
    let token = params.token.as_deref().map(|token| text("the token", token)).transpose()?;
    let provided = &params.provided_insets;

    if provided.len() > MAX_INSETS || provided.iter().any(|provided| provided.overrides.len() > MAX_INSETS) {
        return Err(invalid(format!("a window can provide {MAX_INSETS} insets, each with as many overrides")));
    }

    let object = wire.windows.create_layout_params(&wire.events, ());
    object.set_type(params.window_type.0);
    object.set_token(token);
    object.set_title(title);

    object.set_size(params.width, params.height);
    object.set_position(params.gravity.bits(), params.x, params.y);
    object.set_margins(to_millionths(params.horizontal_margin), to_millionths(params.vertical_margin));
    object.set_flags(params.flags.bits(), params.private_flags.bits(), params.input_features.bits());

    object.set_fit_insets(
        params.fit_insets_types.bits(),
        params.fit_insets_sides.bits(),
        params.fit_insets_ignoring_visibility.into(),
    );
    object.set_cutout_mode(params.cutout_mode as u32);

    let Insets { left, top, right, bottom } = params.surface_insets;
    object.set_surface_insets(left, top, right, bottom);
    object.set_alpha(to_millionths(params.alpha), to_millionths(params.dim_amount));
    object.set_format(params.format as u32);
    object.set_animation(params.animation as u32);
    object.set_hide_timeout(params.hide_timeout_ms);

    object.set_soft_input_mode(params.soft_input_state as u32, params.soft_input_adjust as u32);
    object.set_bars_behavior(params.bars_behavior as u32);

    for provided in provided {
        object.provide_insets(provided.types.bits(), provided.depth.unwrap_or(-1));
        for (window_type, depth) in &provided.overrides {
            object.override_insets(window_type.0, *depth);
        }
    }
    Ok(object)
}

/// Runs `request` with the protocol's object for a bundle.
pub(crate) fn with_bundle<T>(
    wire: &Wire,
    bundle: &Bundle,
    request: impl FnOnce(&FanlightBundleV1) -> T,
) -> Result<T, crate::Error> {
    if bundle.len() > BUNDLE_LIMITS.0 {
        return Err(invalid(format!("a bundle can have {} entries", BUNDLE_LIMITS.0)).into());
    }

    let checked = bundle.iter().map(|(key, value)| Ok((text("a key", key)?, text("a value", value)?)));
    let entries = checked.collect::<Result<Vec<_>, Refusal>>()?;

    let object = wire.activities.create_bundle(&wire.events, ());
    for (key, value) in entries {
        object.put(key, value);

        // A full bundle is larger than the connection's buffer.
        wire.flush()?;
    }

    let result = request(&object);
    object.destroy();
    Ok(result)
}

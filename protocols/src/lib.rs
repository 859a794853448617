#![doc = include_str!("../README.md")]

#[macro_use]
mod named;

mod activity;
mod configuration;
mod geometry;
mod input;
mod insets;
pub mod packet;
mod params;
mod refusal;
mod window_type;

pub use activity::{
    BUNDLE_LIMITS, Bundle, Intent, IntentFlags, Lifecycle, StartResult, TITLE_BAR_HEIGHT, TaskFlags, TaskInfo,
};
pub use configuration::{
    ActivityFlags, ActivityType, Configuration, DisplayFlags, Orientation, OrientationRequest, WindowingMode,
};
pub use geometry::{Insets, Rect, Size};
pub use input::{
    BTN_LEFT, InputEvent, KeyAction, KeyEvent, KeyFlags, Modifiers, MotionAction, MotionEvent, MotionFlags, Pointer,
    Scroll, ScrollSource, Tool,
};
pub use insets::{InsetsSource, InsetsTypes, ProvidedInsets, Sides, WindowInsets};
pub use params::{
    Animation, BarsBehavior, CutoutMode, Format, Frames, Gravity, InputFeatures, LayoutParams, MATCH_PARENT,
    PrivateFlags, RelayoutFlags, SoftInputAdjust, SoftInputState, Visibility, WRAP_CONTENT, WindowFlags,
};
pub use refusal::{Refusal, ResultCode};
pub use window_type::WindowType;

/// The protocol's XML, for `wayland-scanner`.
pub const XML: &str = include_str!("../fanlight.xml");

/// A fraction as the protocol sends it. `wl_fixed` is too coarse for margins and opacity limits.
pub fn to_millionths(fraction: f32) -> i32 {
    (f64::from(fraction) * 1e6).round() as i32
}

/// The inverse of [`to_millionths`].
pub fn from_millionths(millionths: i32) -> f32 {
    (f64::from(millionths) / 1e6) as f32
}

/// A time as the protocol sends it: the high and low halves of its nanoseconds.
pub fn split_time(time: std::time::Duration) -> (u32, u32) {
    let nanoseconds = u64::try_from(time.as_nanos()).unwrap_or(u64::MAX);
    ((nanoseconds >> 32) as u32, nanoseconds as u32)
}

/// The inverse of [`split_time`].
pub fn join_time(high: u32, low: u32) -> std::time::Duration {
    std::time::Duration::from_nanos(u64::from(high) << 32 | u64::from(low))
}

#[cfg(any(feature = "client", feature = "server"))]
macro_rules! bindings {
    ($side:ident, $generate:ident) => {
        use $side;
        use $side::protocol::*;

        #[doc(hidden)]
        pub mod __interfaces {
            use $side::protocol::__interfaces::*;
            wayland_scanner::generate_interfaces!("fanlight.xml");
        }
        use self::__interfaces::*;

        wayland_scanner::$generate!("fanlight.xml");
    };
}

/// Bindings for `wayland-client`.
#[cfg(feature = "client")]
#[allow(clippy::all, clippy::undocumented_unsafe_blocks, reason = "generated code")]
pub mod client {
    bindings!(wayland_client, generate_client_code);
}

/// Bindings for `wayland-server`.
#[cfg(feature = "server")]
#[allow(clippy::all, clippy::undocumented_unsafe_blocks, reason = "generated code")]
pub mod server {
    bindings!(wayland_server, generate_server_code);
}

//! Apps that speak only the standard protocols.

pub mod anchored;
mod bad_requests;
mod drags;
mod extensions;
mod popups;
mod seat;
mod sharing;
mod surfaces;
mod text_input;
mod toplevels;
mod virtual_devices;

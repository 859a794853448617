//! Apps that speak only the standard protocols.

mod anchored;
mod bad_requests;
mod drags;
mod extensions;
mod popups;
mod random_requests;
mod seat;
mod sharing;
mod surfaces;
mod text_input;
mod toplevels;
mod virtual_devices;

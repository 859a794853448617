//! Apps that speak only the standard protocols.

mod bad_requests;
mod popups;
mod random_requests;
mod seat;
mod sharing;
mod surfaces;
mod toplevels;
mod virtual_devices;

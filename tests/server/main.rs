//! The real server and real Wayland clients in one process, on a clock that the tests move.

mod activities;
mod composition;
mod fuzz;
mod hardware;
mod native;
mod ordinary;
#[path = "../support/privileged.rs"]
mod privileged;
mod rig;

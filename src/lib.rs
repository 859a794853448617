//! Fanlight: Android's window system for plain Linux. `docs/architecture.md` is the map.
//!
//! This library exists for the binary and its tests. Apps use `fanlight-client`.

pub mod access;
#[forbid(unsafe_code)]
pub mod activity;
pub mod backend;
pub mod catalog;
pub mod cli;
pub mod clock;
pub mod config;
pub mod control;
pub mod decorator;
pub mod devices;
#[forbid(unsafe_code)]
pub mod geometry;
#[forbid(unsafe_code)]
pub mod glance;
pub mod heap;
#[forbid(unsafe_code)]
pub mod id;
#[forbid(unsafe_code)]
pub mod input;
pub mod keyboard;
#[forbid(unsafe_code)]
pub mod model;
pub mod mutex;
pub mod paint;
pub mod panel;
#[forbid(unsafe_code)]
pub mod permission;
pub mod render;
#[forbid(unsafe_code)]
pub mod scene;
pub mod server;
pub mod spelling;
pub mod system_ui;
#[cfg(test)]
mod testing;
#[forbid(unsafe_code)]
pub mod time;
pub mod watch;
pub mod watchdog;
pub mod wayland;
#[forbid(unsafe_code)]
pub mod wm;
pub mod xwm;

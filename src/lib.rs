//! Fanlight: Android's window system for plain Linux. `docs/architecture.md` is the map.
//!
//! This library exists for the binary and its tests. Apps use `fanlight-client`.

pub mod access;
pub mod activity;
pub mod backend;
pub mod catalog;
pub mod cli;
pub mod clock;
pub mod config;
pub mod control;
pub mod decorator;
pub mod devices;
pub mod geometry;
pub mod id;
pub mod input;
pub mod keyboard;
pub mod model;
pub mod paint;
pub mod panel;
pub mod permission;
pub mod render;
pub mod scene;
pub mod server;
pub mod spelling;
pub mod system_ui;
#[cfg(test)]
mod testing;
pub mod time;
pub mod watch;
pub mod wayland;
pub mod wm;
pub mod xwm;

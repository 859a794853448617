//! The real binary, with real programs.

mod apps;
mod churn;
mod command_line;
mod desktop;
mod examples;
mod inspecting;
mod kiosk;
mod launching;
mod nested;
mod probe;
mod programs;
mod running;
mod service;
mod settings;
#[path = "../support/mod.rs"]
mod support;
mod system_ui;
mod x11;

//! The real binary, with real programs.

mod apps;
mod churn;
mod command_line;
mod desktop;
mod examples;
mod inspecting;
mod kiosk;
mod launching;
mod limits;
mod manual;
mod nested;
mod packages;
mod permissions;
#[path = "../support/privileged.rs"]
mod privileged;
mod probe;
mod programs;
mod recovery;
mod running;
mod service;
mod settings;
mod soak;
#[path = "../support/mod.rs"]
mod support;
mod system_ui;
mod wire;
mod x11;

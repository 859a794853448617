//! The real binary, with real programs.

mod churn;
mod command_line;
mod desktop;
mod examples;
mod launching;
mod nested;
mod probe;
mod programs;
mod running;
mod service;
#[path = "../support/mod.rs"]
mod support;
mod x11;

//! The real binary, with real programs.

mod command_line;
mod examples;
mod launching;
mod probe;
mod programs;
mod running;
#[path = "../support/mod.rs"]
mod support;

//! Monitors, power and pointing devices, as a backend brings them.

mod pointing;
mod power;
mod screens;

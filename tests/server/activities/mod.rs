//! Activities and tasks. The numbered scenarios restate Android's behaviour.

mod launch_modes;
mod lifecycle;
mod rights;
mod windowing;

//! Apps that speak Fanlight's protocol. The numbered scenarios restate Android's behaviour.

mod adding;
pub mod channels;
mod displays;
mod focus;
mod input;
mod insets;
mod showing;
mod stacking;

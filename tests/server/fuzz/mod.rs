//! Seeded nonsense for all that the server parses. The server must only survive it.

mod config;
mod control;
#[path = "../../support/dice.rs"]
mod dice;
mod packets;
mod requests;

use self::dice::{Dice, NUMBERS, fuzz};

impl Dice {
    /// Changes, adds or cuts off a few bytes.
    fn mangle(&mut self, bytes: &mut Vec<u8>) {
        for _ in 0..=self.below(3) {
            let place = self.below(bytes.len());
            let byte = self.below(256) as u8;

            match self.below(8) {
                0 => bytes.truncate(place),
                1 | 2 => bytes.insert(place, byte),
                _ => {
                    if let Some(old) = bytes.get_mut(place) {
                        *old = byte;
                    }
                }
            }
        }
    }
}

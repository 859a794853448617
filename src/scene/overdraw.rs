//! A bound on how much drawing one app can ask of a frame, which every app on the display waits for.

use rustc_hash::FxHashMap;

/// In whole displays. Once a frame has this much, each app gets as much again.
const ALLOWANCE: u64 = 16;

/// How many times dearer a shadow's pixel is than an image's.
const SHADOW_WEIGHT: u64 = 4;

pub(super) struct Overdraw {
    allowance: u64,
    total: u64,
    by_owner: FxHashMap<u64, u64>,
}

impl Overdraw {
    pub fn new(display_area: u64) -> Self {
        Self { allowance: display_area * ALLOWANCE, total: 0, by_owner: FxHashMap::default() }
    }

    /// Items come front to back, so what is left out is the hindmost, which shows least.
    pub fn admits(&mut self, owner: u64, area: u64, is_shadow: bool) -> bool {
        let cost = area * if is_shadow { SHADOW_WEIGHT } else { 1 };
        self.total += cost;
        if self.total <= self.allowance {
            return true;
        }

        let spent = self.by_owner.entry(owner).or_default();
        *spent += cost;
        *spent <= self.allowance
    }
}

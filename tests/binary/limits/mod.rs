//! Each limit, tried on the release build under a cap on its memory, beside an app that must not notice.

mod ended;
mod refused;
mod shares;
mod trimmed;

use std::time::{Duration, Instant};

use crate::running::Running;
use crate::support::*;
use crate::wire::Wire;

const TIME_CAP: Duration = Duration::from_secs(30);

/// A client with the objects that most excesses start from.
struct Glutton {
    wire: Wire,
    compositor: u32,
    subcompositor: u32,
    shm: u32,
    shell: u32,
    surface: u32,
    pool: u32,
    /// Whatever an excess wants to keep from one step to the next.
    kept: u32,
}

impl Glutton {
    fn new(fanlight: &Running) -> Self {
        let mut wire = Wire::new(fanlight.connect()).unwrap();
        let [compositor, subcompositor, shm, shell] =
            ["wl_compositor", "wl_subcompositor", "wl_shm", "xdg_wm_base"].map(|name| wire.bind(name, 1));
        let surface = wire.create(compositor, 0, &[]);
        let pool = wire.pool(shm, 4096);
        Self { wire, compositor, subcompositor, shm, shell, surface, pool, kept: 0 }
    }

    /// Repeats some requests until the compositor ends the connection, and returns its reason.
    #[track_caller]
    fn until_ended(&mut self, limit: &str, started: Instant, mut requests: impl FnMut(&mut Self)) -> String {
        loop {
            assert!(started.elapsed() < TIME_CAP, "no refusal for {limit}");
            requests(self);
            if let Err(refusal) = self.wire.sync() {
                return refusal;
            }
        }
    }

    fn kept_or(&mut self, make: impl FnOnce(&mut Self) -> u32) -> u32 {
        if self.kept == 0 {
            self.kept = make(self);
        }
        self.kept
    }

    fn xdg_surface(&mut self) -> u32 {
        let surface = self.wire.create(self.compositor, 0, &[]);
        self.wire.create(self.shell, 2, &[surface])
    }

    fn subsurface_of(&mut self, parent: u32) -> u32 {
        let child = self.wire.create(self.compositor, 0, &[]);
        self.wire.create(self.subcompositor, 1, &[child, parent]);
        child
    }

    fn bundle(&mut self) -> u32 {
        self.kept_or(|own| {
            let manager = own.wire.bind("fanlight_activity_manager_v1", 1);
            own.wire.create(manager, 2, &[])
        })
    }

    /// A toplevel that shows, as a dialog if it has a parent.
    fn map(&mut self, parent: Option<u32>) -> u32 {
        let buffer = self.kept_or(|own| own.wire.create(own.pool, 0, &[0, 8, 8, 32, 0]));
        let surface = self.wire.create(self.compositor, 0, &[]);
        let role = self.wire.create(self.shell, 2, &[surface]);
        let toplevel = self.wire.create(role, 1, &[]);

        if let Some(parent) = parent {
            self.wire.send(toplevel, 1, &[parent]);
        }

        self.wire.send(surface, 1, &[buffer, 0, 0]);
        self.wire.send(surface, 6, &[]);
        toplevel
    }

    fn grow_region(&mut self, rects: u32) -> u32 {
        let region = self.kept_or(|own| own.wire.create(own.compositor, 1, &[]));
        for index in 0..rects {
            self.wire.send(region, 1, &[index * 2, 0, 1, 1]);
        }
        region
    }
}

/// The bystander must still get its input, and the compositor must have let go of all that the others had.
fn beside_a_bystander(limits: &[&str], test: impl FnOnce(&Running)) {
    let fanlight = Running::capped(limits);
    let _terminal = fanlight.terminal();
    let descriptors = fanlight.descriptors();

    test(&fanlight);
    wait_until("the descriptors to be closed", || fanlight.descriptors() <= descriptors);
    fanlight.fanlight(&["input", "text", GREEN_COMMAND]);
    wait_until("the bystander's answer", || fanlight.place.read("answer") == "42\n");
}

//! What needs the window manager's insides. The scenarios that a client can see are in `tests/server`.

mod commands;
mod invariants;

use fanlight_protocol::{LayoutParams, WindowType};
use proptest::collection::vec;

use self::commands::{World, command};
use super::*;
use crate::testing::check;

#[test]
fn random_commands_keep_the_invariants() {
    check(96, vec(command(), 1..90), |commands| {
        let mut world = World::new();
        let empty = world.model.scene.layer_count();

        for command in commands {
            world.perform(command);
            invariants::check(&mut world);
        }

        world.clear();
        invariants::check(&mut world);
        assert_eq!(world.model.scene.layer_count(), empty, "layers are left");
        assert_eq!(world.model.wm.handles.all().count() + world.model.wm.tokens.iter().count(), 0, "tokens are left");
    });
}

#[test]
fn scenario_19_draw_states_advance_and_only_the_last_shows() {
    let mut world = World::new();
    let state = |world: &World, id| world.model.wm.window(id).map(|window| (window.draw_state, window.is_visible()));

    let overlay = world.add(0, LayoutParams::new(WindowType::APPLICATION_OVERLAY)).unwrap();
    assert_eq!(state(&world, overlay), Some((DrawState::NoSurface, false)));
    world.relayout(overlay);
    assert_eq!(state(&world, overlay), Some((DrawState::DrawPending, false)));
    world.model.wm.finish_drawing(overlay);
    assert_eq!(state(&world, overlay), Some((DrawState::CommitDrawPending, false)));
    world.settle();
    assert_eq!(state(&world, overlay), Some((DrawState::HasDrawn, true)));

    // A window rests at ready-to-show only while something else holds it back.
    let token = world.create_activity(0, TaskRequest::new(DisplayId::DEFAULT, UserId(0)), None, false);
    let [base, dialog] = [WindowType::BASE_APPLICATION, WindowType::APPLICATION].map(|window_type| {
        let id = world.add(0, LayoutParams::new(window_type).token(token.clone().unwrap())).unwrap();
        world.relayout(id);
        id
    });

    world.model.wm.finish_drawing(base);
    world.settle();
    assert_eq!(state(&world, base), Some((DrawState::ReadyToShow, false)));

    world.model.wm.finish_drawing(dialog);
    world.settle();
    assert_eq!([state(&world, base), state(&world, dialog)], [Some((DrawState::HasDrawn, true)); 2]);
}

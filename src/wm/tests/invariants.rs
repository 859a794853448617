//! What holds whenever the window manager has settled.

use fanlight_protocol::{WindowFlags, WindowType};

use super::commands::World;
use crate::id::WindowId;
use crate::input::InputWindow;
use crate::wm::handle::Named;
use crate::wm::{Container, TokenKind, WindowManager};

pub fn check(world: &mut World) {
    let wm = &world.model.wm;
    check_ownership(wm);
    check_stacking(wm);
    check_focus(wm);
    check_showing(wm);

    if !wm.is_syncing() {
        check_scene(world);
    }
    check_nothing_is_stale(world);
}

fn check_ownership(wm: &WindowManager) {
    assert_eq!(wm.all_windows().len(), wm.windows.iter().count(), "a window is outside the tree");

    for (id, window) in wm.windows.iter() {
        let holder = window.parent.map_or(Container::Token(window.token), Container::Window);
        assert_eq!(wm.tree.parent(Container::Window(id)), Some(holder));
        assert_eq!(window.parent.is_some(), window.params.window_type.is_sub_window());
        assert!(!window.params.window_type.is_application() || wm.tokens[window.token].activity().is_some());
        assert!(window.parent.is_none_or(|parent| wm.windows[parent].parent.is_none()));

        let is_owned = wm.session(window.session).is_some_and(|session| session.windows.contains(&id));
        assert_eq!(is_owned, !window.removed, "window {id} and its session disagree");
    }

    for (id, token) in wm.tokens.iter() {
        let is_empty = wm.children(Container::Token(id)).is_empty();
        let may_be_empty = !matches!(token.kind, TokenKind::Implicit { .. })
            && token.owner.is_none_or(|owner| wm.session(owner).is_some());
        assert!(!is_empty || may_be_empty, "token {id} has outlived its use");
    }

    assert!(wm.tasks.iter().all(|(id, _)| !wm.children(Container::Task(id)).is_empty()), "a task is empty");

    for named in wm.handles.all() {
        match named {
            Named::Token(token) => assert!(wm.token(token).is_some()),
            Named::Window(window) | Named::WindowId(window) => assert!(wm.live_window(window).is_some()),
        }
    }
}

fn check_stacking(wm: &WindowManager) {
    for (display, _) in wm.displays() {
        let stack = wm.tree.windows_in(Container::Display(display), &wm.windows, None);
        assert!(stack.iter().map(|id| wm.tokens[wm.windows[*id].token].layer).is_sorted(), "layers are out of order");

        let status_bars = stack.iter().filter(|id| {
            wm.live_window(**id).is_some_and(|window| window.params.window_type == WindowType::STATUS_BAR)
        });

        assert!(status_bars.count() <= 1);
    }
}

fn check_focus(wm: &WindowManager) {
    for (display, content) in wm.displays() {
        for id in [content.focus, content.ime.input_target].into_iter().flatten() {
            let window = wm.live_window(id).expect("focus is on a live window");
            assert_eq!(wm.display_of(Container::Window(id)), display);
            assert!(window.wants_to_show() && window.has_input_channel() && !window.has(WindowFlags::NOT_FOCUSABLE));
            assert!(wm.activity_of(id).is_none_or(|activity| activity.visible_requested));
        }

        let targets = [content.wallpaper_target, content.ime.layering_target];
        assert!(targets.into_iter().flatten().all(|id| wm.window(id).is_some()), "a target is gone");
        assert!(content.focused_app.is_none_or(|token| wm.token(token).is_some()));
    }
}

fn check_showing(wm: &WindowManager) {
    for (id, window) in wm.windows.iter().filter(|(_, window)| window.is_visible()) {
        assert!(window.surface.is_some() && window.is_drawn(), "window {id} shows without having drawn");
        assert!(
            window.parent.is_none_or(|parent| wm.windows[parent].is_visible()),
            "window {id} shows without its parent"
        );
        assert!(wm.activity_of(id).is_none_or(|activity| activity.visible), "window {id} shows without its activity");

        let main = &wm.windows[wm.main_window(id)];
        assert!(
            window.user == wm.current_user() || wm.policy.shows_for_all_users(&main.params),
            "another user's window {id} shows"
        );
    }
}

/// The layers, flattened, have the very windows that the tree says are visible, in the same order.
fn check_scene(world: &World) {
    let wm = &world.model.wm;
    let on_display = |display| {
        let is_no_dim = |window: &InputWindow| wm.windows[window.id()].surface == Some(window.layer);
        world.model.scene.input_windows(display, world.now).into_iter().filter(is_no_dim).map(|window| window.id())
    };

    let drawn: Vec<WindowId> = wm.displays().flat_map(|(display, _)| on_display(display)).collect();

    let is_shown = |id: &WindowId| wm.windows[*id].is_visible() && wm.windows[*id].wants_to_show();
    assert_eq!(drawn, wm.all_windows().into_iter().filter(is_shown).collect::<Vec<_>>());
}

/// Passes skip hidden tasks. One that skips nothing must come to the same.
fn check_nothing_is_stale(world: &mut World) {
    let outcome = |wm: &WindowManager| {
        let shown = |id: WindowId| (id, wm.windows[id].is_visible().then(|| wm.windows[id].layout.clone()));
        (wm.all_windows().into_iter().map(shown).collect::<Vec<_>>(), wm.focus())
    };

    let wm = &mut world.model.wm;
    let before = outcome(wm);
    wm.dirty = true;

    for task in wm.tasks.iter().map(|(task, _)| task).collect::<Vec<_>>() {
        wm.stir_task(task);
    }

    world.settle();
    assert_eq!(before, outcome(&world.model.wm));
}

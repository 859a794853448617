use fanlight::control::dump::Subject;
use fanlight::control::{DisplaySetting, Request};
use fanlight::id::DisplayId;
use fanlight_client::{ActivityOptions, AddOptions, LayoutParams, Rect, ResultCode, Size, WindowType};

use crate::rig::Rig;
use crate::rig::app::App;

fn on_display(display: u32) -> ActivityOptions {
    let mut options = ActivityOptions::default();
    options.display = display;
    options
}

fn add_on(app: &App<'_>, window_type: WindowType, display: u32) -> Result<fanlight_client::Window, Option<ResultCode>> {
    let mut options = AddOptions::default();
    options.display = display;
    app.session.add_window_with(LayoutParams::new(window_type).title("extra"), &options).map_err(|error| error.code())
}

#[test]
fn each_display_has_its_own_windows_and_density() {
    let rig = Rig::with("[[display]]\nname = 'HEADLESS-2'\nscale = 2", &["400x300", "800x600"]);
    let app = rig.app("untrusted");
    let _first = app.start("first", 0xff_0000);
    let activity = app.session.create_activity_with("second", &on_display(1)).unwrap();
    let second = app.show_in(activity.base_window().title("second"), 0x00_ff00);

    assert_eq!((rig.colors_on(0, [(5, 5)]), rig.colors_on(1, [(799, 599)])), ([0xff_0000], [0x00_ff00]));
    assert_eq!((second.configuration().display, second.configuration().size_dp()), (1, Size::new(400, 300)));

    // Keys go to the display that was last used.
    assert_eq!(rig.focus().as_deref(), Some("second"));
    rig.tap(5, 5);
    assert_eq!(rig.focus().as_deref(), Some("first"));
}

#[test]
fn a_change_of_density_flows_down_to_windows() {
    let rig = Rig::new();
    let app = rig.app("app");
    let (_activity, window) = app.start("app", 0x00_00ff);

    rig.command(Request::ChangeDisplay { display: DisplayId::DEFAULT, setting: DisplaySetting::Density(Some(320)) });
    assert_eq!(app.news(), ["display 0 density 320", "app resized"]);
    assert_eq!((window.configuration().scale(), &rig.window("app")["draw_state"]), (2.0, &"has_drawn".into()));
}

#[test]
fn a_private_display_is_only_for_its_app() {
    let rig = Rig::with("[[display]]\nname = 'HEADLESS-2'\nprivate_to = 'permitted'", &["400x300", "400x300"]);
    let owner = rig.app("permitted");
    let other = rig.app("untrusted");
    assert_eq!((owner.session.displays().len(), other.session.displays().len()), (2, 1));

    assert!(add_on(&owner, WindowType::PRIVATE_PRESENTATION, 1).is_ok());
    assert_eq!(add_on(&other, WindowType::PRIVATE_PRESENTATION, 1).err(), Some(Some(ResultCode::InvalidDisplay)));
    assert_eq!(add_on(&owner, WindowType::APPLICATION_OVERLAY, 7).err(), Some(Some(ResultCode::InvalidDisplay)));

    for (granted, news) in [(true, "display 1 density 160"), (false, "display 1 removed")] {
        let permission = fanlight::permission::Permission::SystemWindows;
        rig.command(Request::ChangePermission { app: "untrusted".into(), permission, granted });
        assert_eq!(other.news(), [news]);
    }
}

#[test]
fn tasks_survive_their_screen_even_when_it_is_the_last() {
    let rig = Rig::with("", &["400x300", "800x600"]);
    let app = rig.app("app");
    let activity = app.session.create_activity_with("app", &on_display(1)).unwrap();
    let window = app.show_in(activity.base_window().title("app"), 0x00_ff00);
    let _presentation = app.adopt(add_on(&app, WindowType::PRESENTATION, 1).unwrap(), 0);

    rig.unplug_display(1);
    assert_eq!(app.news(), ["extra removed: its display was removed", "display 1 removed", "app resized"]);
    assert_eq!((window.frames().frame, rig.colors([(5, 5)])), (Rect::new(0, 0, 400, 300), [0x00_ff00]));

    rig.unplug_display(0);
    app.settle();
    assert_eq!((&rig.dump(Subject::Displays)[0]["name"], rig.colors([(5, 5)])), (&"NONE".into(), [0x00_ff00]));
}

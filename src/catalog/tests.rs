//! Desktop entries as editors and packages leave them.

use fanlight_protocol::OrientationRequest;

use super::*;
use crate::activity::LaunchMode;

fn find(text: &[u8], activity: &str) -> Result<ActivityInfo, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("vendor")).unwrap();
    std::fs::write(folder.path().join("vendor/app.desktop"), text).unwrap();
    Catalog { folders: vec![folder.path().into()] }.find("vendor-app", activity).map_err(|refusal| refusal.reason)
}

#[test]
fn an_entry_describes_its_activities_however_an_editor_saved_it() {
    let text = "\u{feff}[Desktop Entry]\r\n Name = App \r\nExec=app\r\nX-Fanlight-Orientation=Portrait\r\n\r\n\
            [X-Fanlight Activity pick]\r\nX-Fanlight-LaunchMode=singleTop\r\nX-Fanlight-Translucent=True\r\nX-Fanlight-Affinity=";
    let main = find(text.as_bytes(), "").unwrap();
    let pick = find(text.as_bytes(), "pick").unwrap();

    assert_eq!(
        (&*main.label, &*main.affinity, main.launch_mode, main.translucent),
        ("App", "vendor-app", LaunchMode::Standard, false)
    );
    assert_eq!((&*pick.affinity, pick.launch_mode, pick.translucent), ("", LaunchMode::SingleTop, true));
    assert_eq!(pick.orientation, OrientationRequest::Portrait);
}

#[test]
fn exec_is_split_without_a_shell_and_data_stays_one_word() {
    let app = find(
        br#"[Desktop Entry]
Name=50%f
Icon=icon
Exec="/opt/my app" %i %c --open=%u 100%%f "a \\"b\\" \\$c" %F"#,
        "",
    )
    .unwrap()
    .app;

    let expected = ["/opt/my app", "--icon", "icon", "50%f", "--open=x; y", "100%f", "a \"b\" $c", "x; y"];
    assert_eq!(command_line(&app, "x; y"), expected);
    assert_eq!(command_line(&app, "-e").last().unwrap(), "./-e");
    assert_eq!(command_line(&app, "").len(), expected.len() - 1);
}

#[test]
fn retired_codes_go_and_an_app_that_takes_files_gets_a_path_for_a_url() {
    let app = find(b"[Desktop Entry]\nName=App\nExec=app %m --title=%c%v %f %u", "").unwrap().app;

    assert_eq!(command_line(&app, "file:///a%20b"), ["app", "--title=App", "/a b", "file:///a%20b"]);
    assert_eq!(command_line(&app, "file://elsewhere/a")[2], "file://elsewhere/a");
}

#[test]
fn a_launcher_lists_what_wants_to_be_seen_and_can_run() {
    let folders = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let entries = [
        (0, "b", "Name=banana"),
        (0, "vendor/c", "Name=Cherry\nOnlyShowIn=GNOME;Fanlight;\nTryExec=sh"),
        (0, "hidden-by-the-user", "Hidden=true"),
        (1, "hidden-by-the-user", ""),
        (1, "z", "Name=Apple"),
        (1, "big-firm/web-apps/date-picker", "Name=Date"),
        (1, "b", "Name=Shadowed"),
        (1, "helper", "NoDisplay=true"),
        (1, "gnome", "OnlyShowIn=GNOME;"),
        (1, "not-here", "NotShowIn=Fanlight;"),
        (1, "gone", "TryExec=/no/such/program"),
    ];
    for (folder, name, keys) in entries {
        let path = folders[folder].path().join(format!("{name}.desktop"));
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, format!("[Desktop Entry]\nExec=app\n{keys}")).unwrap();
    }

    let listed = Catalog { folders: folders.iter().map(|folder| folder.path().into()).collect() }.list();
    let names: Vec<_> = listed.iter().map(|app| (&*app.id, &*app.label)).collect();
    assert_eq!(
        names,
        [("z", "Apple"), ("b", "banana"), ("vendor-c", "Cherry"), ("big-firm-web-apps-date-picker", "Date")]
    );
}

#[test]
fn no_id_leads_out_of_the_folder() {
    let outer = tempfile::tempdir().unwrap();
    let folder = outer.path().join("applications");
    std::fs::create_dir_all(folder.join("vendor")).unwrap();
    std::fs::write(outer.path().join("secret.desktop"), "[Desktop Entry]\nExec=app").unwrap();

    let catalog = Catalog { folders: vec![folder] };
    let whole_path = outer.path().join("secret");

    for id in ["../secret", "..-secret", "vendor-..-secret", whole_path.to_str().unwrap()] {
        assert!(catalog.find(id, "").unwrap_err().reason.contains("has no desktop entry"), "{id}");
    }
}

#[test]
fn a_broken_entry_is_named_with_its_fault() {
    let faults: [(&[u8], &str); 6] = [
        (b"[Desktop Entry]\nName=App", "has no Exec key"),
        (b"[Other]\nExec=app", "has no [Desktop Entry] group"),
        (b"[Desktop Entry]\nExec=\"app", "open quote"),
        (b"[Desktop Entry]\n\nnonsense", "on line 3"),
        (b"[Desktop Entry]\nExec=app\nHidden=true", "is hidden"),
        (b"[Desktop Entry]\nExec=app\nX-Fanlight-LaunchMode=often", "\"often\" is none of"),
    ];
    for (text, fault) in faults {
        let reason = find(text, "").unwrap_err();
        assert!(reason.contains(fault) && reason.contains("\"vendor-app\""), "{reason}");
    }
}

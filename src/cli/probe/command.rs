//! What a script can tell the probe.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use fanlight_client::{
    ActivityFlags, ActivityOptions, ActivityType, AddOptions, InsetsTypes, LayoutParams, Rect, Size, Visibility,
    WindowType, WindowingMode,
};
use serde::Deserialize;
use serde_json::{Value, json};

use super::activities::ProbeActivity;
use super::{Probe, ProbeWindow, Thing, report};

/// `#RRGGBB` or `#RRGGBBAA`, held as a premultiplied pixel.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Color(pub u32);

impl TryFrom<String> for Color {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let digits = text.strip_prefix('#').filter(|digits| digits.chars().all(|digit| digit.is_ascii_hexdigit()));
        let rgba = digits
            .filter(|digits| [6, 8].contains(&digits.len()))
            .and_then(|digits| u32::from_str_radix(&format!("{digits:f<8}"), 16).ok());
        let [red, green, blue, alpha] =
            rgba.ok_or_else(|| format!("{text:?} is neither #RRGGBB nor #RRGGBBAA"))?.to_be_bytes();

        let faded = |channel: u8| ((u32::from(channel) * u32::from(alpha) + 127) / 255) as u8;
        Ok(Self(u32::from_be_bytes([alpha, faded(red), faded(green), faded(blue)])))
    }
}

fn yes() -> bool {
    true
}

#[derive(Debug, Deserialize)]
#[serde(tag = "cmd", rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Command {
    Activity(NewActivity),
    Token {
        name: String,
        #[serde(rename = "type")]
        window_type: WindowType,
        #[serde(default)]
        display: u32,
    },
    Add(Box<NewWindow>),
    Relayout {
        name: String,
        params: Option<Value>,
        size: Option<Size>,
        visibility: Option<Visibility>,
    },
    Draw {
        name: String,
        color: Color,
        #[serde(default = "yes")]
        finish: bool,
    },
    FinishDrawing {
        name: String,
    },
    Remove {
        name: String,
    },
    Acknowledge {
        name: String,
        #[serde(default = "yes")]
        enabled: bool,
        #[serde(default = "yes")]
        handled: bool,
    },
    TouchableRegion {
        name: String,
        rects: Option<Vec<Rect>>,
    },
    Insets {
        name: String,
        #[serde(default)]
        show: InsetsTypes,
        #[serde(default)]
        hide: InsetsTypes,
    },
    TextField {
        name: String,
        focused: bool,
    },
    WallpaperPosition {
        name: String,
        x: f32,
        y: f32,
    },
    Pilfer {
        name: String,
    },
    Transfer {
        name: String,
        to: String,
    },
    Observe {
        name: String,
        window_id: String,
    },
    Organize {},
    Displays {},
    Wait {
        ms: u64,
    },
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct NewActivity {
    name: String,
    app_id: Option<String>,
    caller: Option<String>,
    #[serde(default)]
    flags: ActivityFlags,
    #[serde(default)]
    display: u32,
    #[serde(default)]
    activity_type: ActivityType,
    windowing_mode: Option<WindowingMode>,
    bounds: Option<Rect>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct NewWindow {
    name: String,
    #[serde(default)]
    params: LayoutParams,
    #[serde(default)]
    visibility: Visibility,
    #[serde(default)]
    display: u32,
    user: Option<u32>,
    /// With one, the window is also laid out and drawn.
    color: Option<Color>,
}

impl Probe {
    /// Returns what the result has to say beyond that it succeeded.
    pub(super) fn execute(&mut self, command: Command) -> Result<Value> {
        if let Command::Token { name, .. }
        | Command::Observe { name, .. }
        | Command::Activity(NewActivity { name, .. }) = &command
        {
            self.check_unused(name)?;
        }

        match command {
            Command::Activity(activity) => return self.create_activity(activity),
            Command::Add(window) => return self.add_window(*window),
            Command::Token { name, window_type, display } => {
                self.things.insert(name.clone(), Thing::Token(self.session.register_token(window_type, display)?));
                return Ok(json!({ "token": self.token(name) }));
            }
            Command::Relayout { name, params, size, visibility } => {
                let window = &self.window(&name)?.window;
                let changed =
                    params.map(|changes| serde_json::from_value(report::merged(json!(window.params()), changes)));
                let flags =
                    window.relayout(changed.transpose().context("the params are not understood")?, size, visibility)?;
                return Ok(report::merged(json!({ "flags": flags }), report::layout(window)));
            }
            Command::Draw { name, color, finish } => {
                let window = self.window(&name)?;
                window.color = Some(color);
                window.redraw(finish)?;
            }
            Command::FinishDrawing { name } => self.window(&name)?.window.finish_drawing(),
            Command::Remove { name } => {
                self.things.remove(&name).with_context(|| format!("nothing is named {name:?}"))?;
            }
            Command::Acknowledge { name, enabled, handled } => {
                let window = self.window(&name)?;
                window.handles = handled;

                if enabled {
                    for input in window.unanswered.take().into_iter().flatten() {
                        input.finish(handled);
                    }
                } else {
                    window.unanswered.get_or_insert_default();
                }
            }
            Command::TouchableRegion { name, rects } => {
                self.window(&name)?.window.set_touchable_region(rects.as_deref());
            }
            Command::Insets { name, show, hide } => {
                let window = &self.window(&name)?.window;
                window.show_insets(show);
                window.hide_insets(hide);
            }
            Command::TextField { name, focused } => self.window(&name)?.window.set_text_field_focus(focused),
            Command::WallpaperPosition { name, x, y } => self.window(&name)?.window.set_wallpaper_position(x, y),
            Command::Pilfer { name } => {
                return Ok(json!({ "succeeded": self.window(&name)?.window.pilfer_pointers()? }));
            }
            Command::Transfer { name, to } => {
                let token = self.token(to);
                return Ok(json!({ "succeeded": self.window(&name)?.window.transfer_gesture(&token)? }));
            }
            Command::Observe { name, window_id } => {
                let handle = self.window(&window_id).map(|own| own.window.focus_handle()).unwrap_or(window_id);
                self.things.insert(name, Thing::Observer(self.session.observe_focus(&handle)?));
            }
            Command::Organize {} => self.organizer = Some(self.session.organize()?),
            Command::Displays {} => {
                return Ok(
                    json!({ "displays": self.session.displays().iter().map(report::display).collect::<Value>() }),
                );
            }
            Command::Wait { ms } => self.report_events(Duration::from_millis(ms))?,
        }
        Ok(json!({}))
    }

    pub(super) fn check_unused(&self, name: &str) -> Result<()> {
        ensure!(!self.things.contains_key(name), "the name {name:?} is in use; remove that first");
        Ok(())
    }

    fn create_activity(&mut self, new: NewActivity) -> Result<Value> {
        let mut options = ActivityOptions::default();
        options.caller = new.caller.map(|caller| self.token(caller));
        options.flags = new.flags;
        options.display = new.display;
        options.bounds = new.bounds;
        options.activity_type = new.activity_type;
        options.windowing_mode = new.windowing_mode;

        let activity = self.session.create_activity_with(new.app_id.as_ref().unwrap_or(&new.name), &options)?;
        let result = json!({ "token": activity.token() });
        self.things.insert(new.name, Thing::Activity(ProbeActivity::new(activity)));
        Ok(result)
    }

    fn add_window(&mut self, new: NewWindow) -> Result<Value> {
        self.check_unused(&new.name)?;
        let mut params = new.params;
        params.token = params.token.map(|token| self.token(token));

        if params.title.is_empty() {
            params.title.clone_from(&new.name);
        }

        let mut options = AddOptions::default();
        options.visibility = new.visibility;
        options.display = new.display;
        options.user = new.user;

        let window = ProbeWindow {
            window: self.session.add_window_with(params, &options)?,
            color: new.color,
            handles: true,
            unanswered: None,
        };

        if new.color.is_some() {
            window.window.relayout(None, None, None)?;
            window.redraw(true)?;
        }

        let added = &window.window;
        let identity = json!({ "id": added.number(), "token": added.token(), "window_id": added.focus_handle() });
        let result = report::merged(identity, report::layout(added));
        self.things.insert(new.name, Thing::Window(Box::new(window)));
        Ok(result)
    }
}

//! Putting the config into effect: at the start, and again whenever its file changes.

use std::time::Duration;

use anyhow::{Context, Result};
use calloop::generic::Generic;
use calloop::{Interest, Mode, PostAction};

use super::Server;
use crate::config::{Action, Config, Source};
use crate::control::Status;
use crate::input::Shortcuts;
use crate::time::Time;
use crate::watch::Watch;

/// Saving a file takes an editor several steps, and only the last leaves it whole.
const SETTLING: Duration = Duration::from_millis(100);

#[derive(Default)]
pub(super) struct Reloads {
    source: Option<Source>,
    pub due: Option<Time>,
    pub count: u64,
    /// Why the file is not what is in effect.
    fault: Option<String>,
}

impl Server {
    pub(super) fn status(&self) -> Status {
        Status {
            config: self.config.path.as_ref().map(|path| path.to_string_lossy().into()),
            config_error: self.reloads.fault.clone(),
            reloads: self.reloads.count,
            kiosk: self.session.kiosk_state(),
        }
    }

    pub(super) fn watch_config(&mut self, source: Source) -> Result<()> {
        let watch = Watch::new(self.reloads.source.insert(source).candidates())?;
        let on_change = |_, watch: &mut calloop::generic::NoIoDrop<Watch>, server: &mut Self| {
            if watch.has_changed() {
                server.reloads.due = Some(server.frontend.clock.now() + SETTLING);
            }
            Ok(PostAction::Continue)
        };

        let source = Generic::new(watch, Interest::READ, Mode::Level);
        Ok(self.handle.insert_source(source, on_change).map(drop).map_err(|error| error.error)?)
    }

    pub(super) fn reload_if_due(&mut self) {
        let now = self.frontend.clock.now();
        if self.reloads.due.take_if(|due| *due <= now).is_some() {
            _ = self.reload();
        }
    }

    /// Nothing changes unless all of the file is good.
    pub(super) fn reload(&mut self) -> Result<()> {
        let source = self.reloads.source.as_ref().context("the config did not come from a file")?;
        let loaded = source.load().and_then(|config| Ok((config.layout()?, config)));
        self.reloads.fault = loaded.as_ref().err().map(|error| format!("{error:#}"));

        let kept = loaded.context("the config was not reloaded, and the one before stays in effect");
        let (layout, config) = kept.inspect_err(|error| tracing::warn!("{error:#}"))?;
        let old = std::mem::replace(&mut self.config, config);

        if old.layout_names() != self.config.layout_names() {
            self.frontend.set_layout(layout);
        }

        self.reloads.count += 1;
        tracing::info!("the config was reloaded");
        self.apply_config();
        self.apply_changes_since(&old);
        Ok(())
    }

    /// The settings that nothing else changes, so that it does no harm to set them again.
    pub(super) fn apply_config(&mut self) {
        let kiosk_apps = self.session.kiosk_identities(&self.config);
        let config = &self.config;
        let frontend = &mut self.frontend;
        frontend.set_access_rules(kiosk_apps, config.app.clone());
        frontend.set_input_settings(config.input_settings());
        frontend.apps.home.clone_from(&config.launch.home);

        if let Some(watchdog) = &mut frontend.watchdog {
            watchdog.set_patience(config.supervisor.stuck_ms.map(|limit| limit.millis()));
        }

        let model = &mut frontend.model;
        model.activities.set_launch_timeout(config.launch.timeout());
        model.activities.set_placements(config.placements());
        model.power.set_timeout(config.power.timeout(), frontend.clock.now());
        model.corner_taps.needed = self.session.kiosk_state().map_or(0, |_| config.kiosk.exit_taps.0 as u32);
        self.bind_shortcuts();
    }

    pub(super) fn bind_shortcuts(&mut self) {
        let exit = self
            .config
            .kiosk
            .exit_keys
            .filter(|_| self.session.kiosk_state().is_some())
            .map(|keys| (keys.0, Action::KioskExit));
        let usual = if self.session.is_kiosk_locked() { Vec::new() } else { self.config.shortcuts() };

        let (shortcuts, actions) = exit.into_iter().chain(usual).unzip();
        self.frontend.model.input.set_shortcuts(Shortcuts::new(shortcuts));
        self.actions = actions;
    }

    /// The settings that a command can change too, and so are left alone unless the config has changed them.
    fn apply_changes_since(&mut self, old: &Config) {
        let config = &self.config;
        if old.animation_scales() != config.animation_scales() {
            self.frontend.set_animation_scales(config.animation_scales());
        }
        if old.cursor != config.cursor {
            self.frontend.cursor.set_theme(&config.cursor, &mut self.frontend.model.scene);
        }

        if old.device != config.device {
            if let Some(seat) = &self.seat {
                seat.set_device_rules(&config.device);
            }
            self.screens.bell.ping();
        }

        let fixed = [
            ("x11.enabled", old.x11.enabled != config.x11.enabled),
            ("security.public_socket", old.security.public_socket != config.security.public_socket),
        ];
        for (key, _) in fixed.into_iter().filter(|(_, has_changed)| *has_changed) {
            tracing::warn!("`{key}` takes effect when Fanlight next starts");
        }

        self.screens.follow_config(old, config);
        self.arrange_screens();
        self.follow_windowing(old);
        self.autostart_entries(old);
    }

    fn follow_windowing(&mut self, old: &Config) {
        let wm = &mut self.frontend.model.wm;
        let modes = wm.displays().map(|(id, display)| {
            (id, old.windowing_of(&display.info.name), self.config.windowing_of(&display.info.name))
        });

        for (display, _, mode) in modes.filter(|(_, before, mode)| before != mode).collect::<Vec<_>>() {
            _ = wm.set_default_mode(display, mode);
        }
    }
}

//! What the server does for a backend, and about the answers of its screens.

use anyhow::Result;
use smithay::backend::drm::DrmDeviceFd;

use super::Server;
use super::screens::Answered;
use crate::backend::{Host, Screen, ScreenInfo};
use crate::devices::{DeviceInfo, Report, Switch};
use crate::id::{DeviceId, DisplayId, ScreenId};
use crate::time::Time;

impl Host for Server {
    fn choose_renderer(&mut self, card: Option<&DrmDeviceFd>) -> Result<()> {
        if let Some(gpu) = self.screens.choose_renderer(card)? {
            self.frontend.dmabufs.accept(gpu, card);
        }
        Ok(())
    }

    fn add_screen(&mut self, info: ScreenInfo, screen: Box<dyn Screen>) -> Result<ScreenId> {
        let id = self.screens.start(info, screen, &self.frontend.clock)?;
        self.arrange_screens();
        Ok(id)
    }

    fn change_screen(&mut self, screen: ScreenId, info: ScreenInfo) {
        self.screens.change(screen, info);
        self.arrange_screens();
    }

    fn repaint(&mut self, screen: ScreenId) {
        self.screens.repaint(screen, &mut self.frontend);
    }

    fn remove_screen(&mut self, screen: ScreenId) {
        if let Some(display) = self.screens.remove(screen, self.now()) {
            self.frontend.model.wm.remove_display(display);
        }

        self.screens.forget_refusals();
        self.arrange_screens();
    }

    fn display_on(&self, screen: ScreenId) -> Option<DisplayId> {
        self.screens.display_on(screen)
    }

    fn flipped(&mut self, screen: ScreenId, time: Time) {
        self.screens.flipped(screen, time, &mut self.frontend);
    }

    fn set_active(&mut self, is_active: bool) {
        self.screens.set_active(is_active, &mut self.frontend);
        if !is_active {
            return;
        }

        self.frontend.model.power.wake(self.frontend.clock.now());
        if !self.screens.is_empty() {
            self.screens.forget_refusals();
            self.arrange_screens();
        }
    }

    fn add_device(&mut self, info: DeviceInfo) -> DeviceId {
        let id = self.frontend.devices.add();
        self.frontend.devices.plugged.insert(id, info);
        self.screens.bind_devices(&mut self.frontend);
        id
    }

    fn display_under(&self, device: DeviceId) -> Option<DisplayId> {
        self.frontend.devices.plugged.get(&device)?.display
    }

    fn switched(&mut self, switch: Switch, is_on: bool) {
        let devices = &mut self.frontend.devices;
        let actions = &self.config.switches;
        let (state, on, off) = match switch {
            Switch::Lid => (&mut devices.is_lid_closed, &actions.lid_closed, &actions.lid_opened),
            Switch::TabletMode => (&mut devices.is_in_tablet_mode, &actions.tablet_mode_on, &actions.tablet_mode_off),
        };

        if std::mem::replace(state, is_on) == is_on {
            return;
        }

        let action = if is_on { on } else { off }.clone();
        if !self.frontend.devices.is_lid_closed {
            self.frontend.model.power.wake(self.frontend.clock.now());
        }

        self.arrange_screens();
        self.perform(action);
    }

    fn report(&mut self, device: DeviceId, report: Report, time: Time) {
        self.frontend.report_physical(device, report, time);
    }

    fn now(&self) -> Time {
        self.frontend.clock.now()
    }

    fn quit(&mut self, outcome: Result<()>) {
        self.outcome.get_or_insert(outcome);
    }
}

impl Server {
    /// Call this after anything that bears on the outcome has changed.
    pub(super) fn arrange_screens(&mut self) {
        if let Err(error) = self.screens.arrange(&mut self.frontend, &self.config) {
            self.quit(Err(error));
        }
        self.session.is_stale = true;
    }

    /// Returns whether anything happened that clients should hear of.
    pub(super) fn run_frames(&mut self) -> bool {
        let has_acted = self.screens.advance(&mut self.frontend);
        self.take_answers() || has_acted
    }

    /// Returns whether the screens' threads had any.
    pub(super) fn take_answers(&mut self) -> bool {
        let mut found = false;

        while let Some(answered) = self.screens.take_answer(&mut self.frontend) {
            found = true;
            match answered {
                Answered::Well => {}
                Answered::WithRefusedMode => self.arrange_screens(),
                Answered::Fatally(error) => self.quit(Err(error)),
            }
        }

        for (caller, outcome) in self.screens.take_screenshots() {
            self.slowly(|server| server.callers.send_screenshot(caller, outcome));
        }
        found
    }

    /// Whether any screen's thread has work.
    pub fn is_drawing(&self) -> bool {
        self.screens.is_drawing()
    }
}

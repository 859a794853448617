//! What the server does for shortcuts, and for the rest that the Wayland side cannot.

use super::Server;
use crate::activity::Command;
use crate::config::Action;
use crate::wayland::Notice;

impl Server {
    pub(super) fn act_on(&mut self, notice: Notice) {
        match notice {
            Notice::KeySettled { ticket, outcome } => self.callers.key_settled(ticket, &outcome),
            Notice::Launching(launching) => self.follow_launch(launching),
            Notice::Shortcut(shortcut) => self.perform(self.actions.get(shortcut.0).cloned().unwrap_or_default()),
            Notice::CornerTapped => self.take_kiosk_exit(),
            Notice::Kill(session) => self.kill_client(session),
            Notice::Proposed(proposal) => self.consider(proposal),
            Notice::Sandbox(sandbox) => self
                .sockets
                .listen_for_sandbox(sandbox)
                .unwrap_or_else(|error| tracing::warn!("cannot serve a sandbox: {error}")),
        }
    }

    pub(super) fn perform(&mut self, action: Action) {
        match action {
            Action::CloseWindow => {
                if let Some(window) = self.frontend.model.focus() {
                    self.frontend.request_close(window);
                }
            }
            Action::NextTask => self.command_for_user(Command::NextTask),
            Action::Home => self.command_for_user(Command::Home),
            Action::Back => self.command_for_user(Command::Back),
            Action::Quit => self.outcome = Some(Ok(())),
            Action::ScreenOff => self.frontend.model.power.go_to_sleep(),
            Action::SwitchVt(vt) => {
                if let Some(seat) = &self.seat {
                    seat.switch_vt(vt);
                }
            }
            Action::Run(command) => self.launch(&command.words()).unwrap_or_else(|error| tracing::warn!("{error:#}")),
            Action::Recents => self.frontend.request_recents(),
            Action::KioskExit => self.take_kiosk_exit(),
            Action::None => {}
        }
    }
}

//! Turning what the model decides into events.

use super::{Frontend, Notice};
use crate::input;
use crate::model::Event;
use crate::wm::{self, WindowEvent};

impl Frontend {
    /// Lets the model act on all that has happened, and tells clients what follows from it.
    pub fn settle(&mut self) {
        self.end_overdue_frames();
        loop {
            let events = self.model.settle(self.clock.now());
            let is_quiet = events.is_empty();

            for event in events {
                self.follow(event);
            }

            self.deliver_input();
            self.enter_text_focus();

            if is_quiet && !self.model.input.has_work() {
                break;
            }
        }

        let now = self.clock.now();
        self.idle.review(&mut self.model, &self.surfaces, now);
        self.grabs.review(&mut self.model, &self.seat, &self.surfaces);
        self.anchored.lock.confirm(!self.model.power.is_awake(), now);
        self.outputs.publish(&self.model);
        self.publish_tasks();

        self.request_wanted_frames();
        self.cursor.place(self.seat.cursor_image(), &mut self.model, &mut self.surfaces, &mut self.buffers);
        self.buffers.forget(self.model.scene.take_dropped_buffers());
    }

    fn follow(&mut self, event: Event) {
        match event {
            Event::Wm(wm::Effect::Window(window, event)) => {
                if let WindowEvent::Removed(_) = event {
                    self.seat.forget_window(window, self.clock.now());
                }

                self.tell_ordinary_window(window, &event);
                self.tell_native_window(window, event);
            }
            Event::Wm(wm::Effect::DisplayChanged(display) | wm::Effect::DisplayRemoved(display)) => {
                self.outputs.follow_displays(&self.model.wm);
                self.native.announce_display(&self.model.wm, display);
                self.follow_displays_with_anchored();
            }
            Event::Wm(wm::Effect::Synced { laggards }) => self.end_sync(laggards),
            Event::FocusChanged { from, to } => {
                self.exchange.follow_focus(self.model.focused_session());
                self.leave_text_focus();
                if let Some(x11) = &mut self.x11 {
                    x11.follow_focus(to);
                }

                self.activate_toplevels(from, to);
                self.native.tell_focus_observers(from, to);
            }
            Event::Activity(effect) => self.follow_activity(effect),
            Event::CornerTapped => self.notices.push(Notice::CornerTapped),
            Event::Drag(step) => self.follow_drag(step),
            Event::Input(effect) => self.follow_input(effect),
        }
    }

    fn follow_input(&mut self, effect: input::Effect) {
        match effect {
            input::Effect::PointerDown { window, .. } => self.dismiss().menus_for_press_on(window),
            input::Effect::NotResponding { window, reason } => self.report_not_responding(window, reason),
            input::Effect::Responding(window) => self.report_responding(window),
            input::Effect::NoFocusedWindow { activity, reason } => self.report_no_window(activity, &reason),
            input::Effect::ChannelBroken { window, reason } => {
                tracing::debug!("the input channel of window {window} is broken: {reason}");
                self.close_channel(window);
            }
            input::Effect::Shortcut(shortcut) => self.notices.push(Notice::Shortcut(shortcut)),
            input::Effect::KeySettled { ticket, outcome } => self.notices.push(Notice::KeySettled { ticket, outcome }),
        }
    }
}

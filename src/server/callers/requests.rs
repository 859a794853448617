//! What each request on the control socket does.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::Start;
use crate::activity::{StartRequest, Started};
use crate::backend::Host;
use crate::control::{Feed, Request, dump, inject};
use crate::geometry;
use crate::id::DisplayId;
use crate::server::Server;
use crate::wm::{AnimationScales, UserId};

/// The longest that a caller waits for things to stop moving. Animations that have been slowed beyond it are not waited for.
const PATIENCE: Duration = Duration::from_millis(750);

impl Server {
    /// Gives nothing if the answer comes later.
    pub(super) fn execute(&mut self, id: u64, request: Request) -> Result<Option<Value>> {
        let caller = self.callers.0.get_mut(&id).context("the caller has hung up")?;
        if let Some((permission, action)) = request.needs() {
            self.frontend.clients.permissions_of(&caller.identity).require(permission, action)?;
        }

        self.frontend.settle();
        let frontend = &mut self.frontend;

        match request {
            Request::Dump { subject, with_keys } => {
                return Ok(Some(dump::dump(&self.frontend, &self.status(), subject, with_keys)));
            }
            Request::Point { steps, display, target } => {
                return Ok(Some(json!(inject::point(frontend, caller.device, &steps, DisplayId(display), target)?)));
            }
            Request::Type { strokes, target } => {
                caller.unsettled_keys = inject::keys(frontend, caller.device, &strokes, target)?;
                return Ok((caller.unsettled_keys == 0).then_some(Value::Null));
            }
            Request::Start { intent, display, mode, awaits_frame } => {
                let Started { result, activity } =
                    frontend.start_activity(StartRequest { intent, display, mode, ..StartRequest::default() })?;
                let task = frontend.model.activities.record(activity).map(|record| record.task);
                caller.start =
                    Some(Start { activity, answer: json!({ "result": result, "task": task }), awaits_frame });
                return Ok(None);
            }
            Request::Follow(topic) => caller.feed = Some(Feed::new(topic, frontend)),
            Request::StopFollowing => {
                self.end_feed(id);
                return Ok(None);
            }
            Request::Reload => self.reload()?,
            Request::SetKiosk(state) => self.set_kiosk_state(state)?,
            Request::Tasks => return Ok(Some(dump::tasks(frontend))),
            Request::Arrange(command) => frontend.command_tasks(command)?,
            Request::ForceStop { app } => self.force_stop(&app)?,
            Request::Kill { app } => self.kill_in_background(&app)?,
            Request::Screencap(source) => {
                let subject = source.resolve(frontend)?;
                self.screens.order_screenshot(id, subject, frontend);
                return Ok(None);
            }
            Request::SocketFor { app } => {
                let name = self.sockets.name_for(app.into())?;
                return Ok(Some(json!(self.sockets.folder.join(name))));
            }
            Request::ChangePermission { app, permission, granted } => {
                frontend.change_permission(&app, permission, granted);
            }
            Request::SwitchUser { user } => {
                frontend.model.wm.switch_user(UserId(user));
                self.session.is_stale = true;
            }
            Request::AwaitRest => {
                caller.awaits_rest_until = Some(frontend.clock.now() + PATIENCE);
                return Ok(None);
            }
            Request::ChangeDisplay { display, setting } => {
                self.screens.change_display(&frontend.model.wm, display, setting)?;
                self.arrange_screens();
                self.frontend.settle();

                let degrees = self.frontend.model.wm.display(display).map(|display| u16::from(display.rotation) * 90);
                return Ok(Some(json!(degrees)));
            }
            Request::AddDisplay { size, refresh_mhz, name, mirror_of } => {
                let mode = geometry::Mode { size, refresh_mhz };
                let screen = self.screens.add_virtual_display(mode, name, mirror_of, frontend)?;
                self.arrange_screens();

                let display = self.screens.display_on(screen).context("the display has gone already")?;
                return Ok(Some(json!(display)));
            }
            Request::RemoveDisplay(display) => {
                let screen = self.screens.give_up_virtual_display(&frontend.model.wm, display)?;
                self.remove_screen(screen);
            }
            Request::X11Display => return Ok(Some(json!(self.session.x11_display()))),
            Request::SetScreensOn(true) => {
                frontend.outputs.power.switch_all_on();
                frontend.model.power.wake(frontend.clock.now());
            }
            Request::SetScreensOn(false) => frontend.model.power.go_to_sleep(),
            Request::AnimationScales(None) => return Ok(Some(json!(frontend.model.wm.animation_scales()))),
            Request::AnimationScales(Some(scales)) => {
                let is_valid = [scales.window, scales.transition, scales.animator]
                    .iter()
                    .all(|scale| AnimationScales::RANGE.contains(scale));
                ensure!(is_valid, "an animation scale must be from 0 to 20");
                frontend.set_animation_scales(scales);
            }
        }
        Ok(Some(Value::Null))
    }
}

//! One DRM device, and which of its connectors have a monitor.

use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use rustix::fs::OFlags;
use smithay::backend::drm::{
    DrmDevice, DrmDeviceFd, DrmDeviceNotifier, DrmError, DrmEvent, DrmEventMetadata, DrmEventTime,
};
use smithay::backend::session::libseat::LibSeatSession;
use smithay::backend::session::{AsErrno, Session};
use smithay::reexports::drm::control::{Device, connector, crtc};
use smithay::utils::DeviceFd;

use super::monitor::{self, name_of};
use super::scanout::Scanout;
use crate::backend::{Host, ScreenInfo};
use crate::geometry::Size;
use crate::id::ScreenId;
use crate::panel::Panel;
use crate::scene::Pacing;

struct Monitor {
    connector: connector::Handle,
    crtc: crtc::Handle,
    screen: ScreenId,
    panel: Panel,
}

pub(super) struct Card {
    device: DrmDevice,
    monitors: Vec<Monitor>,
}

impl Card {
    /// Gives nothing for a device that only draws.
    pub fn open(session: &mut LibSeatSession, path: &Path) -> Result<Option<(Self, DrmDeviceNotifier)>> {
        let name = path.display();
        let flags = OFlags::RDWR | OFlags::CLOEXEC | OFlags::NOCTTY | OFlags::NONBLOCK;
        let busy = || anyhow!("{name} is busy; stop the compositor or the boot splash that is using it");

        let card = match session.open(path, flags) {
            Ok(file) => DrmDeviceFd::new(DeviceFd::from(file)),
            Err(error) if error.as_errno() == Some(libc::EBUSY) => return Err(busy()),
            Err(error) => bail!(
                "the seat does not let us open {name} ({error}); run in a login session on this seat, or through seatd"
            ),
        };

        if !card.resource_handles().is_ok_and(|resources| !resources.connectors().is_empty()) {
            return Ok(None);
        }

        match DrmDevice::new(card, true) {
            Ok((device, notifier)) => Ok(Some((Self { device, monitors: Vec::new() }, notifier))),
            Err(DrmError::Access(access)) if access.source.kind() == ErrorKind::PermissionDenied => Err(busy()),
            Err(error) => bail!("cannot take over {name} ({error}); check the kernel's log for its driver"),
        }
    }

    pub fn fd(&self) -> &DrmDeviceFd {
        self.device.device_fd()
    }

    pub fn id(&self) -> libc::dev_t {
        self.device.device_id()
    }

    pub fn has_monitor(&self) -> bool {
        !self.connected().is_empty()
    }

    pub fn pause(&mut self) {
        self.device.pause();
    }

    /// Whoever had the device may have left connectors on other CRTCs, so all are turned off first.
    pub fn activate(&mut self) {
        if let Err(error) = self.device.activate(true) {
            tracing::warn!("cannot reset a DRM device: {error}");
        }
    }

    /// Gives each connected monitor a screen, and takes it from those that are gone.
    pub fn scan(&mut self, host: &mut impl Host) {
        let connected = self.connected();
        let is_gone = |monitor: &mut Monitor| connected.iter().all(|info| info.handle() != monitor.connector);
        for monitor in self.monitors.extract_if(.., is_gone) {
            host.remove_screen(monitor.screen);
        }

        for info in connected {
            let panel = monitor::describe(&self.device, &info);
            match self.monitors.iter_mut().find(|monitor| monitor.connector == info.handle()) {
                Some(known) => known.follow(panel, host),
                None => match self.add_monitor(&info, panel, host) {
                    Ok(monitor) => self.monitors.push(monitor),
                    Err(error) => tracing::warn!("monitor {} stays dark: {error:#}", name_of(&info)),
                },
            }
        }
    }

    pub fn remove_monitors(self, host: &mut impl Host) {
        for monitor in &self.monitors {
            host.remove_screen(monitor.screen);
        }
    }

    pub fn on_event(&self, event: DrmEvent, metadata: Option<DrmEventMetadata>, host: &mut impl Host) {
        let crtc = match event {
            DrmEvent::VBlank(crtc) => crtc,
            DrmEvent::Error(error) => return tracing::warn!("cannot read from a DRM device: {error}"),
        };

        let time = match metadata.map(|metadata| metadata.time) {
            Some(DrmEventTime::Monotonic(time)) if !time.is_zero() => time,
            _ => host.now(),
        };

        if let Some(monitor) = self.monitors.iter().find(|monitor| monitor.crtc == crtc) {
            host.flipped(monitor.screen, time);
        }
    }

    /// Built-in panels are first, so that one of them gets the default display.
    fn connected(&self) -> Vec<connector::Info> {
        let handles = self.device.resource_handles().map(|resources| resources.connectors).unwrap_or_default();
        let mut connectors: Vec<_> =
            handles.into_iter().filter_map(|handle| self.device.get_connector(handle, true).ok()).collect();

        connectors.retain(|info| {
            info.state() == connector::State::Connected
                && !info.modes().is_empty()
                && monitor::is_for_desktops(&self.device, info)
        });

        connectors.sort_by_key(|info| !monitor::is_built_in(info));
        connectors
    }

    fn add_monitor(&mut self, info: &connector::Info, mut panel: Panel, host: &mut impl Host) -> Result<Monitor> {
        let resources = self.device.resource_handles()?;
        let encoders = info.encoders().iter().filter_map(|encoder| self.device.get_encoder(*encoder).ok());
        let mut crtcs = encoders.flat_map(|encoder| resources.filter_crtcs(encoder.possible_crtcs()));
        let crtc = crtcs.find(|crtc| self.monitors.iter().all(|monitor| monitor.crtc != *crtc));
        let crtc = crtc.context("the card drives as many monitors as it can; unplug another")?;

        let surface = self.device.create_surface(crtc, info.modes()[0], &[info.handle()])?;
        panel.scanout = Some((self.id(), surface.plane_info().formats.clone()));

        let cursor = Size::new(self.device.cursor_size().w as i32, self.device.cursor_size().h as i32);
        let scanout = Scanout::new(panel.name.clone(), surface, info.handle(), cursor);
        let screen = host.add_screen(screen_info(&panel), Box::new(scanout))?;
        Ok(Monitor { connector: info.handle(), crtc, screen, panel })
    }
}

impl Monitor {
    /// Another monitor may have taken its place between two looks, and a virtual one may have been resized.
    fn follow(&mut self, panel: Panel, host: &mut impl Host) {
        if (&panel.modes, &panel.model) != (&self.panel.modes, &self.panel.model) {
            self.panel = Panel { scanout: self.panel.scanout.take(), ..panel };
            host.change_screen(self.screen, screen_info(&self.panel));
            host.repaint(self.screen);
        }
    }
}

fn screen_info(panel: &Panel) -> ScreenInfo {
    ScreenInfo::new(panel.clone(), panel.modes[0], Pacing::Vblank)
}

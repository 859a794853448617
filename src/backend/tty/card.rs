//! The DRM device, and which of its connectors have a monitor.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, Result, anyhow};
use calloop::LoopHandle;
use rustix::fs::OFlags;
use smithay::backend::drm::{DrmDevice, DrmDeviceFd, DrmEvent, DrmEventMetadata, DrmEventTime};
use smithay::backend::session::Session;
use smithay::backend::session::libseat::LibSeatSession;
use smithay::backend::udev::{all_gpus, primary_gpu};
use smithay::reexports::drm::control::{Device, ModeTypeFlags, connector, crtc};
use smithay::utils::DeviceFd;

use super::scanout::Scanout;
use crate::backend::{Host, Mode, ScreenInfo};
use crate::geometry::Size;
use crate::id::ScreenId;
use crate::scene::Pacing;

struct Monitor {
    connector: connector::Handle,
    crtc: crtc::Handle,
    screen: ScreenId,
}

pub(super) struct Card {
    device: DrmDevice,
    monitors: Vec<Monitor>,
}

impl Card {
    /// Opens the first card that can drive a monitor, preferring one that has a monitor now.
    pub fn open<H: Host>(session: &mut LibSeatSession, handle: &LoopHandle<'static, H>) -> Result<Rc<RefCell<Self>>> {
        let mut paths = all_gpus(session.seat()).unwrap_or_default();
        let primary = primary_gpu(session.seat()).ok().flatten();
        paths.sort_by_key(|path| Some(path) != primary.as_ref());

        let mut cause = "the seat has none".to_owned();
        let try_open = |path: &Path| {
            open_for_display(session, path).inspect_err(|error| cause = format!("{}: {error}", path.display())).ok()
        };
        let cards: Vec<DrmDeviceFd> = paths.iter().map(AsRef::as_ref).filter_map(try_open).collect();
        let chosen = cards.iter().find(|card| !connected(card).is_empty()).or(cards.first()).cloned().with_context(|| {
            format!("there is no usable DRM device ({cause}); load the display's kernel driver, or use --backend headless")
        })?;

        let (device, notifier) =
            DrmDevice::new(chosen, true).context("cannot take over the DRM device; stop whatever else is using it")?;
        let card = Rc::new(RefCell::new(Self { device, monitors: Vec::new() }));

        let watched = card.clone();
        let on_event = move |event, metadata: &mut _, host: &mut H| watched.borrow().on_event(event, *metadata, host);
        handle.insert_source(notifier, on_event).map_err(|error| anyhow!("cannot watch the DRM device: {error}"))?;
        Ok(card)
    }

    pub fn pause(&mut self) {
        self.device.pause();
    }

    /// Whoever had the device may have left connectors on other CRTCs, so all are turned off first.
    pub fn activate(&mut self) {
        if let Err(error) = self.device.activate(true) {
            tracing::warn!("cannot reset the DRM device: {error}");
        }
    }

    /// Gives each connected monitor a screen, and takes it from those that are gone.
    pub fn scan(&mut self, host: &mut impl Host) {
        let connected = connected(self.device.device_fd());
        let is_gone = |monitor: &mut Monitor| connected.iter().all(|info| info.handle() != monitor.connector);
        self.monitors.extract_if(.., is_gone).for_each(|monitor| host.remove_screen(monitor.screen));

        for info in connected {
            if self.monitors.iter().all(|monitor| monitor.connector != info.handle()) {
                match self.light_up(&info, host) {
                    Ok(monitor) => self.monitors.push(monitor),
                    Err(error) => tracing::warn!("monitor {} stays dark: {error:#}", name_of(&info)),
                }
            }
        }
    }

    fn light_up(&mut self, info: &connector::Info, host: &mut impl Host) -> Result<Monitor> {
        let preferred = info.modes().iter().find(|mode| mode.mode_type().contains(ModeTypeFlags::PREFERRED));
        let mode = *preferred.or(info.modes().first()).context("it has no modes")?;

        let resources = self.device.resource_handles()?;
        let encoders = info.encoders().iter().filter_map(|encoder| self.device.get_encoder(*encoder).ok());
        let mut crtcs = encoders.flat_map(|encoder| resources.filter_crtcs(encoder.possible_crtcs()));
        let crtc =
            crtcs.find(|crtc| self.monitors.iter().all(|monitor| monitor.crtc != *crtc)).context("no CRTC is free")?;

        let smithay::output::Mode { size, refresh } = mode.into();
        let size = Size::new(size.w, size.h);
        let scanout = Scanout::new(self.device.create_surface(crtc, mode, &[info.handle()])?, size)?;

        let mode = Mode { size, refresh_mhz: refresh.max(1000) as u32 };
        let screen =
            host.add_screen(ScreenInfo { name: name_of(info), mode, pacing: Pacing::Vblank }, Box::new(scanout))?;
        Ok(Monitor { connector: info.handle(), crtc, screen })
    }

    fn on_event(&self, event: DrmEvent, metadata: Option<DrmEventMetadata>, host: &mut impl Host) {
        let crtc = match event {
            DrmEvent::VBlank(crtc) => crtc,
            DrmEvent::Error(error) => return tracing::warn!("cannot read from the DRM device: {error}"),
        };
        let time = match metadata.map(|metadata| metadata.time) {
            Some(DrmEventTime::Monotonic(time)) if !time.is_zero() => time,
            _ => host.now(),
        };

        if let Some(monitor) = self.monitors.iter().find(|monitor| monitor.crtc == crtc) {
            host.flipped(monitor.screen, time);
        }
    }
}

fn open_for_display(session: &mut LibSeatSession, path: &Path) -> Result<DrmDeviceFd> {
    let file = session.open(path, OFlags::RDWR | OFlags::CLOEXEC | OFlags::NOCTTY | OFlags::NONBLOCK)?;
    let card = DrmDeviceFd::new(DeviceFd::from(file));

    let has_connectors = card.resource_handles().is_ok_and(|resources| !resources.connectors().is_empty());
    anyhow::ensure!(has_connectors, "it cannot drive a monitor");
    Ok(card)
}

fn connected(card: &DrmDeviceFd) -> Vec<connector::Info> {
    let handles = card.resource_handles().map(|resources| resources.connectors).unwrap_or_default();
    let connectors = handles.into_iter().filter_map(|handle| card.get_connector(handle, true).ok());
    connectors.filter(|info| info.state() == connector::State::Connected).collect()
}

fn name_of(info: &connector::Info) -> String {
    format!("{}-{}", info.interface().as_str(), info.interface_id())
}

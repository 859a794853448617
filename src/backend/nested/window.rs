//! One of our windows on the host.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use wayland_client::protocol::wl_callback::{self, WlCallback};
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_output::WlOutput;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Dispatch, QueueHandle};
use wayland_protocols::wp::viewporter::client::wp_viewport::WpViewport;
use wayland_protocols::xdg::shell::client::xdg_surface::{self, XdgSurface};
use wayland_protocols::xdg::shell::client::xdg_toplevel::{self, XdgToplevel};
use wayland_protocols::xdg::shell::client::xdg_wm_base::XdgWmBase;

use super::scale::{Scalers, WHOLE};
use super::{Nested, News};
use crate::backend::ScreenInfo;
use crate::geometry::{MAX_SIDE, Mode, Point, Size};
use crate::id::{DisplayId, ScreenId};
use crate::input::Position;
use crate::scene::Pacing;

pub(super) struct Window {
    pub index: usize,
    pub surface: WlSurface,
    pub viewport: Option<WpViewport>,
    /// The host's monitors that it is on.
    pub outputs: Vec<WlOutput>,
    /// With its size in the host's units.
    mode: Mode,
    /// In parts of [`WHOLE`]. The drawing thread reads it too.
    pub scale: Arc<AtomicU32>,
    pub is_configured: bool,
    pub screen: Option<ScreenId>,
    pub display: Option<DisplayId>,
    /// Its size was given on the command line, so the host has no say in that or in its scale.
    pub is_fixed: bool,
}

impl Window {
    pub fn open(
        compositor: &WlCompositor,
        shell: &XdgWmBase,
        scalers: &Scalers,
        events: &QueueHandle<Nested>,
        index: usize,
        mode: Option<Mode>,
    ) -> Self {
        let surface = compositor.create_surface(events, index);
        let viewport = scalers.follow(&surface, events, index);
        let toplevel = shell.get_xdg_surface(&surface, events, index).get_toplevel(events, index);
        toplevel.set_app_id("fanlight".into());
        toplevel.set_title("Fanlight".into());

        if let Some(Mode { size, .. }) = mode {
            toplevel.set_min_size(size.width, size.height);
            toplevel.set_max_size(size.width, size.height);
        }

        surface.commit();

        Self {
            index,
            surface,
            viewport,
            outputs: Vec::new(),
            mode: mode.unwrap_or_default(),
            scale: Arc::new(WHOLE.into()),
            is_configured: false,
            screen: None,
            display: None,
            is_fixed: mode.is_some(),
        }
    }

    pub fn info(&self) -> ScreenInfo {
        let in_pixels = |units: i32| ((f64::from(units) * self.scale()).round() as i32).min(MAX_SIDE);
        let size = Size::new(in_pixels(self.mode.size.width), in_pixels(self.mode.size.height));
        ScreenInfo::of_window(self.index, Mode { size, ..self.mode }, self.scale(), Pacing::Host)
    }

    /// Gives nothing while its screen is disabled.
    pub fn position(&self, x: f64, y: f64) -> Option<Position> {
        Some(Position::OnPanel(self.display?, Point::new(x * self.scale(), y * self.scale())))
    }

    fn scale(&self) -> f64 {
        f64::from(self.scale.load(Ordering::Relaxed)) / f64::from(WHOLE)
    }
}

impl Dispatch<XdgToplevel, usize> for Nested {
    fn event(
        nested: &mut Self,
        _: &XdgToplevel,
        event: xdg_toplevel::Event,
        index: &usize,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        let window = &mut nested.windows[*index];
        match event {
            xdg_toplevel::Event::Configure { width: width @ 1.., height: height @ 1.., .. } if !window.is_fixed => {
                window.mode.size = Size::new(width.min(MAX_SIDE), height.min(MAX_SIDE));
            }
            xdg_toplevel::Event::Close => nested.news.push(News::Closed),
            _ => {}
        }
    }
}

impl Dispatch<XdgSurface, usize> for Nested {
    fn event(
        nested: &mut Self,
        role: &XdgSurface,
        event: xdg_surface::Event,
        index: &usize,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        let xdg_surface::Event::Configure { serial } = event else { return };
        role.ack_configure(serial);

        nested.windows[*index].is_configured = true;
        nested.announce(*index);
    }
}

impl Dispatch<WlCallback, usize> for Nested {
    fn event(
        nested: &mut Self,
        _: &WlCallback,
        _: wl_callback::Event,
        index: &usize,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        nested.news.extend(nested.windows[*index].screen.map(News::Flipped));
    }
}

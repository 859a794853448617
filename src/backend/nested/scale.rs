//! Learning the scale that the host wants for each window: a fraction if it can say, or else its monitors' largest.

use std::sync::atomic::{AtomicI32, Ordering};

use wayland_client::globals::{Global, GlobalList};
use wayland_client::protocol::wl_output::{self, WlOutput};
use wayland_client::protocol::wl_registry::WlRegistry;
use wayland_client::protocol::wl_surface::{self, WlSurface};
use wayland_client::{Connection, Dispatch, Proxy, QueueHandle, delegate_noop};
use wayland_protocols::wp::fractional_scale::v1::client::wp_fractional_scale_manager_v1::WpFractionalScaleManagerV1;
use wayland_protocols::wp::fractional_scale::v1::client::wp_fractional_scale_v1::{self, WpFractionalScaleV1};
use wayland_protocols::wp::viewporter::client::wp_viewport::WpViewport;
use wayland_protocols::wp::viewporter::client::wp_viewporter::WpViewporter;

use super::Nested;

/// Scales are counted in this many parts, as the protocol does.
pub(super) const WHOLE: u32 = 120;

/// It takes both to draw at a fraction.
pub(super) struct Scalers(Option<(WpFractionalScaleManagerV1, WpViewporter)>);

impl Scalers {
    pub fn bind(globals: &GlobalList, events: &QueueHandle<Nested>) -> Self {
        for global in &globals.contents().clone_list() {
            bind_if_output(globals.registry(), global, events);
        }

        Self(globals.bind(events, 1..=1, ()).ok().zip(globals.bind(events, 1..=1, ()).ok()))
    }

    /// Asks for the fractions of a window, if the host has any.
    pub fn follow(&self, surface: &WlSurface, events: &QueueHandle<Nested>, index: usize) -> Option<WpViewport> {
        let (fractions, viewporter) = self.0.as_ref()?;
        fractions.get_fractional_scale(surface, events, index);
        Some(viewporter.get_viewport(surface, events, ()))
    }
}

pub(super) fn bind_if_output(registry: &WlRegistry, global: &Global, events: &QueueHandle<Nested>) {
    if global.interface == WlOutput::interface().name {
        registry.bind::<WlOutput, _, _>(global.name, global.version.min(2), events, AtomicI32::new(1));
    }
}

impl Nested {
    fn follow_outputs(&mut self) {
        for index in 0..self.windows.len() {
            let window = &self.windows[index];
            let scales =
                window.outputs.iter().filter_map(|output| Some(output.data::<AtomicI32>()?.load(Ordering::Relaxed)));
            let can_scale =
                window.viewport.is_none() && window.surface.version() >= wl_surface::REQ_SET_BUFFER_SCALE_SINCE;

            if let Some(scale) = scales.max().filter(|_| can_scale) {
                self.set_scale(index, (scale as u32).saturating_mul(WHOLE));
            }
        }
    }

    fn set_scale(&mut self, index: usize, scale: u32) {
        let window = &self.windows[index];
        let scale = scale.clamp(WHOLE, 8 * WHOLE);
        if !window.is_fixed && window.scale.swap(scale, Ordering::Relaxed) != scale {
            self.announce(index);
        }
    }
}

impl Dispatch<WlOutput, AtomicI32> for Nested {
    fn event(
        nested: &mut Self,
        _: &WlOutput,
        event: wl_output::Event,
        scale: &AtomicI32,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let wl_output::Event::Scale { factor } = event {
            scale.store(factor, Ordering::Relaxed);
            nested.follow_outputs();
        }
    }
}

impl Dispatch<WlSurface, usize> for Nested {
    fn event(
        nested: &mut Self,
        _: &WlSurface,
        event: wl_surface::Event,
        index: &usize,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        let outputs = &mut nested.windows[*index].outputs;
        match event {
            wl_surface::Event::Enter { output } => outputs.push(output),
            wl_surface::Event::Leave { output } => outputs.retain(|other| *other != output),
            _ => return,
        }
        nested.follow_outputs();
    }
}

impl Dispatch<WpFractionalScaleV1, usize> for Nested {
    fn event(
        nested: &mut Self,
        _: &WpFractionalScaleV1,
        event: wp_fractional_scale_v1::Event,
        index: &usize,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let wp_fractional_scale_v1::Event::PreferredScale { scale } = event {
            nested.set_scale(*index, scale);
        }
    }
}

delegate_noop!(Nested: WpFractionalScaleManagerV1);
delegate_noop!(Nested: WpViewporter);
delegate_noop!(Nested: WpViewport);

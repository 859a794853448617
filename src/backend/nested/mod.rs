//! Each display as a window of another compositor, which need offer only `wl_shm` and xdg-shell.

mod buffers;
mod scale;
mod seat;
mod window;

use anyhow::{Context, Result, anyhow};
use calloop::LoopHandle;
use calloop_wayland_source::WaylandSource;
use wayland_client::globals::{Global, GlobalListContents, registry_queue_init};
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::protocol::wl_shm::WlShm;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Dispatch, QueueHandle, delegate_noop};
use wayland_protocols::xdg::shell::client::xdg_wm_base::{self, XdgWmBase};

use self::buffers::WindowScreen;
use self::scale::Scalers;
use self::seat::Seat;
use self::window::Window;
use super::{Host, ScreenInfo};
use crate::devices::Report;
use crate::geometry::Mode;
use crate::id::{DeviceId, ScreenId};

/// What the host compositor's events come to. They are gathered first, as handlers cannot reach the server.
enum News {
    Changed(ScreenId, ScreenInfo),
    Flipped(ScreenId),
    Report(DeviceId, Report),
    Closed,
}

struct Nested {
    windows: Vec<Window>,
    seat: Seat,
    news: Vec<News>,
}

pub(super) fn start<H: Host>(
    handle: &LoopHandle<'static, H>,
    host: &mut H,
    connection: Connection,
    modes: &[Mode],
) -> Result<()> {
    let (globals, mut queue) =
        registry_queue_init::<Nested>(&connection).context("the host compositor does not answer")?;
    let events = queue.handle();
    let lacking = |name: &str| format!("the host compositor has no {name}; nest in another, or use --backend headless");
    let compositor: WlCompositor = globals.bind(&events, 1..=4, ()).with_context(|| lacking("wl_compositor"))?;
    let shm: WlShm = globals.bind(&events, 1..=1, ()).with_context(|| lacking("wl_shm"))?;
    let shell: XdgWmBase = globals.bind(&events, 1..=2, ()).with_context(|| lacking("xdg_wm_base"))?;
    let scalers = Scalers::bind(&globals, &events);

    let wanted: Vec<Option<Mode>> =
        if modes.is_empty() { vec![None] } else { modes.iter().copied().map(Some).collect() };
    let open = |(index, mode)| Window::open(&compositor, &shell, &scalers, &events, index, mode);
    let windows = wanted.into_iter().enumerate().map(open).collect();

    let mut nested = Nested { windows, seat: Seat::new(host), news: Vec::new() };
    while nested.windows.iter().any(|window| !window.is_configured) {
        queue.blocking_dispatch(&mut nested).context("the host compositor refused our window")?;
    }

    for window in &mut nested.windows {
        let screen = WindowScreen::new(connection.clone(), events.clone(), shm.clone(), window);
        window.screen = Some(host.add_screen(window.info(), Box::new(screen))?);
    }

    // A host with no input devices may have no seat.
    _ = globals.bind::<WlSeat, _, _>(&events, 1..=8, ());

    let inserted = handle.insert_source(WaylandSource::new(connection, queue), move |(), queue, host| {
        for window in &mut nested.windows {
            window.display = window.screen.and_then(|screen| host.display_on(screen));
        }

        let dispatched = queue.dispatch_pending(&mut nested);
        for news in nested.news.drain(..) {
            pass_on(news, host);
        }
        dispatched
    });

    inserted.map(drop).map_err(|error| anyhow!("cannot watch the host compositor: {error}"))
}

fn pass_on(news: News, host: &mut impl Host) {
    match news {
        News::Changed(screen, info) => host.change_screen(screen, info),
        News::Flipped(screen) => host.flipped(screen, host.now()),
        News::Report(device, report) => host.report(device, report, host.now()),
        News::Closed => host.quit(Ok(())),
    }
}

impl Nested {
    fn window_with(&self, surface: &WlSurface) -> usize {
        self.windows.iter().position(|window| window.surface == *surface).unwrap_or_default()
    }

    fn announce(&mut self, index: usize) {
        let window = &self.windows[index];
        self.news.extend(window.screen.map(|screen| News::Changed(screen, window.info())));
    }
}

impl Dispatch<WlRegistry, GlobalListContents> for Nested {
    fn event(
        _: &mut Self,
        registry: &WlRegistry,
        event: wl_registry::Event,
        _: &GlobalListContents,
        _: &Connection,
        events: &QueueHandle<Self>,
    ) {
        if let wl_registry::Event::Global { name, interface, version } = event {
            scale::bind_if_output(registry, &Global { name, interface, version }, events);
        }
    }
}

impl Dispatch<XdgWmBase, ()> for Nested {
    fn event(
        _: &mut Self,
        shell: &XdgWmBase,
        event: xdg_wm_base::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let xdg_wm_base::Event::Ping { serial } = event {
            shell.pong(serial);
        }
    }
}

delegate_noop!(Nested: WlCompositor);
delegate_noop!(Nested: ignore WlShm);

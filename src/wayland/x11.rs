//! X11 windows: each is an activity's base window, a dialog in its parent's, or a menu that is a panel of that.

use std::collections::BTreeMap;

use fanlight_protocol::{InsetsTypes, Refusal, WindowType};
use rustc_hash::FxHashMap;

use super::Frontend;
use super::ordinary::{app_params, panel_params};
use super::surface::Role;
use crate::activity::Newcomer;
use crate::geometry::{Size, size_in_units};
use crate::id::{DisplayId, LayerId, SessionId, WindowId};
use crate::wm::{Container, TaskRequest};
use crate::xwm::{Board, News, Order, Orders, WindowInfo, XWindow};

#[derive(Default)]
struct Window {
    info: WindowInfo,
    layer: Option<LayerId>,
    window: Option<WindowId>,
    /// As Xwayland was last told.
    placed: Option<((i32, i32), Option<Size>)>,
}

/// One run of Xwayland.
pub(super) struct X11 {
    orders: Orders,
    pid: i32,
    session: Option<SessionId>,
    /// Those that no window has claimed yet, by their numbers. A surface and its claim come by different ways.
    unclaimed: FxHashMap<u32, LayerId>,
    windows: BTreeMap<XWindow, Window>,
    /// The last to have had focus, which menus that name no parent belong to.
    latest: Option<XWindow>,
}

impl X11 {
    fn find(&self, is_it: impl Fn(&Window) -> bool) -> Option<XWindow> {
        self.windows.iter().find(|(_, own)| is_it(own)).map(|(id, _)| *id)
    }

    pub fn close(&self, window: WindowId) {
        if let Some(id) = self.find(|own| own.window == Some(window)) {
            self.orders.give(Order::Close(id));
        }
    }

    pub fn follow_focus(&mut self, focus: Option<WindowId>) {
        let focused = focus.and_then(|focus| self.find(|own| own.window == Some(focus)));
        self.latest = focused.or(self.latest);
        self.orders.give(Order::Focus(focused));
    }
}

impl Frontend {
    /// The client with this process id will be Xwayland.
    pub fn expect_xwayland(&mut self, pid: i32, orders: Orders) {
        self.x11 = Some(X11 {
            orders,
            pid,
            session: None,
            unclaimed: FxHashMap::default(),
            windows: BTreeMap::new(),
            latest: None,
        });
    }

    pub(super) fn recognise_xwayland(&mut self, session: SessionId, pid: i32) {
        if let Some(x11) = self.x11.as_mut().filter(|x11| x11.pid == pid && x11.session.is_none()) {
            x11.session = Some(session);
            let orders = x11.orders.clone();
            self.exchange.share_with_x11(orders, session);
        }
    }

    pub fn follow_x11(&mut self, news: News) {
        let Some(x11) = &mut self.x11 else { return };
        let orders = x11.orders.clone();

        match (news, x11.session) {
            (News::Window(id, info), _) => {
                x11.windows.entry(id).or_default().info = info;
                self.show_x11_window(id);
            }
            (News::Gone(id), _) => {
                let window = x11.windows.remove(&id).and_then(|own| own.window);
                if let Some(window) = window {
                    self.remove_app_window(window);
                }
            }
            (News::Offered(board, types), Some(session)) => {
                self.exchange.take_x11_offer(&self.model, orders, session, board, types);
            }
            (News::Wanted(board, mime_type, to), Some(session)) => {
                self.exchange.give_to_x11(&self.clients, session, board, mime_type, to);
            }
            (News::Ended, session) => {
                self.x11 = None;
                if let Some(session) = session {
                    self.clients.disconnect(session);
                    for board in [Board::Clipboard, Board::Primary] {
                        self.exchange.take_x11_offer(&self.model, orders.clone(), session, board, Vec::new());
                    }
                }
            }
            _ => {}
        }
    }

    pub(super) fn x11_surface_created(&mut self, session: SessionId, number: u32, layer: LayerId) {
        let Some(x11) = self.x11.as_mut().filter(|x11| x11.session == Some(session)) else { return };
        x11.unclaimed.insert(number, layer);
        if let Some(id) = x11.find(|own| own.layer.is_none() && own.info.surface == number) {
            self.show_x11_window(id);
        }
    }

    /// It has committed, or is going.
    pub(super) fn x11_surface_changed(&mut self, layer: LayerId, is_gone: bool) -> Option<()> {
        let x11 = self.x11.as_mut()?;
        let id = x11.find(|own| own.layer == Some(layer))?;

        if is_gone {
            let own = x11.windows.get_mut(&id)?;
            own.layer = None;
            own.info.surface = 0;

            if let Some(window) = own.window.take() {
                self.remove_app_window(window);
            }
        } else {
            self.show_x11_window(id);
        }
        Some(())
    }

    pub(super) fn x11_window_changed(&mut self, window: WindowId, is_removed: bool) -> Option<()> {
        let x11 = self.x11.as_mut()?;
        let id = x11.find(|own| own.window == Some(window))?;

        if !is_removed {
            return self.place_x11_window(id);
        }

        let own = x11.windows.get_mut(&id)?;
        own.window = None;
        own.layer = None;
        own.info.surface = 0;

        if !own.info.is_unmanaged {
            x11.orders.give(Order::Close(id));
        }
        Some(())
    }

    fn show_x11_window(&mut self, id: XWindow) {
        if let Some(Err(refusal)) = self.update_x11_window(id) {
            tracing::warn!("an X11 window was refused: {refusal}");
            if let Some(x11) = &self.x11 {
                x11.orders.give(Order::Close(id));
            }
        }

        self.place_x11_window(id);
    }

    fn update_x11_window(&mut self, id: XWindow) -> Option<Result<(), Refusal>> {
        let x11 = self.x11.as_mut()?;
        let own = x11.windows.get_mut(&id)?;

        if own.layer.is_none() {
            let is_free =
                |layer: &LayerId| self.surfaces.get(*layer).is_some_and(|surface| matches!(surface.role, Role::None));
            own.layer = x11.unclaimed.remove(&own.info.surface).filter(is_free);
            self.surfaces.set_role(own.layer?, Role::X11);
        }

        let layer = own.layer?;
        let before = own.window;
        let info = own.info.clone();
        let size = self.surfaces.get(layer)?.size?;
        let shown = |id: &XWindow| x11.windows.get(id).and_then(|parent| Some((parent.window?, parent.info.area)));
        let of_latest = || x11.latest.as_ref().filter(|latest| info.is_unmanaged && **latest != id).and_then(shown);
        let parent = info.transient_for.as_ref().filter(|parent| **parent != id).and_then(shown).or_else(of_latest);

        let window = match parent {
            Some((parent, area)) if info.is_unmanaged => {
                // A submenu names its menu, but all are panels of the one main window.
                let main = self.model.wm.main_window(parent);
                let area = x11.find(|own| own.window == Some(main)).map_or(area, |main| x11.windows[&main].info.area);
                let params = panel_params(
                    WindowType::APPLICATION_PANEL,
                    (info.area.left - area.left, info.area.top - area.top),
                    false,
                );
                self.show_panel(layer, before, main, params, size)?
            }
            _ => match self.show_x11_app(layer, before, parent.map(|(parent, _)| parent), &info, size) {
                Ok(window) => window,
                Err(refusal) => return Some(Err(refusal)),
            },
        };

        self.x11.as_mut()?.windows.get_mut(&id)?.window = Some(window);
        Some(Ok(()))
    }

    fn show_x11_app(
        &mut self,
        layer: LayerId,
        before: Option<WindowId>,
        parent: Option<WindowId>,
        info: &WindowInfo,
        size: Size,
    ) -> Result<WindowId, Refusal> {
        let window = match before {
            Some(window) => window,
            None => self.add_x11_app(layer, parent, info, size)?,
        };

        let Some(state) = self.model.wm.window(window).filter(|state| state.parent.is_none()) else {
            return Ok(window);
        };

        let params =
            app_params(state.params.window_type == WindowType::APPLICATION, info.is_fullscreen).title(&info.title);
        if (&state.params, state.requested_size) != (&params, size) {
            let bars = if info.is_fullscreen { InsetsTypes::SYSTEM_BARS } else { InsetsTypes::empty() };
            let task =
                self.model.wm.activity_record(state.token).filter(|_| parent.is_none()).map(|activity| activity.task);

            self.model.wm.set_requested_visible(window, InsetsTypes::DEFAULT_VISIBLE - bars);
            if let Some(task) = task {
                self.model.wm.set_filling(task, info.is_fullscreen);
            }
            self.lay_out(window, Some(params), size);
        }
        Ok(window)
    }

    fn add_x11_app(
        &mut self,
        layer: LayerId,
        parent: Option<WindowId>,
        info: &WindowInfo,
        size: Size,
    ) -> Result<WindowId, Refusal> {
        let wm = &self.model.wm;
        let session = self.session_of(layer)?;
        let display = Some(wm.focused_display()).filter(|display| wm.check_display(*display, session).is_ok());
        let task = TaskRequest::new(display.unwrap_or(DisplayId::DEFAULT), wm.current_user());

        let app_id = if info.class.is_empty() { "x11".into() } else { info.class.clone() };
        let newcomer = Newcomer::new(session, self.clock.now(), app_id.clone(), task);
        let window = self.add_app_window(layer, app_params(parent.is_some(), false), parent, newcomer)?;
        self.model.wm.set_names(window, Some(app_id), String::new());

        let activity = self.model.wm.window(window).map(|state| state.token).filter(|_| parent.is_none());
        if let Some((activity, task)) = activity.and_then(|id| Some((id, self.model.wm.activity_record(id)?.task))) {
            self.model.activities.set_wants_title_bar(activity, true);
            self.fit_task(task, size);
        }
        Ok(window)
    }

    /// Apps place their menus by where they think they are, so X must know that.
    fn place_x11_window(&mut self, id: XWindow) -> Option<()> {
        let wm = &self.model.wm;
        let x11 = self.x11.as_mut()?;
        let own = x11.windows.get_mut(&id).filter(|own| !own.info.is_unmanaged)?;
        let (window, state) = own.window.and_then(|window| Some((window, wm.window(window)?)))?;

        let frames = state.layout.frames;
        let origin = *wm.display_areas().get(&wm.display_of(Container::Window(window)))?;
        let scale = state.layout.configuration.scale();
        let in_units = |pixels: i32| (f64::from(pixels) / scale).round() as i32;
        let fills = own.info.is_fullscreen
            || (state.params.window_type == WindowType::BASE_APPLICATION && !own.info.has_fixed_size);

        let area = if fills { frames.parent_frame } else { frames.frame };
        let size = fills.then(|| size_in_units(area.size(), scale));
        let corner = (origin.left + in_units(area.left), origin.top + in_units(area.top));

        if own.placed.replace((corner, size)) != Some((corner, size)) {
            x11.orders.give(Order::Place(id, corner, size));
        }

        if size.is_none_or(|size| size == state.requested_size) {
            self.model.wm.caught_up(window);
        }
        Some(())
    }
}

//! A window: its layout, its drawing, and what it can ask for.

use std::cell::{RefCell, RefMut};
use std::os::fd::AsFd;
use std::rc::Rc;
use std::time::Duration;

use fanlight_protocol::client::fanlight_window_v1::FanlightWindowV1;
use fanlight_protocol::{
    Configuration, Frames, InsetsTypes, LayoutParams, Rect, Refusal, RelayoutFlags, ResultCode, Sides, Size,
    SoftInputAdjust, Visibility, WindowInsets, to_millionths,
};
use wayland_client::protocol::wl_surface::WlSurface;

use crate::buffers::{BufferQueue, Canvas};
use crate::content::Content;
use crate::error::Error;
use crate::ids::{TransactionId, WindowId};
use crate::layer::Layer;
use crate::link::Link;
use crate::state::WindowState;
use crate::text_input::TextField;
use crate::transaction::Transaction;
use crate::{exchange, params};

/// How a window is added. Start from the default, and set what differs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AddOptions {
    pub visibility: Visibility,
    /// A window with a token goes to that token's display instead.
    pub display: u32,
    /// Whom it shows for. Anyone but the app's own user takes `users`.
    pub user: Option<u32>,
}

/// A window, with its buffers and its input channel. Dropping it removes it.
#[must_use = "dropping a window removes it"]
pub struct Window {
    link: Rc<Link>,
    id: WindowId,
    proxy: FanlightWindowV1,
    surface: WlSurface,
    params: RefCell<LayoutParams>,
    buffers: RefCell<BufferQueue>,
}

impl Window {
    pub(crate) fn add(link: &Rc<Link>, params: LayoutParams, options: &AddOptions) -> Result<Self, Error> {
        let user = options.user.map_or(Ok(-1), i32::try_from);
        let user = user.map_err(|_| {
            Refusal::new(ResultCode::InvalidParams, format!("a user's number can be {} at most", i32::MAX))
        })?;

        let object = params::send(&link.wire, &params)?;
        let id = WindowId(link.wire.issue_id());
        let surface = link.wire.compositor.create_surface(&link.wire.events, id);

        let proxy = link.wire.session.add_to_display(
            &surface,
            &object,
            options.visibility as u32,
            options.display,
            user,
            &link.wire.events,
            id,
        );
        object.destroy();

        link.state().windows.insert(id, WindowState::new(id, proxy.clone(), options.visibility));
        let window =
            Self { link: link.clone(), id, proxy, surface, params: params.into(), buffers: RefCell::default() };
        window.answer(|state| state.added.take())??;

        if let Some(channel) = &window.state().channel {
            link.wire.watch(channel.as_fd(), id)?;
        }
        Ok(window)
    }

    /// What this session's events call it.
    pub fn id(&self) -> WindowId {
        self.id
    }

    /// What dumps and reports call it.
    pub fn number(&self) -> u32 {
        self.state().number
    }

    /// Whoever has this can attach sub-windows to it, and hand it gestures.
    pub fn token(&self) -> String {
        self.state().token.clone()
    }

    /// Whoever has this can watch its focus, and no more. See [`Session::observe_focus`](crate::Session::observe_focus).
    pub fn focus_handle(&self) -> String {
        self.state().focus_handle.clone()
    }

    /// As last accepted by the window manager.
    pub fn params(&self) -> LayoutParams {
        self.params.borrow().clone()
    }

    pub fn frames(&self) -> Frames {
        self.state().layout.frames
    }

    pub fn configuration(&self) -> Configuration {
        self.state().layout.configuration
    }

    pub fn insets(&self) -> WindowInsets {
        self.state().layout.insets.clone()
    }

    /// Whether its activity, wallpaper or keyboard is wanted on screen.
    pub fn is_app_visible(&self) -> bool {
        self.state().is_app_visible
    }

    /// The part of the window that bars and cutouts leave free, from its frame's corner. The keyboard
    /// counts too, unless [`LayoutParams::soft_input_adjust`] says otherwise.
    pub fn content(&self) -> Rect {
        let mut types = InsetsTypes::SYSTEM_BARS | InsetsTypes::DISPLAY_CUTOUT;
        let adjust = self.params.borrow().soft_input_adjust;
        types.set(InsetsTypes::IME, matches!(adjust, SoftInputAdjust::Unspecified | SoftInputAdjust::Resize));
        Rect::from(self.frames().frame.size()).shrink(self.insets().of(types))
    }

    /// How far a window that pans should scroll up, to keep a text field clear of the keyboard.
    pub fn pan_for(&self, field: Rect) -> i32 {
        let clear = self.frames().frame.height() - self.insets().of(InsetsTypes::IME).bottom;
        let pans = self.params.borrow().soft_input_adjust == SoftInputAdjust::Pan;
        if pans { field.bottom.saturating_sub(clear).min(field.top).max(0) } else { 0 }
    }

    /// Asks for the keyboard whenever the window has focus. Its text comes as [`Event::TextEdit`](crate::Event::TextEdit).
    /// Call it again when the field changes. The text of a password or PIN is not sent to the input method.
    pub fn set_text_field(&self, field: &TextField) -> Result<(), Error> {
        self.link.state().text.set_field(&self.link.wire, self.id, field)?;
        self.link.wire.flush()
    }

    /// No field is being typed into any more, so the keyboard can go.
    pub fn clear_text_field(&self) {
        self.link.state().text.clear_field(self.id);
        self.link.wire.flush_quietly();
    }

    /// Turns the touch or click that is down on this window into a drag, and cancels its gesture.
    /// [`Event::DragEnded`](crate::Event::DragEnded) follows, at once if nothing was down.
    pub fn start_drag(&self, content: Content) -> Result<(), Error> {
        exchange::start_drag(&self.link.wire, &self.surface, content)
    }

    /// Drags that offer one of these MIME types come as [`Event::Drag`](crate::Event::Drag). Put the best first.
    pub fn accept_drops(&self, mime_types: &[&str]) -> Result<(), Error> {
        self.link.wire.data_device()?;
        self.link.state().exchange.accepted.insert(self.id, mime_types.iter().map(ToString::to_string).collect());
        self.link.wire.flush()
    }

    /// Lays the window out anew. What is `None` stays as it was. `size` is what
    /// [`WRAP_CONTENT`](crate::WRAP_CONTENT) stands for.
    pub fn relayout(
        &self,
        params: Option<LayoutParams>,
        size: Option<Size>,
        visibility: Option<Visibility>,
    ) -> Result<RelayoutFlags, Error> {
        let object = params.as_ref().map(|params| params::send(&self.link.wire, params)).transpose()?;
        let before = self.state().wish;
        let wish = (size.unwrap_or(before.0), visibility.unwrap_or(before.1));

        self.state().relayout(object.as_ref(), wish);
        if let Some(object) = &object {
            object.destroy();
        }

        let flags = self.answer(WindowState::take_relayout_answer)?.inspect_err(|_| self.state().wish = before)?;

        if let Some(params) = params {
            drop(self.params.replace(params));
        }
        Ok(flags)
    }

    /// Moves, resizes or otherwise changes the window.
    pub fn set_params(&self, params: LayoutParams) -> Result<(), Error> {
        self.relayout(Some(params), None, None).map(drop)
    }

    pub fn set_visibility(&self, visibility: Visibility) -> Result<(), Error> {
        self.relayout(None, None, Some(visibility)).map(drop)
    }

    /// Asks for an [`Event::Redraw`](crate::Event::Redraw), at the pace of the display.
    pub fn invalidate(&self) {
        self.state().needs_redraw = true;
        self.link.wire.wake_after(Some(Duration::ZERO));
    }

    /// Asks for one [`Event::Animate`](crate::Event::Animate). While the window is hidden, it waits.
    pub fn request_animation_frame(&self) {
        self.state().wants_vsync = true;
        self.link.wire.wake_after(Some(Duration::ZERO));
    }

    /// A layer above what the window draws, or with a negative z behind it. The window clips it.
    pub fn create_layer(&self) -> Result<Layer, Error> {
        Layer::create(&self.link.wire, |events, answer| self.proxy.get_surface_control(events, answer))
    }

    /// Draws, and applies a transaction in the same frame.
    pub fn draw_with(
        &self,
        transaction: Transaction<'_>,
        paint: impl FnOnce(&mut Canvas<'_>),
    ) -> Result<TransactionId, Error> {
        let id = transaction.send(&self.link.wire, Some(&self.surface))?;

        // Left waiting, it would hold up the session's later ones.
        self.draw(paint).inspect_err(|_| self.surface.commit()).map(|()| id)
    }

    /// Shows what `paint` draws. It must draw every pixel, as the canvas holds an older frame.
    pub fn draw(&self, paint: impl FnOnce(&mut Canvas<'_>)) -> Result<(), Error> {
        self.draw_unfinished(paint)?;
        self.finish_drawing();
        Ok(())
    }

    /// Draws, but keeps a new window off the screen until [`Self::finish_drawing`].
    pub fn draw_unfinished(&self, paint: impl FnOnce(&mut Canvas<'_>)) -> Result<(), Error> {
        let size = self.frames().buffer_size;
        let margin = self.params.borrow().surface_insets;
        let content = self.content().offset(margin.left, margin.top).intersection(size.into());
        self.state().needs_redraw = false;

        let mut buffer = self.buffers.borrow_mut().dequeue(&self.link.wire, size)?;
        paint(&mut buffer.canvas(content));
        self.buffers.borrow_mut().attach(buffer, &self.surface);

        if !std::mem::replace(&mut self.state().awaits_frame, true) {
            self.surface.frame(&self.link.wire.events, self.id);
        }

        self.surface.commit();
        self.link.wire.flush()
    }

    /// Tells the window manager that the frame it is waiting for, if any, has been drawn.
    pub fn finish_drawing(&self) {
        if std::mem::take(&mut self.state().owes_report) {
            self.proxy.finish_drawing();
            self.link.wire.flush_quietly();
        }
    }

    /// Takes touches only in these parts of the frame, or with `None` in all of it. A modal window takes all regardless.
    pub fn set_touchable_region(&self, parts: Option<&[Rect]>) {
        let region = parts.map(|parts| {
            let region = self.link.wire.compositor.create_region(&self.link.wire.events, ());

            // Only the part near the frame matters, and the width of all of it might not fit an i32.
            let near = parts.iter().map(|part| part.intersection(Rect::new(0, 0, i32::MAX, i32::MAX)));
            for part in near {
                region.add(part.left, part.top, part.width(), part.height());
            }
            region
        });

        self.proxy.set_touchable_region(region.as_ref());
        if let Some(region) = &region {
            region.destroy();
        }
        self.link.wire.flush_quietly();
    }

    /// Shows bars or the keyboard, whenever this window controls them.
    pub fn show_insets(&self, types: InsetsTypes) {
        self.request_insets(types, true);
    }

    /// Hides bars or the keyboard, whenever this window controls them.
    ///
    /// ```no_run
    /// # use fanlight_client::*;
    /// # fn go_immersive(window: &Window) -> Result<(), Error> {
    /// let mut params = window.params().edge_to_edge();
    /// params.bars_behavior = BarsBehavior::TransientOnSwipe;
    /// window.set_params(params)?;
    /// window.hide_insets(InsetsTypes::SYSTEM_BARS);
    /// # Ok(()) }
    /// ```
    pub fn hide_insets(&self, types: InsetsTypes) {
        self.request_insets(types, false);
    }

    /// Says whether a text field has focus, which [`LayoutParams::soft_input_state`] depends on.
    pub fn set_text_field_focus(&self, focused: bool) {
        self.proxy.set_text_field_focus(focused.into());
        self.link.wire.flush_quietly();
    }

    /// Scrolls a wallpaper that is larger than the display, from 0 to 1 on each axis.
    pub fn set_wallpaper_position(&self, x: f32, y: f32) {
        self.proxy.set_wallpaper_position(to_millionths(x), to_millionths(y));
        self.link.wire.flush_quietly();
    }

    /// Takes the pointers that this window holds from all others. Returns whether it held any.
    pub fn pilfer_pointers(&self) -> Result<bool, Error> {
        self.proxy.pilfer_pointers();
        self.answer(|state| state.gesture_done.take())
    }

    /// Hands this window's gesture to the window with that [`Self::token`]. Returns whether it could.
    pub fn transfer_gesture(&self, token: &str) -> Result<bool, Error> {
        self.proxy.transfer_gesture(params::text("the token", token)?);
        self.answer(|state| state.gesture_done.take())
    }

    /// Lets the pointer that this window holds move its floating task, or drag these edges of it. Returns whether it could.
    pub fn start_task_drag(&self, edges: Sides) -> Result<bool, Error> {
        self.proxy.start_task_drag((edges & Sides::all()).bits());
        self.answer(|state| state.gesture_done.take())
    }

    fn request_insets(&self, types: InsetsTypes, visible: bool) {
        let mut wanted = self.state().requested_visible;
        wanted.set(types & InsetsTypes::all(), visible);
        self.state().requested_visible = wanted;

        self.proxy.set_requested_visible_types(wanted.bits());
        self.link.wire.flush_quietly();
    }

    /// Waits for an answer, which a window that has been removed never gets.
    fn answer<T>(&self, mut take: impl FnMut(&mut WindowState) -> Option<T>) -> Result<T, Error> {
        self.link.wire.wait_for(|| {
            let mut state = self.link.state();
            let window = state.windows.get_mut(&self.id)?;
            take(window).map(Ok).or_else(|| window.removed.clone().map(Error::Removed).map(Err))
        })?
    }

    fn state(&self) -> RefMut<'_, WindowState> {
        RefMut::map(self.link.state(), |state| {
            state.windows.get_mut(&self.id).expect("a window's state lasts as long as it does")
        })
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        self.link.state().text.clear_field(self.id);
        self.link.state().exchange.accepted.remove(&self.id);
        self.proxy.destroy();
        self.surface.destroy();

        if let Some(choreographer) = &self.state().choreographer {
            choreographer.destroy();
        }

        self.buffers.take();
        self.link.wire.flush_quietly();

        let channel = self.link.state().windows.remove(&self.id).and_then(|state| state.channel);
        if let Some(channel) = &channel {
            self.link.wire.unwatch(channel.as_fd());
        }
    }
}

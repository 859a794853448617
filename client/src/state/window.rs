//! What a window has been told, and what follows from it: when to draw, and when to hand over input.

use std::os::fd::AsFd;
use std::time::Duration;

use fanlight_protocol::client::fanlight_choreographer_v1::{self, FanlightChoreographerV1};
use fanlight_protocol::client::fanlight_layout_params_v1::FanlightLayoutParamsV1;
use fanlight_protocol::client::fanlight_window_v1::{Event as Message, FanlightWindowV1};
use fanlight_protocol::{InsetsTypes, Refusal, RelayoutFlags, Size, Visibility, from_millionths, join_time};

use super::layout::Layout;
use crate::channel::{Channel, Input};
use crate::event::{Event, Vsync};
use crate::ids::WindowId;
use crate::inbox::refusal;
use crate::wire::Wire;

pub(crate) struct WindowState {
    id: WindowId,
    proxy: FanlightWindowV1,
    pub number: u32,
    pub token: String,
    pub focus_handle: String,
    pub channel: Option<Channel>,
    pub removed: Option<String>,

    pub layout: Layout,
    /// The layout that is being described, until an event says that it is complete.
    incoming: Layout,
    pub is_app_visible: bool,
    /// The size and visibility that relayouts ask for.
    pub wish: (Size, Visibility),
    pub requested_visible: InsetsTypes,
    seq: u32,
    needs_relayout: bool,

    has_surface: bool,
    pub needs_redraw: bool,
    /// The window manager is waiting to hear that the window has drawn.
    pub owes_report: bool,
    pub awaits_frame: bool,
    /// When the awaited frame began, until the input for it has been handed over.
    frame_time: Option<Duration>,
    pub choreographer: Option<FanlightChoreographerV1>,
    pub wants_vsync: bool,
    awaits_vsync: bool,
    /// One that has come, until it is handed over.
    vsync: Option<Vsync>,
    /// The frame that has just been animated is drawn without waiting for the next.
    is_mid_frame: bool,
    pub added: Option<Result<(), Refusal>>,
    relayout_answer: Option<(u32, Result<RelayoutFlags, Refusal>)>,
    pub gesture_done: Option<bool>,
}

impl WindowState {
    pub fn new(id: WindowId, proxy: FanlightWindowV1, visibility: Visibility) -> Self {
        Self {
            id,
            proxy,
            number: 0,
            token: String::new(),
            focus_handle: String::new(),
            channel: None,
            removed: None,
            layout: Layout::default(),
            incoming: Layout::default(),
            is_app_visible: true,
            wish: (Size::new(-1, -1), visibility),
            requested_visible: InsetsTypes::DEFAULT_VISIBLE,
            seq: 0,
            needs_relayout: false,
            has_surface: false,
            needs_redraw: false,
            owes_report: false,
            awaits_frame: false,
            frame_time: None,
            choreographer: None,
            wants_vsync: false,
            awaits_vsync: false,
            vsync: None,
            is_mid_frame: false,
            added: None,
            relayout_answer: None,
            gesture_done: None,
        }
    }

    pub fn relayout(&mut self, params: Option<&FanlightLayoutParamsV1>, wish: (Size, Visibility)) {
        self.wish = wish;
        self.seq = self.seq.saturating_add(1);
        self.needs_relayout = false;
        self.proxy.relayout(params, wish.0.width, wish.0.height, wish.1 as u32, self.seq);
    }

    pub fn take_relayout_answer(&mut self) -> Option<Result<RelayoutFlags, Refusal>> {
        self.relayout_answer.take_if(|(seq, _)| *seq == self.seq).map(|(_, answer)| answer)
    }

    /// Lays out a window whose activity has come back, so that the app need not. A hidden window asks for no vsync.
    pub fn catch_up(&mut self, wire: &Wire) {
        if self.needs_relayout {
            self.relayout(None, self.wish);
        }

        if self.is_app_visible && !self.awaits_vsync && std::mem::take(&mut self.wants_vsync) {
            let choreographer =
                self.choreographer.get_or_insert_with(|| wire.windows.create_choreographer(&wire.events, self.id));
            choreographer.request_vsync(self.layout.configuration.display);
            self.awaits_vsync = true;
        }
    }

    pub fn take_vsync(&mut self) -> Option<Vsync> {
        self.vsync.take().inspect(|_| self.is_mid_frame = true)
    }

    /// Moves wait for the next frame while the window is drawing, and otherwise go at once.
    pub fn take_input(&mut self, wire: &Wire, is_readable: bool, now: Duration) -> Vec<Input> {
        let is_drawing = self.awaits_frame || self.awaits_vsync || (self.needs_redraw && self.can_draw());
        let frame_time = self.frame_time.take();
        let Some(channel) = &mut self.channel else { return Vec::new() };

        let mut inputs = Vec::new();
        if is_readable && !channel.read(&mut inputs, now) {
            wire.unwatch(channel.as_fd());
        }
        if frame_time.is_some() || !is_drawing || channel.deadline().is_some_and(|deadline| deadline <= now) {
            inputs.extend(channel.take_moves(frame_time, now));
        }
        inputs
    }

    pub fn input_deadline(&self) -> Option<Duration> {
        self.channel.as_ref()?.deadline()
    }

    pub fn take_redraw(&mut self) -> bool {
        // A window that has yet to show gets no frame callback to wait for.
        let is_its_turn = std::mem::take(&mut self.is_mid_frame) || !(self.awaits_frame || self.awaits_vsync);
        self.can_draw() && (is_its_turn || self.owes_report) && std::mem::take(&mut self.needs_redraw)
    }

    fn can_draw(&self) -> bool {
        self.has_surface && (self.is_app_visible || self.owes_report) && self.removed.is_none()
    }

    pub(super) fn handle(&mut self, message: Message) -> Option<Event> {
        match message {
            Message::InputChannel { fd } => self.channel = Some(Channel::new(self.id, fd)),
            Message::Refused { code, reason } => self.added = Some(Err(refusal(code, reason))),
            Message::Added { number, token, window_id, app_visible } => {
                self.number = number;
                self.token = token;
                self.focus_handle = window_id;
                self.is_app_visible = app_visible != 0;
                self.added = Some(Ok(()));
                self.adopt_layout();
            }
            Message::RelayoutRefused { seq, code, reason } => {
                self.relayout_answer = Some((seq, Err(refusal(code, reason))));
            }
            Message::RelayoutDone { seq, flags } => {
                let flags = RelayoutFlags::from_bits_truncate(flags);
                self.has_surface = flags.contains(RelayoutFlags::HAS_SURFACE);
                self.relayout_answer = Some((seq, Ok(flags)));
                self.expect_report(flags.contains(RelayoutFlags::FIRST_TIME));
                self.adopt_layout();
            }
            Message::Resized { report_draw } => {
                self.expect_report(report_draw != 0);
                self.adopt_layout();
                return Some(Event::Resized(self.id));
            }
            Message::Moved => {
                self.adopt_layout();
                return Some(Event::Moved(self.id));
            }
            Message::InsetsChanged => {
                self.adopt_layout();
                return Some(Event::InsetsChanged(self.id));
            }
            Message::AppVisibility { visible } => {
                self.is_app_visible = visible != 0;
                self.needs_relayout = self.is_app_visible && self.seq > 0;
                return Some(Event::AppVisibility(self.id, self.is_app_visible));
            }
            Message::WallpaperOffsets { x, y } => {
                return Some(Event::WallpaperOffsets(self.id, from_millionths(x), from_millionths(y)));
            }
            Message::GestureDone { succeeded } => self.gesture_done = Some(succeeded != 0),
            Message::CloseRequested => return Some(Event::CloseRequested(self.id)),
            Message::Removed { reason } => {
                self.removed = Some(reason.clone());
                return Some(Event::Removed(self.id, reason));
            }
            part => self.incoming.take_part(part),
        }
        None
    }

    pub(super) fn begin_frame(&mut self, time: Duration) {
        self.awaits_frame = false;
        self.frame_time = Some(time);
    }

    pub(super) fn handle_vsync(&mut self, message: fanlight_choreographer_v1::Event) {
        if let fanlight_choreographer_v1::Event::Vsync { time_hi, time_lo, deadline, expected_present, period } =
            message
        {
            let time = join_time(time_hi, time_lo);
            let [deadline, present, period] =
                [deadline, expected_present, period].map(|span| Duration::from_nanos(span.into()));

            self.vsync = Some(Vsync { time, deadline: time + deadline, expected_present: time + present, period });
            self.awaits_vsync = false;
            self.frame_time = Some(time);
        }
    }

    fn expect_report(&mut self, is_expected: bool) {
        self.owes_report |= is_expected;
        self.needs_redraw |= is_expected;
    }

    fn adopt_layout(&mut self) {
        let (old, new) = (&self.layout, &self.incoming);
        let look = |layout: &Layout| (layout.frames.buffer_size, layout.configuration, layout.insets.sources.clone());
        self.needs_redraw |= look(old) != look(new);

        // A swipe, or the soft input state, can change the window's wishes for it.
        let changed = old.insets.requested_visible ^ new.insets.requested_visible;
        self.requested_visible = (self.requested_visible - changed) | (new.insets.requested_visible & changed);
        self.layout = self.incoming.clone();
    }
}

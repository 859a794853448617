//! Everything that can be asked of the window manager, at random.

use std::time::Duration;

use fanlight_protocol::{
    ActivityFlags, ActivityType, Animation, Gravity, InputFeatures, InsetsTypes, LayoutParams, PrivateFlags, Sides,
    Visibility, WindowFlags, WindowType, WindowingMode,
};
use proptest::prelude::*;
use proptest::sample::select;

use crate::activity::{self, Newcomer};
use crate::geometry::{Rect, Size};
use crate::id::{Counter, DisplayId, LayerId, SessionId, TokenId, WindowId};
use crate::model::Model;
use crate::permission::{App, Permission, Permissions};
use crate::scene::Transaction;
use crate::testing::{empty_model, pick};
use crate::time::Time;
use crate::wm::{AddRequest, DisplayInfo, RelayoutRequest, TaskRequest, UserId, WindowKind, WindowManager};

/// Numbers pick among whatever exists when the command is performed, stale things included.
#[derive(Clone, Debug)]
pub enum Command {
    Add {
        session: usize,
        params: Box<LayoutParams>,
        token: usize,
        then_draw: bool,
    },
    Relayout {
        window: usize,
        flags: Option<WindowFlags>,
        size: Size,
        visibility: Visibility,
    },
    FinishDrawing(usize),
    Remove(usize),
    RequestVisible(usize, InsetsTypes),
    Activity {
        session: usize,
        caller: Option<usize>,
        flags: ActivityFlags,
        mode: WindowingMode,
        kind: ActivityType,
        display: u64,
    },
    RegisterToken {
        session: usize,
        window_type: WindowType,
        display: u64,
    },
    RetireToken(usize),
    Reconnect(usize),
    SetOverlays(usize, bool),
    SwitchUser(u32),
    SetDisplay(u64, i32),
    RemoveDisplay(u64),
    MoveToDisplay(usize, u64),
    Touch(usize),
    CycleTasks,
    Split([usize; 2]),
    SwipeFromTop,
    Wait(u64),
}

fn number() -> impl Strategy<Value = i32> {
    prop_oneof![20 => -2..600, 1 => select(vec![i32::MIN, -100_000, 16_384, 100_000, i32::MAX])]
}

fn window_flags() -> impl Strategy<Value = WindowFlags> {
    (any::<u32>(), any::<u32>()).prop_map(|(a, b)| WindowFlags::from_bits_truncate(a & b))
}

fn window_type() -> impl Strategy<Value = WindowType> {
    use WindowType as T;
    prop_oneof![
        5 => select(vec![T::BASE_APPLICATION, T::APPLICATION, T::APPLICATION_PANEL]),
        3 => select(vec![T::APPLICATION_STARTING, T::APPLICATION_MEDIA, T::WALLPAPER, T::INPUT_METHOD, T::STATUS_BAR, T::APPLICATION_OVERLAY]),
        2 => select(T::NAMED).prop_map(|(_, named)| named),
    ]
}

fn params() -> impl Strategy<Value = LayoutParams> {
    let rare = || (any::<u32>(), any::<u32>(), any::<u32>(), any::<u32>()).prop_map(|(a, b, c, d)| a & b & c & d);
    let place = (number(), number(), any::<u32>(), number(), number());

    (window_type(), window_flags(), place, any::<bool>(), rare(), rare()).prop_map(
        |(kind, flags, place, fades, private, features)| {
            let (width, height, gravity, x, y) = place;
            let mut params = LayoutParams::new(kind).flags(flags).size(width, height).place(
                Gravity::from_bits_truncate(gravity),
                x,
                y,
            );
            params.animation = if fades { Animation::Fade } else { Animation::None };
            params.private_flags = PrivateFlags::from_bits_truncate(private);
            params.input_features = InputFeatures::from_bits_truncate(features) & InputFeatures::NO_INPUT_CHANNEL;
            params
        },
    )
}

pub fn command() -> impl Strategy<Value = Command> {
    let index = || 0..64_usize;
    let display = || 0..2_u64;
    let visibility = prop_oneof![4 => Just(Visibility::Visible), 1 => select(Visibility::ALL)];
    let mode = prop_oneof![3 => Just(WindowingMode::Fullscreen), 1 => select(WindowingMode::ALL)];
    let kind = prop_oneof![5 => Just(ActivityType::Standard), 1 => select(ActivityType::ALL)];
    let registered =
        select(vec![WindowType::WALLPAPER, WindowType::INPUT_METHOD, WindowType::TOAST, WindowType::SYSTEM_DIALOG]);
    let activity = (index(), proptest::option::weighted(0.3, index()), 0..4_u32, mode, kind, display());

    prop_oneof![
        14 => (index(), params(), index(), proptest::bool::weighted(0.8))
            .prop_map(|(session, params, token, then_draw)| Command::Add { session, params: Box::new(params), token, then_draw }),
        4 => (index(), proptest::option::of(window_flags()), number(), number(), visibility)
            .prop_map(|(window, flags, width, height, visibility)| Command::Relayout { window, flags, size: Size::new(width, height), visibility }),
        3 => index().prop_map(Command::FinishDrawing),
        2 => index().prop_map(Command::Remove),
        3 => (index(), any::<u32>()).prop_map(|(window, bits)| Command::RequestVisible(window, InsetsTypes::from_bits_truncate(bits))),
        4 => activity.prop_map(|(session, caller, flags, mode, kind, display)| {
            Command::Activity { session, caller, flags: ActivityFlags::from_bits_truncate(flags), mode, kind, display }
        }),
        3 => (index(), registered, display()).prop_map(|(session, window_type, display)| Command::RegisterToken { session, window_type, display }),
        1 => index().prop_map(Command::RetireToken),
        1 => prop_oneof![index().prop_map(Command::Reconnect), (index(), any::<bool>()).prop_map(|(session, held)| Command::SetOverlays(session, held))],
        1 => prop_oneof![3 => Just(0), 1 => Just(1)].prop_map(Command::SwitchUser),
        2 => prop_oneof![
            3 => (display(), 300..900).prop_map(|(display, width)| Command::SetDisplay(display, width)),
            1 => display().prop_map(Command::RemoveDisplay),
            1 => (index(), display()).prop_map(|(window, display)| Command::MoveToDisplay(window, display)),
        ],
        2 => prop_oneof![index().prop_map(Command::Touch), Just(Command::CycleTasks), [index(), index()].prop_map(Command::Split), Just(Command::SwipeFromTop)],
        2 => select(vec![10, 200, 6000]).prop_map(Command::Wait),
    ]
}

pub struct World {
    pub model: Model,
    pub now: Time,
    /// All that were ever added.
    windows: Vec<WindowId>,
    /// Each with its handle, and the type that it was registered for.
    tokens: Vec<(TokenId, String, Option<WindowType>)>,
    parents: Vec<String>,
    sessions: Vec<SessionId>,
    contents: Vec<LayerId>,
    layer_ids: Counter,
}

impl World {
    pub fn new() -> Self {
        let mut world = Self {
            model: empty_model(),
            now: Time::ZERO,
            windows: Vec::new(),
            tokens: Vec::new(),
            parents: Vec::new(),
            sessions: Vec::new(),
            contents: Vec::new(),
            layer_ids: Counter::new(2, 2),
        };

        world.sessions = (0..3).map(|index| world.connect(index)).collect();
        world.settle();
        world
    }

    pub fn settle(&mut self) {
        while !self.model.settle(self.now).is_empty() {}
    }

    pub fn add(&mut self, session: usize, params: LayoutParams) -> Option<WindowId> {
        let session = pick(&self.sessions, session)?;
        let content = self.layer_ids.issue();
        let mut transaction = Transaction::default();
        transaction.create(content, None);
        self.model.scene.apply(transaction);
        self.contents.push(content);

        let size = |wm: &WindowManager| (wm.windows.iter().count(), wm.tokens.iter().count(), wm.handles.all().count());
        let before = size(&self.model.wm);
        let visibility = Visibility::Visible;
        let display = DisplayId::DEFAULT;

        let request = AddRequest {
            kind: WindowKind::Native,
            session,
            content,
            params,
            visibility,
            display,
            anchoring: None,
            user: None,
        };

        let id =
            self.model.add_window(request, self.now).inspect_err(|_| assert_eq!(size(&self.model.wm), before)).ok()?;
        self.windows.push(id);
        self.parents.extend(self.model.wm.window(id).map(|window| window.token_handle.to_string()));
        Some(id)
    }

    pub fn relayout(&mut self, id: WindowId) {
        let request =
            RelayoutRequest { params: None, size: Size::new(100, 100), visibility: Visibility::Visible, seq: 0 };
        self.model.wm.relayout(id, request, self.now).unwrap();
    }

    pub fn create_activity(
        &mut self,
        session: usize,
        task: TaskRequest,
        caller: Option<TokenId>,
        translucent: bool,
    ) -> Option<String> {
        let session = pick(&self.sessions, session)?;
        let Model { wm, activities, .. } = &mut self.model;

        let newcomer = Newcomer {
            session,
            since: self.now,
            app_id: "app".into(),
            activation: None,
            stays_behind: false,
            translucent,
            caller,
            task,
        };

        let token = activities.adopt(wm, newcomer, self.now).ok()?;
        let handle = wm.handle_of(token)?.to_string();
        self.tokens.push((token, handle.clone(), None));
        Some(handle)
    }

    fn disconnect(&mut self, session: SessionId) {
        self.model.activities.client_gone(&mut self.model.wm, session, self.now);
        self.model.wm.close_session(session, self.now);
    }

    /// Ends every client and extra display, and lets all animations finish.
    pub fn clear(&mut self) {
        for session in std::mem::take(&mut self.sessions) {
            self.disconnect(session);
        }

        self.model.wm.remove_display(DisplayId(1));
        self.settle();
        for _ in 0..2 {
            self.perform(Command::Wait(6000));
        }

        let mut transaction = Transaction::default();
        for content in self.contents.drain(..) {
            transaction.remove(content);
        }

        self.model.scene.apply(transaction);
    }

    pub fn perform(&mut self, command: Command) {
        self.attempt(command);
        self.settle();
    }

    fn connect(&mut self, index: usize) -> SessionId {
        let permissions = if index < 2 { Permissions::ALL } else { Permissions::from_iter([Permission::Overlays]) };
        self.model.wm.open_session(App { name: format!("app {index}").into(), uid: 0 }, 1, permissions)
    }

    /// Mostly a token of the right kind, so that most windows are accepted.
    fn token_for(&self, window_type: WindowType, index: usize) -> Option<String> {
        let wanted = (!window_type.is_application()).then_some(window_type);
        let fitting: Vec<_> = self.tokens.iter().filter(|(.., kind)| *kind == wanted || index > 56).collect();
        if window_type.is_sub_window() {
            pick(&self.parents, index)
        } else {
            pick(&fitting, index).map(|token| token.1.clone())
        }
    }

    fn attempt(&mut self, command: Command) -> Option<()> {
        let wm = &mut self.model.wm;
        let now = self.now;

        match command {
            Command::Add { session, mut params, token, then_draw } => {
                params.token = self.token_for(params.window_type, token);
                let id = self.add(session, *params).filter(|_| then_draw)?;
                self.relayout(id);
                self.model.wm.finish_drawing(id);
            }
            Command::Relayout { window, flags, size, visibility } => {
                let id = pick(&self.windows, window)?;
                let mut params = wm.window(id)?.params.clone();
                params.provided_insets.clear();
                params.flags = flags.unwrap_or(params.flags);
                wm.relayout(id, RelayoutRequest { params: Some(params), size, visibility, seq: 0 }, now).ok()?;
            }
            Command::FinishDrawing(window) => wm.finish_drawing(pick(&self.windows, window)?),
            Command::Remove(window) => wm.remove_window(pick(&self.windows, window)?, "asked", now),
            Command::RequestVisible(window, types) => wm.set_requested_visible(pick(&self.windows, window)?, types),
            Command::Activity { session, caller, flags, mode, kind, display } => {
                let task = TaskRequest {
                    activity_type: kind,
                    mode: Some(mode),
                    bounds: (mode != WindowingMode::Fullscreen).then_some(Rect::new(0, 0, 300, 500)),
                    is_always_on_top: flags.contains(ActivityFlags::ALWAYS_ON_TOP),
                    ..TaskRequest::new(DisplayId(display), wm.current_user())
                };

                let caller = caller.and_then(|caller| {
                    self.model.wm.resolve_activity(&self.token_for(WindowType::APPLICATION, caller)?).ok()
                });

                self.create_activity(session, task, caller, flags.contains(ActivityFlags::TRANSLUCENT))?;
            }
            Command::RegisterToken { session, window_type, display } => {
                let (token, handle) =
                    wm.register_token(pick(&self.sessions, session)?, window_type, DisplayId(display)).ok()?;
                self.tokens.push((token, handle.to_string(), Some(window_type)));
            }
            Command::RetireToken(token) => wm.retire_token(pick(&self.tokens, token)?.0, now),
            Command::Reconnect(session) => {
                self.disconnect(pick(&self.sessions, session)?);
                self.sessions[session % 3] = self.connect(session % 3);
            }
            Command::SetOverlays(session, held) => {
                let session = pick(&self.sessions, session)?;
                wm.set_permissions(session, wm.permissions(session).with(Permission::Overlays, held));
            }
            Command::SwitchUser(user) => wm.switch_user(UserId(user)),
            Command::SetDisplay(id, width) => {
                let info = crate::testing::display("test", Size::new(width, 1000));
                wm.set_display(DisplayId(id), DisplayInfo { user_rotation: (width % 4) as u8, ..info });
            }
            Command::RemoveDisplay(id) => wm.remove_display(DisplayId(id)),
            Command::MoveToDisplay(window, display) => {
                wm.move_task(wm.activity_of(pick(&self.windows, window)?)?.task, DisplayId(display));
            }
            Command::Touch(window) => wm.touched(DisplayId(window as u64 % 2), pick(&self.windows, window)),
            Command::CycleTasks => self.model.activities.command(wm, activity::Command::NextTask).ok()?,
            Command::Split(windows) => {
                let [first, second] = windows.map(|window| Some(wm.activity_of(pick(&self.windows, window)?)?.task));
                wm.split([first?, second?]).ok()?;
            }
            Command::SwipeFromTop => wm.swiped_from_edge(DisplayId::DEFAULT, Sides::TOP, now),
            Command::Wait(milliseconds) => self.now += Duration::from_millis(milliseconds),
        }
        Some(())
    }
}

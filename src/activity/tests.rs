//! Random starts, commands and misbehaving apps. The scenarios that a client can see are in `tests/server`.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use fanlight_protocol::{Bundle, Intent, IntentFlags, LayoutParams, Lifecycle, Visibility, WindowType, WindowingMode};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::geometry::Size;
use crate::id::{Counter, DisplayId};
use crate::model::{Event, Model};
use crate::permission::{App, Permissions};
use crate::testing::{check, empty_model, pick};
use crate::wm::{AddRequest, Container, RelayoutRequest, TaskRequest, UserId, WindowKind};

const MODES: [LaunchMode; 6] = [
    LaunchMode::Standard,
    LaunchMode::Standard,
    LaunchMode::SingleTop,
    LaunchMode::SingleTask,
    LaunchMode::SingleInstance,
    LaunchMode::SingleInstancePerTask,
];

#[derive(Clone, Debug)]
enum Action {
    Start {
        app: usize,
        activity: usize,
        flags: IntentFlags,
        caller: Option<usize>,
    },
    Adopt(usize),
    Finish(usize),
    Command {
        kind: usize,
        tasks: [usize; 2],
    },
    /// Lets the apps do this many of the things that they were told to.
    Respond(usize),
    /// An app misses the next thing that it was told.
    Ignore,
    Crash(usize),
    ForceStop(usize),
    SecondDisplay(bool),
    SwitchUser(u32),
    Wait(u64),
}

fn action() -> impl Strategy<Value = Action> {
    let index = || 0..64_usize;
    let flags = (any::<u32>(), any::<u32>(), any::<u32>())
        .prop_map(|(a, b, c)| IntentFlags::from_bits_truncate(a & b & (c | 0x9000_0000)));

    prop_oneof![
        8 => (0..3_usize, 0..MODES.len(), flags, proptest::option::weighted(0.7, index()))
            .prop_map(|(app, activity, flags, caller)| Action::Start { app, activity, flags, caller }),
        1 => (0..3_usize).prop_map(Action::Adopt),
        2 => index().prop_map(Action::Finish),
        6 => (0..14_usize, [index(), index()]).prop_map(|(kind, tasks)| Action::Command { kind, tasks }),
        8 => select(vec![1, 2, 5, 100, 100]).prop_map(Action::Respond),
        2 => prop_oneof![Just(Action::Ignore), (0..3_usize).prop_map(Action::Crash), (0..3_usize).prop_map(Action::ForceStop)],
        1 => prop_oneof![any::<bool>().prop_map(Action::SecondDisplay), select(vec![0, 0, 1]).prop_map(Action::SwitchUser)],
        2 => select(vec![100, 600, 6000]).prop_map(Action::Wait),
    ]
}

struct World {
    model: Model,
    now: Time,
    sessions: BTreeMap<Arc<str>, SessionId>,
    /// What the apps have been told, and have yet to act on.
    inbox: VecDeque<Effect>,
    /// The last step that each instance was sent.
    steps: BTreeMap<TokenId, Lifecycle>,
    layer_ids: Counter,
}

impl World {
    fn settle(&mut self) {
        loop {
            let events = self.model.settle(self.now);
            if events.is_empty() {
                return self.check_invariants();
            }

            for event in events {
                if let Event::Activity(effect) = event {
                    self.check_order(&effect);
                    self.inbox.push_back(effect);
                }
            }
        }
    }

    fn check_order(&mut self, effect: &Effect) {
        use Lifecycle::{Create, Destroy, Pause, Resume, Start, Stop};

        match *effect {
            Effect::Launch { activity, .. } => {
                self.steps.remove(&activity);
            }
            Effect::Step { activity, step, .. } => {
                let before = self.steps.insert(activity, step);
                let is_in_order = matches!(
                    (before, step),
                    (None, Create)
                        | (Some(Create | Stop), Start)
                        | (Some(Start | Pause), Resume | Stop)
                        | (Some(Resume), Pause)
                        | (Some(Stop), Destroy)
                );
                assert!(is_in_order, "activity {activity} was sent {step:?} after {before:?}");
            }
            _ => {}
        }
    }

    fn check_invariants(&self) {
        let Model { wm, activities, .. } = &self.model;

        for task in wm.all_tasks() {
            let holders =
                wm.children(Container::Task(task)).iter().filter(|child| matches!(child, Container::Fragment(_)));
            for holder in holders.copied().chain([Container::Task(task)]) {
                let is_resumed = |child: &&Container| matches!(child, Container::Token(id) if activities.record(*id).is_some_and(|record| record.state == State::Resumed));
                assert!(wm.children(holder).iter().filter(is_resumed).count() <= 1, "two are resumed in {holder:?}");
            }
        }

        for (id, record) in &activities.records {
            let shown = wm.activity_record(*id).expect("every record is in the tree");
            assert_eq!(shown.task, record.task);
            assert!(record.state != State::Resumed || shown.is_in_front, "activity {id} is resumed behind another");
        }

        assert!(activities.locked.is_none_or(|task| wm.task(task).is_some()));
    }

    /// Once all deadlines have passed, each state is the lasting one for its place.
    fn check_at_rest(&self) {
        assert_eq!(self.model.activities.next_deadline(), None);

        for (id, record) in &self.model.activities.records {
            let shown = self.model.wm.activity_record(*id).unwrap();
            let lasting: &[State] = match (shown.is_in_front, shown.visible_requested) {
                (true, _) => &[State::Resumed],
                (_, true) => &[State::Paused, State::Started],
                _ => &[State::Stopped, State::Destroyed, State::Initializing],
            };

            assert!(
                lasting.contains(&record.state) && !record.is_finishing,
                "activity {id} is stuck: {record:?}, {shown:?}"
            );
        }
    }

    fn connect(&mut self, app: Arc<str>) -> SessionId {
        let open = || self.model.wm.open_session(App { name: app.clone(), uid: 0 }, 1, Permissions::ALL);
        *self.sessions.entry(app.clone()).or_insert_with(open)
    }

    fn crash(&mut self, app: &str) {
        if let Some(session) = self.sessions.remove(app) {
            self.model.activities.client_gone(&mut self.model.wm, session, self.now);
            self.model.wm.close_session(session, self.now);
        }
    }

    fn draw(&mut self, session: SessionId, activity: TokenId) -> Option<()> {
        let params =
            LayoutParams::new(WindowType::BASE_APPLICATION).token(self.model.wm.handle_of(activity)?.to_string());
        let kind = WindowKind::Native;
        let content = self.layer_ids.issue();
        let visibility = Visibility::Visible;

        let request = AddRequest {
            kind,
            session,
            content,
            params,
            visibility,
            display: DisplayId::DEFAULT,
            anchoring: None,
            user: None,
        };

        self.model.add_window(request, self.now).ok()?;
        self.redraw(activity)
    }

    fn redraw(&mut self, activity: TokenId) -> Option<()> {
        let window = self.model.wm.windows_in_activity(activity).pop()?;
        let request =
            RelayoutRequest { params: None, size: Size::new(-1, -1), visibility: Visibility::Visible, seq: 0 };
        self.model.wm.relayout(window, request, self.now).unwrap();
        self.model.wm.finish_drawing(window);
        Some(())
    }

    fn respond(&mut self, count: usize) {
        for _ in 0..count {
            match self.inbox.pop_front() {
                Some(Effect::Spawn { app, .. }) => {
                    let session = self.connect(app.id.clone());
                    self.model.activities.attach(app.id.clone(), session);
                }
                Some(Effect::Launch { activity, session, .. }) => {
                    self.draw(session, activity);
                }
                Some(Effect::Step { activity, step, serial }) => {
                    if step == Lifecycle::Start {
                        self.redraw(activity);
                    }

                    self.model.activities.acknowledge(
                        &mut self.model.wm,
                        activity,
                        serial,
                        Some(Bundle::new()),
                        self.now,
                    );
                }
                Some(_) => {}
                None => return,
            }
            self.settle();
        }
    }

    fn perform(&mut self, action: Action) -> Option<()> {
        let Model { wm, activities, .. } = &mut self.model;
        let now = self.now;
        let ids = activities.matching(|_| true);
        let name = |app: usize| Arc::<str>::from(format!("app{app}"));

        match action {
            Action::Start { app, activity, flags, caller } => {
                let info = ActivityInfo {
                    app: Arc::new(AppInfo { id: name(app), command: vec!["app".into()], ..AppInfo::default() }),
                    name: activity.to_string(),
                    launch_mode: MODES[activity],
                    affinity: name(app).to_string(),
                    translucent: activity == 1,
                    ..ActivityInfo::default()
                };

                let intent = Intent::new(&*name(app)).flags(flags);
                let caller = caller.and_then(|caller| pick(&ids, caller));
                let is_home = (app, activity) == (2, 3);

                activities
                    .start(
                        wm,
                        StartRequest {
                            info,
                            intent,
                            caller,
                            request_code: Some(1),
                            is_home,
                            ..StartRequest::default()
                        },
                        now,
                    )
                    .ok()?;
            }
            Action::Adopt(app) => {
                let session = self.connect(name(app));
                let task = TaskRequest::new(DisplayId::DEFAULT, UserId(0));

                let newcomer = Newcomer {
                    session,
                    since: now,
                    app_id: name(app).to_string(),
                    activation: None,
                    stays_behind: false,
                    translucent: false,
                    caller: None,
                    task,
                };

                let activity = self.model.activities.adopt(&mut self.model.wm, newcomer, now).ok()?;
                self.draw(session, activity)?;
            }
            Action::Finish(activity) => activities.finish(wm, pick(&ids, activity)?, 1, Bundle::new()),
            Action::Command { kind, tasks } => {
                let all: Vec<TaskId> = wm.all_tasks().collect();
                activities.command(wm, command(kind, pick(&all, tasks[0])?, pick(&all, tasks[1])?)).ok()?;
            }
            Action::Respond(count) => self.respond(count),
            Action::Ignore => {
                self.inbox.pop_front();
            }
            Action::Crash(app) => self.crash(&name(app)),
            Action::ForceStop(app) => {
                activities.force_stop(wm, &name(app), now);
                self.crash(&name(app));
            }
            Action::SecondDisplay(true) => {
                wm.set_display(DisplayId(1), crate::testing::display("second", Size::new(800, 400)));
            }
            Action::SecondDisplay(false) => wm.remove_display(DisplayId(1)),
            Action::SwitchUser(user) => wm.switch_user(UserId(user)),
            Action::Wait(milliseconds) => self.now += Duration::from_millis(milliseconds),
        }
        Some(())
    }
}

fn command(kind: usize, task: TaskId, other: TaskId) -> Command {
    [
        Command::Home,
        Command::Back,
        Command::NextTask,
        Command::Focus(task),
        Command::Close(task),
        Command::Minimize(task),
        Command::Maximize(task, true),
        Command::SetMode(task, WindowingMode::Freeform, None),
        Command::SetMode(task, WindowingMode::Pinned, None),
        Command::Split([task, other]),
        Command::Move(task, DisplayId(other.0 % 2)),
        Command::Lock(task),
        Command::Unlock,
        Command::Unlock,
    ][kind]
}

#[test]
fn at_most_one_is_resumed_in_a_fragment_and_none_is_stuck_in_a_passing_state() {
    check(128, vec(action(), 1..70), |actions| {
        let (sessions, inbox, steps) = Default::default();
        let mut world = World {
            model: empty_model(),
            now: Duration::from_secs(1),
            sessions,
            inbox,
            steps,
            layer_ids: Counter::new(2, 2),
        };

        for action in actions {
            world.perform(action);
            world.settle();
        }

        // A failed launch can uncover an activity that needs one of its own.
        for _ in 0..100 {
            world.respond(1000);
            let Some(deadline) = world.model.next_deadline() else { break };
            world.now = world.now.max(deadline);
            world.settle();
        }
        world.check_at_rest();
    });
}

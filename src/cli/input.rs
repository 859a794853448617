//! `fanlight input`: gestures and typing, broken into the steps that a device would report.

use std::collections::BTreeSet;
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail, ensure};
use clap::{Args, Subcommand, ValueEnum};
use fanlight_protocol::BTN_LEFT;

use crate::control::inject::Step;
use crate::control::{Client, Request};
use crate::keyboard::{MAX_TYPED_KEYSYMS, keysym_for_char, parse_combination};

/// As often as a touchscreen reports.
const SAMPLE_INTERVAL: Duration = Duration::from_millis(8);

#[derive(Debug, Args)]
pub(super) struct Arguments {
    /// The display that positions are on [default: 0]
    #[arg(long, global = true, value_name = "ID")]
    display: Option<u64>,
    /// Fail, rather than reach any window but this app's
    #[arg(long, global = true, value_name = "APP")]
    target: Option<String>,
    #[command(subcommand)]
    gesture: Gesture,
}

#[derive(Debug, Subcommand)]
enum Gesture {
    /// Touch a point, in display pixels
    Tap(At),
    /// Drag a finger along a line
    Swipe(Line),
    /// Move several fingers: `0=100,100+1=300,100 0=80,100+1=320,100 0=up+1=up`
    Touch {
        /// What happens together, joined by `+`: FINGER=X,Y or FINGER=up
        #[arg(required = true, value_name = "FRAME")]
        frames: Vec<String>,
        /// The time between frames
        #[arg(long, default_value_t = 16, value_name = "MS")]
        interval: u32,
    },
    /// Press keys by their xkb names, such as `Return` or `ctrl+c`
    Key {
        #[arg(required = true, value_name = "NAME")]
        combinations: Vec<String>,
        /// How long each stays down
        #[arg(long, default_value_t = 0, value_name = "MS")]
        hold: u32,
    },
    /// Type any text, whatever the layout; a newline is Enter
    Text {
        #[arg(allow_hyphen_values = true, value_name = "STRING")]
        text: String,
    },
    /// Move, click, drag or scroll
    #[command(subcommand)]
    Mouse(Mouse),
    /// Draw a line with a pen
    Stylus(Line),
}

#[derive(Debug, Subcommand)]
enum Mouse {
    /// Put the cursor at a point
    Move(At),
    /// Click where the cursor is
    Click {
        #[arg(value_enum, default_value_t)]
        button: Button,
    },
    /// Drag along a line with the left button
    Drag(Line),
    /// Turn the wheel by notches; right and down are positive
    #[command(allow_negative_numbers = true)]
    Scroll { right: i16, down: i16 },
}

/// In evdev's order.
#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum Button {
    #[default]
    Left,
    Right,
    Middle,
    Side,
    Extra,
}

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
struct At {
    #[arg(value_parser = coordinate)]
    x: f64,
    #[arg(value_parser = coordinate)]
    y: f64,
}

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
struct Line {
    #[arg(value_parser = coordinate)]
    x1: f64,
    #[arg(value_parser = coordinate)]
    y1: f64,
    #[arg(value_parser = coordinate)]
    x2: f64,
    #[arg(value_parser = coordinate)]
    y2: f64,
    /// How long it takes, in milliseconds
    #[arg(default_value_t = 300)]
    ms: u32,
}

impl Line {
    /// The steps at its start, at each sample on the way, and at its end.
    fn frames(
        &self,
        start: impl Fn([f64; 2]) -> Vec<Step>,
        go: fn([f64; 2]) -> Step,
        end: impl Fn([f64; 2]) -> Step,
    ) -> Vec<Vec<Step>> {
        let count = (self.ms / SAMPLE_INTERVAL.as_millis() as u32).max(1);
        let at = |index: u32| {
            let share = f64::from(index) / f64::from(count);
            [self.x1 + (self.x2 - self.x1) * share, self.y1 + (self.y2 - self.y1) * share]
        };

        let moves = (1..=count).map(|index| vec![go(at(index))]);
        [start(at(0))].into_iter().chain(moves).chain([vec![end(at(count))]]).collect()
    }
}

fn coordinate(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(|| "give a number of pixels".into())
}

pub(super) fn run(Arguments { display, target, gesture }: Arguments) -> Result<()> {
    let button = |button: Button, pressed| Step::Button { code: BTN_LEFT + button as u32, pressed };
    let mut interval = SAMPLE_INTERVAL;

    let frames = match gesture {
        Gesture::Key { .. } | Gesture::Text { .. } if display.is_some() => {
            bail!(
                "keys go to the window with focus, on whichever display; leave --display out, and tap that display first"
            )
        }
        Gesture::Key { combinations, hold } => {
            return press_keys(&combinations, Duration::from_millis(hold.into()), target);
        }
        Gesture::Text { text } => return type_text(&text, target),
        Gesture::Tap(At { x, y }) => vec![vec![Step::FingerDown(0, [x, y]), Step::FingerUp(0)]],
        Gesture::Swipe(line) => {
            line.frames(|at| vec![Step::FingerDown(0, at)], |at| Step::FingerMove(0, at), |_| Step::FingerUp(0))
        }
        Gesture::Stylus(line) => line.frames(|at| vec![Step::PenDown(at)], Step::PenMove, Step::PenUp),
        Gesture::Touch { frames, interval: milliseconds } => {
            interval = Duration::from_millis(milliseconds.into());
            touch_frames(&frames)?
        }
        Gesture::Mouse(Mouse::Move(At { x, y })) => vec![vec![Step::MouseTo([x, y])]],
        Gesture::Mouse(Mouse::Click { button: which }) => vec![vec![button(which, true), button(which, false)]],
        Gesture::Mouse(Mouse::Scroll { right, down }) => vec![vec![Step::Wheel([right, down])]],
        Gesture::Mouse(Mouse::Drag(line)) => line.frames(
            |at| vec![Step::MouseTo(at), button(Button::Left, true)],
            Step::MouseTo,
            |_| button(Button::Left, false),
        ),
    };

    play(frames, interval, display.unwrap_or_default(), target)
}

fn play(frames: Vec<Vec<Step>>, interval: Duration, display: u64, target: Option<String>) -> Result<()> {
    // A script aims at where things will be.
    let mut client = Client::from_env()?;
    client.call(&Request::AwaitRest)?;
    let start = Instant::now();

    for (steps, index) in frames.into_iter().zip(0..) {
        sleep((interval * index).saturating_sub(start.elapsed()));
        let misses: Vec<String> =
            serde_json::from_value(client.call(&Request::Point { steps, display, target: target.clone() })?)?;

        // Touching nothing is a fair thing to do, as when it closes a menu, unless a target was named.
        for reason in misses {
            ensure!(target.is_none(), "the press was dropped, as {reason}");
            eprintln!("fanlight: the press reached no window, as {reason}");
        }
    }
    Ok(())
}

/// Fingers that are still down at the end are lifted.
fn touch_frames(frames: &[String]) -> Result<Vec<Vec<Step>>> {
    let mut down = BTreeSet::new();
    let mut step = |text: &str| {
        let malformed = || anyhow!("{text:?} is neither FINGER=X,Y nor FINGER=up");
        let (finger, place) = text.split_once('=').ok_or_else(malformed)?;
        let finger: u32 = finger.parse().map_err(|_| malformed())?;

        match place.split_once(',').and_then(|(x, y)| Some([coordinate(x).ok()?, coordinate(y).ok()?])) {
            Some(at) if down.insert(finger) => Ok(Step::FingerDown(finger, at)),
            Some(at) => Ok(Step::FingerMove(finger, at)),
            None if place != "up" => Err(malformed()),
            None if down.remove(&finger) => Ok(Step::FingerUp(finger)),
            None => bail!("finger {finger} cannot lift, as it is not down"),
        }
    };

    let mut steps: Vec<Vec<Step>> =
        frames.iter().map(|frame| frame.split('+').map(&mut step).collect()).collect::<Result<_>>()?;
    if !down.is_empty() {
        steps.push(down.into_iter().map(Step::FingerUp).collect());
    }
    Ok(steps)
}

fn press_keys(combinations: &[String], hold: Duration, target: Option<String>) -> Result<()> {
    let parse = |text: &String| parse_combination(text).map_err(|fault| anyhow!(fault));
    let combinations: Vec<Vec<u32>> = combinations.iter().map(parse).collect::<Result<_>>()?;
    let mut client = Client::from_env()?;
    let mut send = |strokes: Vec<(u32, bool)>| client.call(&Request::Type { strokes, target: target.clone() });

    for keysyms in combinations {
        let presses = keysyms.iter().map(|keysym| (*keysym, true));
        let releases = keysyms.iter().rev().map(|keysym| (*keysym, false));

        if hold.is_zero() {
            send(presses.chain(releases).collect())?;
        } else {
            send(presses.collect())?;
            sleep(hold);
            send(releases.collect())?;
        }
    }
    Ok(())
}

/// All of the text is checked before any of it is typed.
fn type_text(text: &str, target: Option<String>) -> Result<()> {
    let keysyms: Result<Vec<u32>, String> = text.replace("\r\n", "\n").chars().map(keysym_for_char).collect();
    let keysyms = keysyms.map_err(|fault| anyhow!(fault))?;
    let mut client = Client::from_env()?;

    for chunk in keysyms.chunks(MAX_TYPED_KEYSYMS) {
        let strokes = chunk.iter().flat_map(|keysym| [(*keysym, true), (*keysym, false)]).collect();
        client.call(&Request::Type { strokes, target: target.clone() })?;
    }
    Ok(())
}

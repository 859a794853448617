//! Each kernel against plain arithmetic, on every instruction set that this processor has.

use std::cell::Cell;

use fearless_simd::Level;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::*;

thread_local! {
    pub static LEVEL: Cell<Option<Level>> = const { Cell::new(None) };
}

fn levels() -> Vec<Level> {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let lesser =
        [best.as_sse2().map(Level::Sse2), best.as_sse4_2().map(Level::Sse4_2), best.as_avx2().map(Level::Avx2)];
    #[cfg(not(target_arch = "x86_64"))]
    let lesser = [None];
    lesser.into_iter().flatten().chain([best]).collect()
}

fn check<S: Strategy>(strategy: S, test: impl Fn(S::Value)) {
    for level in levels() {
        LEVEL.set(Some(level));
        let config = Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
        let outcome = TestRunner::new(config).run(&strategy, |value| {
            test(value);
            Ok(())
        });

        assert!(outcome.is_ok(), "with {level:?}: {}", outcome.unwrap_err());
    }
}

fn noise(length: usize) -> Vec<u32> {
    (1..=length as u32).map(|index| index.wrapping_mul(0x9e37_79b1).rotate_left(13)).collect()
}

/// One of the eight ways to see `pixels`, which need room for a stride of the longer side.
fn view(pixels: &[u32], width: usize, height: usize, [is_sideways, mirrored, upturned]: [bool; 3]) -> View<'_> {
    let (across, down) = if is_sideways { (height + 3, 1) } else { (1, width + 3) };
    let first = usize::from(mirrored) * (width - 1) * across + usize::from(upturned) * (height - 1) * down;
    let signed = |step: usize, is_back: bool| if is_back { -(step as isize) } else { step as isize };
    View { pixels, first, across: signed(across, mirrored), down: signed(down, upturned), width, height }
}

#[test]
fn fading_rounds_to_the_nearest() {
    for (channel, alpha) in (0..=255_u8).flat_map(|channel| (0..=255).map(move |alpha| (channel, alpha))) {
        let exact = (f64::from(channel) * f64::from(alpha) / 255.0).round() as u32;
        assert_eq!(fade(u32::from(channel) * 0x0101_0101, alpha), exact * 0x0101_0101);
    }
}

#[test]
fn rows_blend_as_single_pixels_do() {
    check((vec(any::<(u32, u32)>(), 0..70), any::<(u32, u8)>()), |(pairs, (color, alpha))| {
        let (above, below): (Vec<u32>, Vec<u32>) = pairs.iter().copied().unzip();
        let compare = |kernel: &dyn Fn(&mut [u32]), single: &dyn Fn(u32, u32) -> u32| {
            let mut row = below.clone();
            kernel(&mut row);
            assert_eq!(row, Vec::from_iter(pairs.iter().map(|(above, below)| single(*above, *below))));
        };

        compare(&|row| copy(row, &above), &|above, _| above);
        compare(&|row| blend(row, &above), &over);
        compare(&|row| blend_color(row, color), &|_, below| over(color, below));
        compare(&|row| blend_faded(row, &above, color, alpha), &|above, below| over(fade(above | color, alpha), below));
    });
}

#[test]
fn a_view_is_stored_in_any_orientation_and_nothing_else_is_touched() {
    let width = prop_oneof![1..40_usize, 250..300_usize];
    check((width, 1..14_usize, any::<[bool; 3]>(), 0..20_usize), |(width, height, orientation, margin)| {
        let pixels = noise((width + 3) * (height + 3));
        let stride = width + margin;
        let source = view(&pixels, width, height, orientation);
        let mut dest = vec![7; stride * (height + 1)];
        Target::new(&mut dest, stride).store(margin, 0, source);

        for (index, pixel) in dest.into_iter().enumerate() {
            let inside = (index % stride).checked_sub(margin).filter(|_| index / stride < height);
            assert_eq!(pixel, inside.map_or(7, |x| pixels[source.index(x, index / stride)]));
        }
    });
}

#[test]
fn a_mix_is_rounded_to_the_nearest() {
    check((any::<[u32; 2]>(), 0..128_u32), |(pixels, parts)| {
        let down = Axis { origin: 0.0, step: 1.0 };
        let across = Axis { origin: f64::from(parts) / 128.0, step: 1.0 };
        let mut mixed = [0];
        Scaler::new(view(&pixels, 2, 1, [false; 3]), across, down, 0..1).row(&mut mixed, 0, 0);

        let [from, to] = pixels.map(|pixel| pixel.to_le_bytes().map(u32::from));
        let exact = std::array::from_fn(|channel| (from[channel] * (128 - parts) + to[channel] * parts + 64) / 128);
        assert_eq!(mixed[0].to_le_bytes().map(u32::from), exact);
    });
}

fn exact_bilinear(source: View<'_>, (x, y): (f64, f64), channel: usize) -> f64 {
    let taps = |place: f64, length: usize| {
        let place = (place - 0.5).clamp(0.0, (length - 1) as f64);
        [(place.floor() as usize, 1.0 - place.fract()), (place.ceil() as usize, place.fract())]
    };

    let corners =
        taps(x, source.width).into_iter().flat_map(|across| taps(y, source.height).map(|down| (across, down)));
    corners.map(|((x, a), (y, b))| a * b * f64::from(source.pixels[source.index(x, y)].to_le_bytes()[channel])).sum()
}

#[test]
fn scaling_is_within_three_levels_of_exact_bilinear_filtering() {
    let axis = || (-3.0..9.0, prop_oneof![0.05..1.0, 1.0..4.0]).prop_map(|(origin, step)| Axis { origin, step });
    let orientation = prop_oneof![Just([false; 3]), any::<[bool; 3]>()];

    check(
        (1..60_usize, 1..12_usize, orientation, axis(), axis(), 0..20),
        |(width, height, orientation, across, down, left)| {
            let pixels = noise((width + 3) * (height + 3));
            let source = view(&pixels, width, height, orientation);
            let mut scaler = Scaler::new(source, across, down, -2..left + 43);

            for y in [0, 1, 2, 3, 9, 1, 30] {
                let mut row = [0; 43];
                scaler.row(&mut row, left, y);

                let mut screen = [7; 64 * 31];
                let columns = left as usize..left as usize + 43;
                let top = y as usize;
                Target::new(&mut screen, 64).store_scaled(columns.clone(), top..top + 1, &mut scaler);
                assert_eq!(screen[top * 64..][columns.clone()], row);

                screen[top * 64..][columns].fill(7);
                assert!(screen.iter().all(|pixel| *pixel == 7));

                for (pixel, x) in row.into_iter().zip(left..) {
                    let middle = |axis: Axis, output: i32| axis.origin + (f64::from(output) + 0.5) * axis.step;
                    for (channel, value) in pixel.to_le_bytes().into_iter().enumerate() {
                        let exact = exact_bilinear(source, (middle(across, x), middle(down, y)), channel);
                        assert!((f64::from(value) - exact).abs() <= 3.0, "{value} is not {exact} at {x}, {y}");
                    }
                }
            }
        },
    );
}

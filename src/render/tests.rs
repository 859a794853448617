//! The renderer, and the scene's damage and occlusion, against pixman drawing every layer in full.

use std::os::fd::AsFd;
use std::sync::Arc;

use pixman::{Color, FormatCode, Image, Operation, Solid};
use proptest::collection::vec;
use proptest::prelude::*;

use super::*;
use crate::geometry::{Orientation, Placement, Projection, Size};
use crate::id::{DisplayId, LayerId};
use crate::scene::{Buffer, Change, Content, Leash, Pose, Scene, Timing, Transaction};
use crate::testing::check;
use crate::time::Time;

const SCREEN: Size = Size::new(150, 140);
const ROOT: LayerId = LayerId(100);

/// Pixels with every alpha, some of them brighter than their alpha allows.
fn noise(size: Size, seed: u32) -> Vec<u32> {
    (0..(size.width * size.height) as u32)
        .map(|index| (index + seed).wrapping_mul(0x9e37_79b1).rotate_left(seed))
        .collect()
}

#[derive(Clone, Debug)]
struct Sheet {
    at: (i32, i32),
    size: Size,
    z: i32,
    alpha: u8,
    has_alpha: bool,
    is_hidden: bool,
    pixels: Vec<u32>,
}

#[derive(Clone, Debug)]
enum Edit {
    Replace { size: Size, seed: u32, has_alpha: bool },
    Scribble(Rect, u32),
    Move(i32, i32),
    Restack(i32),
    Fade(u8),
    Hide(bool),
}

fn edit() -> impl Strategy<Value = Edit> {
    let size = || (1..170, 1..170).prop_map(|(width, height)| Size::new(width, height));
    prop_oneof![
        (size(), 0..1000_u32, any::<bool>()).prop_map(|(size, seed, has_alpha)| Edit::Replace {
            size,
            seed,
            has_alpha
        }),
        (0..100, 0..100, size(), any::<u32>())
            .prop_map(|(x, y, size, color)| Edit::Scribble(Rect::at(x, y, size), color)),
        (-60..140, -60..140).prop_map(|(x, y)| Edit::Move(x, y)),
        (-3..3).prop_map(Edit::Restack),
        prop_oneof![Just(255), any::<u8>()].prop_map(Edit::Fade),
        proptest::bool::weighted(0.3).prop_map(Edit::Hide),
    ]
}

impl Sheet {
    /// Returns the damage.
    fn edit(&mut self, edit: Edit) -> Vec<Rect> {
        match edit {
            Edit::Replace { size, seed, has_alpha } => {
                (self.size, self.has_alpha, self.pixels) = (size, has_alpha, noise(size, seed));
                return vec![size.into()];
            }
            Edit::Scribble(rect, color) => {
                let is_hit = |index: i32| rect.contains(index % self.size.width, index / self.size.width);
                self.pixels
                    .iter_mut()
                    .zip(0..)
                    .filter(|(_, index)| is_hit(*index))
                    .for_each(|(pixel, _)| *pixel = color);
                return vec![rect];
            }
            Edit::Move(x, y) => self.at = (x, y),
            Edit::Restack(z) => self.z = z,
            Edit::Fade(alpha) => self.alpha = alpha,
            Edit::Hide(is_hidden) => self.is_hidden = is_hidden,
        }
        Vec::new()
    }
}

fn buffer(id: u64, size: Size, has_alpha: bool) -> Buffer {
    Buffer::plain(BufferId(id), size, has_alpha)
}

fn scene_with(layers: u64, size: Size) -> Scene {
    let (mut scene, mut transaction) = (Scene::default(), Transaction::default());
    transaction
        .create(ROOT, None)
        .set(ROOT, Change::Display { id: DisplayId::DEFAULT, projection: size.into(), mirror_of: None });
    (0..layers).for_each(|layer| _ = transaction.create(LayerId(layer), Some(ROOT)));
    scene.apply(transaction);
    scene
}

fn draw_next_frame(scene: &mut Scene, sources: &Sources, pixels: &mut [u32], is_write_only: bool) {
    let (frame, _) = scene.latch(DisplayId::DEFAULT, Time::ZERO).unwrap();
    let stride = frame.picture.size.width as usize;
    draw(&frame.picture, sources, &frame.damage, &mut Canvas { pixels, stride, is_write_only });
}

fn oracle(sheets: &[Sheet]) -> Vec<u32> {
    let (width, height) = (SCREEN.width as usize, SCREEN.height as usize);
    let mut pixels = vec![0; width * height];
    let mut screen = Image::from_slice_mut(FormatCode::X8R8G8B8, width, height, &mut pixels, width * 4, false).unwrap();

    let mut sheets: Vec<Sheet> = sheets.iter().filter(|sheet| !sheet.is_hidden).cloned().collect();
    sheets.sort_by_key(|sheet| sheet.z);
    for Sheet { at, size, alpha, has_alpha, pixels, .. } in &mut sheets {
        let format = if *has_alpha { FormatCode::A8R8G8B8 } else { FormatCode::X8R8G8B8 };
        let image = Image::from_slice_mut(
            format,
            size.width as usize,
            size.height as usize,
            pixels,
            size.width as usize * 4,
            false,
        )
        .unwrap();
        let mask = Solid::new(Color::new(0, 0, 0, u16::from(*alpha) * 0x101)).unwrap();
        screen.composite32(Operation::Over, &image, Some(&mask), (0, 0), (0, 0), *at, (size.width, size.height));
    }

    drop(screen);
    pixels
}

fn rgb(pixels: &[u32]) -> Vec<u32> {
    pixels.iter().map(|pixel| pixel & 0x00ff_ffff).collect()
}

#[test]
fn drawing_only_the_damage_matches_pixman_drawing_everything() {
    check(24, (vec(vec((0..4_usize, edit()), 1..5), 1..12), any::<bool>()), |(frames, is_write_only)| {
        let size = Size::new(90, 90);
        let sheet = |index| Sheet {
            at: (index * 20, index * 15),
            size,
            z: 0,
            alpha: 255,
            has_alpha: index != 1,
            is_hidden: false,
            pixels: noise(size, index as u32),
        };
        let (mut sheets, mut scene) = ([0, 1, 2, 3].map(sheet), scene_with(4, SCREEN));
        let mut screen = noise(SCREEN, 7);

        for edits in frames {
            let (mut transaction, mut sources) = (Transaction::default(), Sources::default());
            let damage: Vec<_> =
                edits.into_iter().map(|(index, edit)| (index as u64, sheets[index].edit(edit))).collect();

            for (sheet, id) in sheets.iter().zip(0..) {
                let own =
                    damage.iter().filter(|(edited, _)| *edited == id).flat_map(|(_, rects)| rects.clone()).collect();
                sources.insert(BufferId(id), Pixels::owned(&sheet.pixels, sheet.size).unwrap());
                transaction
                    .set(LayerId(id), Change::Content(Content::Buffer(buffer(id, sheet.size, sheet.has_alpha)), own))
                    .set(LayerId(id), Change::Placement(Placement::at(sheet.at.0, sheet.at.1)))
                    .set(LayerId(id), Change::Z(sheet.z))
                    .set(LayerId(id), Change::Alpha(f32::from(sheet.alpha) / 255.0))
                    .set(LayerId(id), Change::Hidden(sheet.is_hidden));
            }

            scene.apply(transaction);
            draw_next_frame(&mut scene, &sources, &mut screen, is_write_only);
            assert!(rgb(&screen) == rgb(&oracle(&sheets)));
        }
    });
}

fn draw_one(buffer: Buffer, pixels: Pixels) -> Vec<u32> {
    let size = buffer.layer_size;
    let (mut scene, mut transaction) = (scene_with(1, size), Transaction::default());
    transaction.set(LayerId(0), Change::Content(Content::Buffer(buffer), Vec::new()));
    scene.apply(transaction);

    let mut screen = noise(size, 3);
    draw_next_frame(&mut scene, &Sources::from_iter([(BufferId(0), pixels)]), &mut screen, false);
    rgb(&screen)
}

#[test]
fn every_orientation_comes_out_upright() {
    // The picture 1 2 3 over 4 5 6, as stored under each of Wayland's eight transforms.
    let stored: [[u32; 6]; 8] = [
        [1, 2, 3, 4, 5, 6],
        [3, 6, 2, 5, 1, 4],
        [6, 5, 4, 3, 2, 1],
        [4, 1, 5, 2, 6, 3],
        [3, 2, 1, 6, 5, 4],
        [1, 4, 2, 5, 3, 6],
        [4, 5, 6, 1, 2, 3],
        [6, 3, 5, 2, 4, 1],
    ];

    for (pixels, transform) in stored.iter().zip(0..) {
        let (orientation, upright) =
            (Orientation { flipped: transform >= 4, quarter_turns: transform % 4 }, Size::new(3, 2));
        let size = orientation.turn_size(upright);
        let buffer = Buffer { size, orientation, ..buffer(0, upright, false) };
        assert_eq!(draw_one(buffer, Pixels::owned(pixels, size).unwrap()), stored[0], "transform {transform}");
    }
}

#[test]
fn scaling_is_bilinear_and_does_not_darken_the_edges() {
    let size = Size::new(2, 1);
    let buffer = Buffer { layer_size: Size::new(4, 1), ..buffer(0, size, false) };
    assert_eq!(draw_one(buffer, Pixels::owned(&[40, 200], size).unwrap()), [40, 80, 160, 200]);
}

#[test]
fn a_file_that_shrinks_draws_as_black_and_is_noticed() {
    let (size, file) = (Size::new(64, 64), tempfile::tempfile().unwrap());
    file.set_len(64 * 64 * 4).unwrap();
    let memory = Arc::new(Mapping::of_file(file.as_fd(), 64 * 64 * 4).unwrap());
    file.set_len(0).unwrap();

    let screen = draw_one(buffer(0, size, false), Pixels::new(memory.clone(), 0, 256, size).unwrap());
    assert!(memory.is_truncated() && screen.iter().all(|pixel| *pixel == 0));
}

/// Any change to one of six layers, effects and animations included.
fn any_change() -> impl Strategy<Value = Change> {
    let (layer, size) =
        (|| (0..6_u64).prop_map(LayerId), || (1..120, 1..120).prop_map(|(width, height)| Size::new(width, height)));
    let scale = || prop_oneof![3 => Just(1.0), 1 => 0.3..2.5];
    let leash = (0.0..1.0_f32, -40..40, scale()).prop_map(|(alpha, x, scale)| {
        let timing = Timing { start: Time::ZERO, duration: Time::from_millis(120) };
        Leash {
            from: Pose { alpha, scale, ..Pose::REST.shifted(x, 9) },
            to: Pose::REST,
            area: Rect::new(9, 9, 99, 99),
            clips: x < 0,
            timing,
        }
    });

    prop_oneof![
        4 => (0..3_u64, any::<bool>()).prop_map(|(id, has_alpha)| Change::Content(Content::Buffer(buffer(id, IMAGE, has_alpha)), vec![IMAGE.into()])),
        2 => any::<u32>().prop_map(|color| Change::Content(Content::Color(color & 0xff_ffff), Vec::new())),
        1 => layer().prop_map(|source| Change::Content(Content::Mirror(source), Vec::new())),
        1 => layer().prop_map(|source| Change::Snapshot { source, area: SCREEN.into(), time: Time::ZERO }),
        4 => (-30.0..120.0, -30.0..120.0, scale(), scale()).prop_map(|(x, y, across, down): (f64, f64, _, _)| Change::Placement(Placement::at(x, y).scaled(across, down))),
        3 => size().prop_map(|size| Change::Crop(Some(size.into()))),
        2 => (0.0..50.0_f32).prop_map(Change::CornerRadius),
        2 => (0.0..30.0_f32).prop_map(Change::Shadow),
        2 => (0.0..24.0_f32).prop_map(Change::Blur),
        1 => prop_oneof![Just(1.0), 0.0..1.0_f32].prop_map(Change::Alpha),
        1 => (-2..3).prop_map(Change::Z),
        1 => prop_oneof![Just(ROOT), layer()].prop_map(|parent| Change::Parent(Some(parent))),
        1 => proptest::option::of(layer()).prop_map(Change::RelativeTo),
        1 => proptest::bool::weighted(0.3).prop_map(Change::Hidden),
        1 => leash.prop_map(|leash| Change::Leash(Some(leash))),
    ]
}

const IMAGE: Size = Size::new(61, 47);

#[test]
fn drawing_only_the_damage_always_equals_a_full_redraw() {
    let frames = vec(vec((0..6_u64, any_change()), 1..6), 1..12);

    check(32, (frames, 0..8_u32, any::<bool>(), any::<bool>()), |(frames, transform, is_scaled, is_write_only)| {
        let (mut scene, orientation) = (scene_with(6, SCREEN), Orientation::from_wire(transform));
        let panel = orientation.turn_size(if is_scaled { Size::new(131, 101) } else { SCREEN });
        let sources =
            (0..3).map(|id| (BufferId(id), Pixels::owned(&noise(IMAGE, id as u32 + 1), IMAGE).unwrap())).collect();
        let (mut screen, stride) = (noise(panel, 7), panel.width as usize);

        for (changes, index) in frames.into_iter().zip(0..) {
            let mut transaction = Transaction::default();
            transaction.set(
                ROOT,
                Change::Display {
                    id: DisplayId::DEFAULT,
                    projection: Projection { size: SCREEN, panel, orientation },
                    mirror_of: None,
                },
            );
            changes.into_iter().for_each(|(layer, change)| _ = transaction.set(LayerId(layer), change));
            scene.apply(transaction);

            let (frame, _) = scene.latch(DisplayId::DEFAULT, Time::from_millis(16 * index)).unwrap();
            draw(&frame.picture, &sources, &frame.damage, &mut Canvas { pixels: &mut screen, stride, is_write_only });

            let mut whole = noise(panel, 8);
            draw(
                &frame.picture,
                &sources,
                &Rect::from(panel).into(),
                &mut Canvas { pixels: &mut whole, stride, is_write_only: false },
            );
            let wrong = rgb(&screen).into_iter().zip(rgb(&whole)).position(|(a, b)| a != b);
            assert_eq!(wrong.map(|at| (at % stride, at / stride)), None, "in frame {index}");
        }
    });
}

//! Both renderers, and the scene's damage and occlusion, against each other and against pixman drawing every layer in full.

use std::cell::RefCell;
use std::os::fd::AsFd;
use std::sync::Arc;

use pixman::{Color, FormatCode, Operation, Solid};
use proptest::collection::vec;
use proptest::prelude::*;

use super::*;
use crate::geometry::{Orientation, Placement, Projection, Rect, Region, Size};
use crate::id::{DisplayId, LayerId};
use crate::scene::{Buffer, Change, Content, Leash, Pose, Scene, Timing, Transaction};
use crate::testing::check;
use crate::time::Time;

const SCREEN: Size = Size::new(150, 140);
const ROOT: LayerId = LayerId(100);

/// How far a channel that GLES draws may be from the CPU's, of 255. Scaled noise is the worst case, as
/// the two round their filters' weights differently.
const TOLERANCE: u8 = 10;

/// Each renderer, with how far it may be from the exact result.
fn renderers() -> [(RefCell<Renderer>, u8); 2] {
    let gpu = Choice::Gles.open(None).expect("Mesa's software driver is installed");
    [(Renderer::new(None).into(), 0), (Renderer::new(gpu.as_ref()).into(), TOLERANCE)]
}

fn draw(renderer: &RefCell<Renderer>, artwork: Artwork<'_>, damage: &Region, pixels: &mut [u32]) {
    let mut renderer = renderer.borrow_mut();
    let stride = artwork.picture.stored_size().width as usize;
    let had_gpu = renderer.gpu().is_some();
    renderer.draw(artwork, damage, &mut Canvas { pixels, stride });
    assert_eq!(renderer.gpu().is_some(), had_gpu, "GLES has failed");
}

/// The index of the pixel with the largest difference in any colour, if that is above the tolerance, and the difference.
fn worst_beyond(tolerance: u8, a: &[u32], b: &[u32]) -> Option<(usize, u8)> {
    assert_eq!(a.len(), b.len());
    let apart = |(a, b): (&u32, &u32)| {
        (0..3).map(|channel| a.to_le_bytes()[channel].abs_diff(b.to_le_bytes()[channel])).max().unwrap()
    };

    a.iter().zip(b).map(apart).enumerate().max_by_key(|(_, by)| *by).filter(|(_, by)| *by > tolerance)
}

/// What an id stands for never changes, in any test.
fn new_id() -> u64 {
    static NEXT: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(10);
    NEXT.fetch_add(1, std::sync::atomic::Ordering::Relaxed)
}

/// Pixels with every alpha, some of them brighter than their alpha allows.
fn noise(size: Size, seed: u32) -> Vec<u32> {
    (0..(size.width * size.height) as u32)
        .map(|index| (index + seed).wrapping_mul(0x9e37_79b1).rotate_left(seed))
        .collect()
}

/// The renderers cut off a pixel that is too bright at different steps, so only these compare under effects.
fn premultiplied_noise(size: Size, seed: u32) -> Vec<u32> {
    let valid = |pixel: u32| u32::from_le_bytes(pixel.to_le_bytes().map(|channel| channel.min((pixel >> 24) as u8)));
    noise(size, seed).into_iter().map(valid).collect()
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
                self.size = size;
                self.has_alpha = has_alpha;
                self.pixels = noise(size, seed);
                return vec![size.into()];
            }
            Edit::Scribble(rect, color) => {
                let is_hit = |index: i32| rect.contains(index % self.size.width, index / self.size.width);
                for (pixel, _) in self.pixels.iter_mut().zip(0..).filter(|(_, index)| is_hit(*index)) {
                    *pixel = color;
                }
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
    let mut scene = Scene::default();
    let mut transaction = Transaction::default();
    transaction
        .create(ROOT, None)
        .set(ROOT, Change::Display { id: DisplayId::DEFAULT, projection: size.into(), mirror_of: None });

    for layer in 0..layers {
        transaction.create(LayerId(layer), Some(ROOT));
    }

    scene.apply(transaction);
    scene
}

fn draw_next_frame(renderer: &RefCell<Renderer>, scene: &mut Scene, sources: &Sources, pixels: &mut [u32]) {
    let (frame, _) = scene.latch(DisplayId::DEFAULT, Time::ZERO).unwrap();
    draw(renderer, Artwork { picture: &frame.picture, sources }, &frame.damage, pixels);
}

fn oracle(sheets: &[Sheet]) -> Vec<u32> {
    let (width, height) = (SCREEN.width as usize, SCREEN.height as usize);
    let mut pixels = vec![0; width * height];
    let mut screen =
        pixman::Image::from_slice_mut(FormatCode::X8R8G8B8, width, height, &mut pixels, width * 4, false).unwrap();

    let mut sheets: Vec<Sheet> = sheets.iter().filter(|sheet| !sheet.is_hidden).cloned().collect();
    sheets.sort_by_key(|sheet| sheet.z);

    for Sheet { at, size, alpha, has_alpha, pixels, .. } in &mut sheets {
        let format = if *has_alpha { FormatCode::A8R8G8B8 } else { FormatCode::X8R8G8B8 };
        let image = pixman::Image::from_slice_mut(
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

#[test]
fn drawing_only_the_damage_matches_pixman_drawing_everything() {
    for (renderer, tolerance) in &renderers() {
        compare_with_pixman(renderer, *tolerance);
    }
}

fn compare_with_pixman(renderer: &RefCell<Renderer>, tolerance: u8) {
    check(24, vec(vec((0..4_usize, edit()), 1..5), 1..12), |frames| {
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

        let mut sheets = [0, 1, 2, 3].map(sheet);
        let mut scene = scene_with(4, SCREEN);
        let mut screen = noise(SCREEN, 7);

        for edits in frames {
            let mut transaction = Transaction::default();
            let mut sources = Sources::default();
            let damage: Vec<_> =
                edits.into_iter().map(|(index, edit)| (index as u64, sheets[index].edit(edit))).collect();

            for (sheet, id) in sheets.iter().zip(0..) {
                let own =
                    damage.iter().filter(|(edited, _)| *edited == id).flat_map(|(_, rects)| rects.clone()).collect();
                let buffer = buffer(new_id(), sheet.size, sheet.has_alpha);
                sources.insert(buffer.id, Image::Memory(Pixels::owned(&sheet.pixels, sheet.size).unwrap()));

                transaction
                    .set(LayerId(id), Change::Content(Content::Buffer(buffer), own))
                    .set(LayerId(id), Change::Placement(Placement::at(sheet.at.0, sheet.at.1)))
                    .set(LayerId(id), Change::Z(sheet.z))
                    .set(LayerId(id), Change::Alpha(f32::from(sheet.alpha) / 255.0))
                    .set(LayerId(id), Change::Hidden(sheet.is_hidden));
            }

            scene.apply(transaction);
            draw_next_frame(renderer, &mut scene, &sources, &mut screen);
            assert_eq!(worst_beyond(tolerance, &screen, &oracle(&sheets)), None);
        }
    });
}

/// Both renderers must give exactly this.
#[track_caller]
fn assert_draws(buffer: Buffer, pixels: Pixels, expected: &[u32]) {
    for (renderer, _) in renderers() {
        let mut scene = scene_with(1, buffer.layer_size);
        let mut transaction = Transaction::default();
        transaction.set(LayerId(0), Change::Content(Content::Buffer(buffer.clone()), Vec::new()));
        scene.apply(transaction);

        let mut screen = noise(buffer.layer_size, 3);
        let sources = Sources::from_iter([(buffer.id, Image::Memory(pixels.clone()))]);
        draw_next_frame(&renderer, &mut scene, &sources, &mut screen);
        assert_eq!(worst_beyond(0, &screen, expected), None, "{buffer:?}");
    }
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
        let orientation = Orientation { flipped: transform >= 4, quarter_turns: transform % 4 };
        let upright = Size::new(3, 2);
        let size = orientation.turn_size(upright);
        let buffer = Buffer { size, orientation, ..buffer(0, upright, false) };
        assert_draws(buffer, Pixels::owned(pixels, size).unwrap(), &stored[0]);
    }
}

#[test]
fn scaling_is_bilinear_and_does_not_darken_the_edges() {
    let size = Size::new(2, 1);
    let buffer = Buffer { layer_size: Size::new(4, 1), ..buffer(0, size, false) };
    assert_draws(buffer, Pixels::owned(&[40, 200], size).unwrap(), &[40, 80, 160, 200]);
}

#[test]
fn a_file_that_shrinks_draws_as_black_and_is_noticed() {
    let size = Size::new(64, 64);
    let file = tempfile::tempfile().unwrap();
    file.set_len(64 * 64 * 4).unwrap();
    let memory = Arc::new(Mapping::of_file(file.as_fd(), 64 * 64 * 4).unwrap());
    file.set_len(0).unwrap();

    assert_draws(buffer(0, size, false), Pixels::new(memory.clone(), 0, 256, size).unwrap(), &[0; 64 * 64]);
    assert!(memory.is_truncated());
}

/// Any change to one of six layers, effects and animations included.
fn any_change() -> impl Strategy<Value = Change> {
    let layer = || (0..6_u64).prop_map(LayerId);
    let size = || (1..120, 1..120).prop_map(|(width, height)| Size::new(width, height));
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
fn drawing_only_the_damage_always_equals_a_full_redraw_by_the_cpu() {
    let renderers = renderers();
    let frames = vec(vec((0..6_u64, any_change()), 1..6), 1..12);

    check(32, (frames, 0..8_u32, any::<bool>()), |(frames, transform, is_scaled)| {
        let mut scene = scene_with(6, SCREEN);
        let orientation = Orientation::from_wire(transform);
        let panel = orientation.turn_size(if is_scaled { Size::new(131, 101) } else { SCREEN });

        let sources = (0..3)
            .map(|id| {
                (BufferId(id), Image::Memory(Pixels::owned(&premultiplied_noise(IMAGE, id as u32 + 1), IMAGE).unwrap()))
            })
            .collect();
        let mut screens = [noise(panel, 7), noise(panel, 7)];
        let stride = panel.width as usize;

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
            for (layer, change) in changes {
                transaction.set(LayerId(layer), change);
            }

            scene.apply(transaction);

            let (frame, _) = scene.latch(DisplayId::DEFAULT, Time::from_millis(16 * index)).unwrap();
            let artwork = Artwork { picture: &frame.picture, sources: &sources };
            let mut whole = noise(panel, 8);
            draw(&renderers[0].0, artwork, &Rect::from(panel).into(), &mut whole);

            for ((renderer, tolerance), screen) in renderers.iter().zip(&mut screens) {
                draw(renderer, artwork, &frame.damage, screen);
                let wrong = worst_beyond(*tolerance, screen, &whole).map(|(at, by)| (at % stride, at / stride, by));
                assert_eq!(wrong, None, "in frame {index}, with a tolerance of {tolerance}");
            }
        }
    });
}

//! Nearly right requests to linux-dmabuf and linux-drm-syncobj. Numbers picked blindly would never make a buffer.

use std::os::fd::{AsFd, OwnedFd};

use anyhow::{Result, ensure};
use smithay::backend::drm::DrmDeviceFd;
use smithay::reexports::drm::buffer::DrmFourcc;
use smithay::reexports::drm::control::Device;
use wayland_client::protocol::wl_buffer::WlBuffer;
use wayland_protocols::wp::linux_dmabuf::zv1::client::zwp_linux_buffer_params_v1::Flags;

use crate::dice::{Dice, NUMBERS, fuzz};
use crate::stage::{App, Image, Stage};

const FORMATS: [DrmFourcc; 5] =
    [DrmFourcc::Argb8888, DrmFourcc::Rgb565, DrmFourcc::Nv12, DrmFourcc::Yuyv, DrmFourcc::R8];

struct Monkey<'a> {
    dice: Dice,
    stage: Stage,
    card: &'a DrmDeviceFd,
    image: &'a Image,
    /// Of every kind, for where one kind is wanted.
    files: &'a [OwnedFd],
    buffers: Vec<WlBuffer>,
    point: u32,
}

pub fn run(card: &DrmDeviceFd) -> Result<()> {
    let image = Image::new(card, (64, 64), 0xff_0000)?;
    let files = [
        image.file.try_clone()?,
        card.syncobj_to_fd(card.create_syncobj(false)?, false)?,
        std::io::pipe()?.0.into(),
        tempfile::tempfile().inspect(|file| _ = file.set_len(1 << 20))?.into(),
    ];

    for format in NUMBERS {
        expect_refusal(card, &image, 64, format as u32)?;
    }

    expect_refusal(card, &image, 16_384, DrmFourcc::Xrgb8888 as u32)?;

    fuzz(60, |seed| {
        let stage = Stage::new(card).expect("a compositor");
        let buffers = vec![stage.buffer(&image)];
        let mut monkey = Monkey { dice: Dice::new(seed), stage, card, image: &image, files: &files, buffers, point: 0 };

        // Some get well under way before they do anything wrong.
        for _ in 0..monkey.dice.below(2) * monkey.dice.below(8) {
            monkey.point += 1;
            monkey.stage.show(&monkey.buffers[0], monkey.point);
            _ = card.syncobj_timeline_signal(&monkey.stage.handles[..1], &[monkey.point.div_ceil(2).into()]);
        }

        for _ in 0..40 {
            monkey.step();
            if monkey.stage.queue.roundtrip(&mut App).is_err() {
                break;
            }
        }
    });
    Ok(())
}

fn expect_refusal(card: &DrmDeviceFd, image: &Image, width: i32, format: u32) -> Result<()> {
    let mut stage = Stage::new(card)?;
    let params = stage.dmabufs.create_params(&stage.events, ());
    image.add_to(&params, &image.file, |number| number);

    card.syncobj_timeline_signal(&stage.handles[..1], &[1])?;
    stage.show(&params.create_immed(width, 64, format, Flags::empty(), &stage.events, ()), 1);
    ensure!(stage.queue.roundtrip(&mut App).is_err(), "a buffer of format {format:x} and width {width} was taken");
    Ok(())
}

fn alter(dice: &mut Dice, number: u32) -> u32 {
    if dice.one_in(24) { *dice.pick(&NUMBERS) as u32 } else { number }
}

impl Monkey<'_> {
    fn step(&mut self) {
        let Self { dice, stage, .. } = self;
        let Stage { surface, events, sync, syncs, dmabufs, timelines, handles, .. } = stage;

        match dice.below(40) {
            0..10 => {
                self.point += 1;
                stage.show(dice.pick(&self.buffers), alter(dice, self.point));
            }
            10..16 => {
                _ = self.card.syncobj_timeline_signal(&[*dice.pick(handles)], &[self.point.into()]);
            }
            16..25 => self.make_buffer(),
            25 => sync.set_acquire_point(dice.pick(timelines), alter(dice, 0), alter(dice, self.point)),
            26 => sync.set_release_point(dice.pick(timelines), alter(dice, 0), alter(dice, self.point)),
            27 => timelines[dice.below(2)] = syncs.import_timeline(dice.pick(self.files).as_fd(), events, ()),
            28 => dice.pick(timelines).destroy(),
            29 | 30 => sync.destroy(),
            31 => *sync = syncs.get_surface(surface, events, ()),
            32 => dice.pick(&self.buffers).destroy(),
            33 => surface.attach(Some(dice.pick(&self.buffers)).filter(|_| dice.one_in(2)), 0, 0),
            34 => surface.commit(),
            35 => surface.set_buffer_scale(alter(dice, 2) as i32),
            36 => {
                dmabufs.get_surface_feedback(surface, events, ());
            }
            37 => dmabufs.get_surface_feedback(surface, events, ()).destroy(),
            38 => {
                dmabufs.get_default_feedback(events, ());
            }
            _ => surface.destroy(),
        }
    }

    fn make_buffer(&mut self) {
        let Self { dice, stage, image, .. } = self;
        let params = stage.dmabufs.create_params(&stage.events, ());

        for _ in 0..alter(dice, 1).min(5) {
            let file = if dice.one_in(8) { dice.pick(self.files) } else { &image.file };
            image.add_to(&params, file, |number| alter(dice, number));
        }

        for _ in 0..alter(dice, 1).min(2) {
            let (width, height, format, flags) = image.shape(|number| alter(dice, number));
            let format = if dice.one_in(4) { *dice.pick(&FORMATS) as u32 } else { format };
            if dice.one_in(2) {
                params.create(width, height, format, flags);
            } else {
                self.buffers.push(params.create_immed(width, height, format, flags, &stage.events, ()));
            }
        }
    }
}

//! A window's layout, which the compositor describes in parts.

use fanlight_protocol::client::fanlight_window_v1::Event as Message;
use fanlight_protocol::{
    ActivityType, Configuration, Frames, Insets, InsetsSource, InsetsTypes, Rect, Size, WindowInsets, WindowingMode,
};

#[derive(Clone, Default)]
pub(crate) struct Layout {
    pub frames: Frames,
    pub configuration: Configuration,
    pub insets: WindowInsets,
}

impl Layout {
    pub(super) fn take_part(&mut self, part: Message) {
        match part {
            Message::Frames {
                left,
                top,
                right,
                bottom,
                parent_left,
                parent_top,
                parent_right,
                parent_bottom,
                display_left,
                display_top,
                display_right,
                display_bottom,
                buffer_width,
                buffer_height,
            } => {
                self.frames.frame = Rect::new(left, top, right, bottom);
                self.frames.parent_frame = Rect::new(parent_left, parent_top, parent_right, parent_bottom);
                self.frames.display_frame = Rect::new(display_left, display_top, display_right, display_bottom);
                self.frames.buffer_size = Size::new(buffer_width, buffer_height);
            }
            Message::Configuration {
                display,
                left,
                top,
                right,
                bottom,
                max_width,
                max_height,
                windowing_mode,
                activity_type,
                density,
                rotation,
            } => {
                let configuration = &mut self.configuration;
                configuration.display = display;
                configuration.density = density;
                configuration.rotation = (rotation % 4) as u8;
                configuration.bounds = Rect::new(left, top, right, bottom);
                configuration.max_bounds = Size::new(max_width, max_height).into();
                configuration.windowing_mode = WindowingMode::from_wire(windowing_mode).unwrap_or_default();
                configuration.activity_type = ActivityType::from_wire(activity_type).unwrap_or_default();
            }
            Message::Insets { controls, requested_visible } => {
                self.insets.sources.clear();
                self.insets.controls = InsetsTypes::from_bits_truncate(controls);
                self.insets.requested_visible = InsetsTypes::from_bits_truncate(requested_visible);
            }
            Message::InsetsSource {
                insets_type,
                visible,
                left,
                top,
                right,
                bottom,
                inset_left,
                inset_top,
                inset_right,
                inset_bottom,
            } => {
                let kind = InsetsTypes::from_bits_truncate(insets_type);
                let frame = Rect::new(left, top, right, bottom);
                let insets = Insets::new(inset_left, inset_top, inset_right, inset_bottom);
                self.insets.sources.push(InsetsSource::new(kind, visible != 0, frame, insets));
            }
            _ => {}
        }
    }
}

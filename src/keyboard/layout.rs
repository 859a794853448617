use std::fs::File;
use std::os::fd::OwnedFd;
use std::os::unix::fs::FileExt;

use smithay::input::keyboard::xkb;

use crate::input::Keymap;

const MAX_KEYMAP_BYTES: u32 = 1 << 20;

/// A layout in xkb's terms. What is left empty comes from `XKB_DEFAULT_*`, or is the US default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LayoutNames {
    pub model: String,
    pub layout: String,
    pub variant: String,
    pub options: String,
}

/// A compiled keymap, with the text that clients compile it from.
#[derive(Clone)]
pub struct Layout {
    keymap: xkb::Keymap,
    text: Keymap,
}

impl Layout {
    pub fn from_names(names: &LayoutNames) -> Result<Self, String> {
        let LayoutNames { model, layout, variant, options } = names;
        let unknown = || {
            format!(
                "xkb has no keyboard layout {layout:?} with variant {variant:?}; see xkeyboard-config(7), and check that xkb-data is installed"
            )
        };

        if [model, layout, variant, options].iter().any(|name| name.contains('\0')) {
            return Err(unknown());
        }

        let options = Some(options.clone()).filter(|options| !options.is_empty());
        let keymap =
            xkb::Keymap::new_from_names(&context(), "", model, layout, variant, options, xkb::COMPILE_NO_FLAGS);
        keymap.map(Self::new).ok_or_else(unknown)
    }

    pub fn from_text(text: String) -> Result<Self, String> {
        let keymap = xkb::Keymap::new_from_string(&context(), text, xkb::KEYMAP_FORMAT_TEXT_V1, xkb::COMPILE_NO_FLAGS);
        keymap.map(Self::new).ok_or_else(|| "the keymap does not compile".into())
    }

    /// Reads a keymap as Wayland passes it. It is copied, not mapped, as its sender could shrink it.
    pub fn from_fd(fd: OwnedFd, size: u32) -> Result<Self, String> {
        if size > MAX_KEYMAP_BYTES {
            return Err(format!("a keymap can have {MAX_KEYMAP_BYTES} bytes, not {size}"));
        }

        let mut bytes = vec![0; size as usize];
        File::from(fd).read_at(&mut bytes, 0).map_err(|error| format!("the keymap cannot be read: {error}"))?;
        let text = bytes.split(|byte| *byte == 0).next().unwrap_or_default();
        Self::from_text(String::from_utf8_lossy(text).into_owned())
    }

    fn new(keymap: xkb::Keymap) -> Self {
        Self { text: keymap.get_as_string(xkb::KEYMAP_FORMAT_TEXT_V1).into(), keymap }
    }

    pub(super) fn keymap(&self) -> &xkb::Keymap {
        &self.keymap
    }

    pub(super) fn text(&self) -> Keymap {
        self.text.clone()
    }

    /// What a key means in the first layout with nothing held, so shortcuts survive a layout switch.
    pub(super) fn base_keysym(&self, code: u32) -> u32 {
        self.keymap.key_get_syms_by_level(keycode(code), 0, 0).first().map_or(0, |keysym| keysym.raw())
    }
}

fn context() -> xkb::Context {
    let mut context = xkb::Context::new(xkb::CONTEXT_NO_FLAGS);
    context.set_log_level(xkb::LogLevel::Critical);
    context
}

/// xkb keeps X11's numbering, which starts 8 above evdev's.
pub(super) fn keycode(evdev: u32) -> xkb::Keycode {
    xkb::Keycode::new(evdev + 8)
}

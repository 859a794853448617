//! One of our windows on the X server, and sending it pixels.

use std::sync::Arc;

use anyhow::{Context, Result};
use x11rb::connection::{Connection, RequestConnection};
use x11rb::properties::WmSizeHints;
use x11rb::protocol::Event;
use x11rb::protocol::present::{self, ConnectionExt as _};
use x11rb::protocol::xinput::{self, ConnectionExt as _, XIEventMask};
use x11rb::protocol::xproto::{
    self, AtomEnum, ConnectionExt as _, CreateGCAux, CreateWindowAux, EventMask, ImageFormat, PropMode, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use super::Link;
use crate::backend::headless::MemoryScreen;
use crate::backend::{Host, Painter, Screen, ScreenInfo};
use crate::geometry::{MAX_SIDE, Mode, Rect, Size};
use crate::id::{BufferId, ScreenId};
use crate::scene::Pacing;

const DEPTH: u8 = 24;

/// More than the rest of a PutImage request takes.
const HEADER_BYTES: usize = 64;

pub(super) struct Window {
    pub id: xproto::Window,
    pub screen: ScreenId,
    index: usize,
    info: ScreenInfo,
    /// Its size was given on the command line, so the host has no say in that or in its scale.
    is_fixed: bool,
}

impl Window {
    pub fn open(link: &Arc<Link>, host: &mut impl Host, index: usize, fixed: Option<Mode>) -> Result<Self> {
        let scale = if fixed.is_some() { 1.0 } else { link.scale() };
        let info = ScreenInfo::of_window(index, fixed.unwrap_or_default(), scale, link.pacing);
        let id = create(link, info.mode.size, fixed.is_some())?;

        let context = link.connection.generate_id()?;
        link.connection.create_gc(context, id, &CreateGCAux::new())?;
        let screen = WindowScreen { link: link.clone(), id, context, memory: MemoryScreen::default(), is_bare: true };

        let screen = host.add_screen(info.clone(), Box::new(screen))?;
        Ok(Self { id, screen, index, info, is_fixed: fixed.is_some() })
    }

    pub fn follow(&mut self, event: &Event, host: &mut impl Host) {
        match event {
            Event::ConfigureNotify(change) if change.window == self.id && !self.is_fixed => {
                let size = Size::new(i32::from(change.width).min(MAX_SIDE), i32::from(change.height).min(MAX_SIDE));
                if size != self.info.mode.size {
                    self.info = ScreenInfo::of_window(
                        self.index,
                        Mode { size, ..self.info.mode },
                        self.info.scale,
                        self.info.pacing,
                    );
                    host.change_screen(self.screen, self.info.clone());
                }
            }
            Event::Expose(exposure) if exposure.window == self.id && exposure.count == 0 => host.repaint(self.screen),
            Event::PresentCompleteNotify(frame) if frame.window == self.id => host.flipped(self.screen, host.now()),
            _ => {}
        }
    }
}

fn ask_for_input(connection: &RustConnection, window: xproto::Window) -> Result<()> {
    use XIEventMask as Mask;
    let keyboard = Mask::KEY_PRESS | Mask::KEY_RELEASE | Mask::FOCUS_OUT;
    let pointer = Mask::BUTTON_PRESS | Mask::BUTTON_RELEASE | Mask::MOTION | Mask::ENTER | Mask::LEAVE;
    let touch = Mask::TOUCH_BEGIN | Mask::TOUCH_UPDATE | Mask::TOUCH_END;

    let mask =
        xinput::EventMask { deviceid: xinput::Device::ALL_MASTER.into(), mask: vec![keyboard | pointer | touch] };
    connection.xinput_xi_select_events(window, &[mask])?;
    Ok(())
}

fn create(Link { connection, root, atoms, pacing }: &Link, size: Size, is_fixed: bool) -> Result<xproto::Window> {
    // We draw the cursor, so the host's is an empty one.
    let id = connection.generate_id()?;
    let pixmap = connection.generate_id()?;
    let cursor = connection.generate_id()?;
    let eraser = connection.generate_id()?;

    connection.create_pixmap(1, pixmap, *root, 1, 1)?;
    connection.create_gc(eraser, pixmap, &CreateGCAux::new().foreground(0))?;
    connection.poly_point(xproto::CoordMode::ORIGIN, pixmap, eraser, &[xproto::Point::default()])?;
    connection.create_cursor(cursor, pixmap, pixmap, 0, 0, 0, 0, 0, 0, 0, 0)?;

    let attributes =
        CreateWindowAux::new().cursor(cursor).event_mask(EventMask::EXPOSURE | EventMask::STRUCTURE_NOTIFY);
    let (width, height) = (size.width as u16, size.height as u16);
    connection
        .create_window(DEPTH, id, *root, 0, 0, width, height, 0, WindowClass::INPUT_OUTPUT, 0, &attributes)?
        .check()
        .context("the X server refuses our window; it must run at a depth of 24")?;

    connection.change_property8(PropMode::REPLACE, id, AtomEnum::WM_NAME, AtomEnum::STRING, b"Fanlight")?;
    connection.change_property8(
        PropMode::REPLACE,
        id,
        AtomEnum::WM_CLASS,
        AtomEnum::STRING,
        b"fanlight\0fanlight\0",
    )?;

    connection.change_property32(
        PropMode::REPLACE,
        id,
        atoms.WM_PROTOCOLS,
        AtomEnum::ATOM,
        &[atoms.WM_DELETE_WINDOW],
    )?;

    let limit = is_fixed.then_some((size.width, size.height));
    WmSizeHints { min_size: limit, max_size: limit, ..WmSizeHints::new() }.set_normal_hints(connection, id)?;
    if *pacing == Pacing::Host {
        connection.present_select_input(connection.generate_id()?, id, present::EventMask::COMPLETE_NOTIFY)?;
    }

    ask_for_input(connection, id)?;
    connection.map_window(id)?;
    Ok(id)
}

struct WindowScreen {
    link: Arc<Link>,
    id: xproto::Window,
    context: xproto::Gcontext,
    memory: MemoryScreen,
    /// The server has thrown the window's contents away.
    is_bare: bool,
}

impl WindowScreen {
    fn send(&self, rect: Rect, stride: usize) -> Result<()> {
        let connection = &self.link.connection;
        let pixels = self.memory.pixels().unwrap_or_default();
        let rows_at_once = (connection.maximum_request_bytes() - HEADER_BYTES) / (rect.width() as usize * 4);

        for top in (rect.top..rect.bottom).step_by(rows_at_once.max(1)) {
            let rows = pixels.chunks(stride).take(rect.bottom as usize).skip(top as usize).take(rows_at_once);
            let band: Vec<&[u32]> = rows.map(|row| &row[rect.left as usize..rect.right as usize]).collect();

            let width = rect.width() as u16;
            let height = band.len() as u16;
            let x = rect.left as i16;
            let y = top as i16;
            let words = band.concat();
            let bytes = bytemuck::cast_slice(&words);
            connection.put_image(ImageFormat::Z_PIXMAP, self.id, self.context, width, height, x, y, 0, DEPTH, bytes)?;
        }
        Ok(())
    }
}

impl Screen for WindowScreen {
    fn show(&mut self, painter: Painter<'_>) -> Result<Vec<BufferId>> {
        let whole = Rect::from(painter.size());
        let changed =
            if std::mem::take(&mut self.is_bare) { vec![whole] } else { painter.damage.within(whole).collect() };

        self.memory.show(painter)?;
        for rect in changed {
            self.send(rect, whole.width() as usize)?;
        }

        if self.link.pacing == Pacing::Host {
            // This asks for word of the monitor's next refresh.
            self.link.connection.present_notify_msc(self.id, 0, 0, 1, 0)?;
        }

        self.link.connection.flush()?;
        Ok(Vec::new())
    }

    fn reset(&mut self) {
        self.is_bare = true;
    }
}

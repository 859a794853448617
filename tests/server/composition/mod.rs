//! Layers, transactions, timing, animation, rotation and capture.

mod animation;
mod capture;
mod layers;
mod rotation;
mod sync;
mod timing;
mod transactions;

use std::rc::Rc;

use fanlight_client::{Activity, Layer, LayerEdit, Rect, Transaction, Window};

use crate::rig::Rig;
use crate::rig::app::App;

const RED: u32 = 0xff_0000;
const GREEN: u32 = 0x00_ff00;
const BLUE: u32 = 0x00_00ff;
const WHITE: u32 = 0xff_ffff;

/// An app with a white window over the whole display.
struct Stage<'a> {
    app: App<'a>,
    window: Rc<Window>,
    _activity: Activity,
}

impl<'a> Stage<'a> {
    fn new(rig: &'a Rig) -> Self {
        let app = rig.app("app");
        let (activity, window) = app.start("stage", WHITE);
        Self { app, window, _activity: activity }
    }

    /// A square of 100 by 100.
    fn square(&self, color: u32, x: f32, y: f32) -> Layer {
        let layer = self.window.create_layer().unwrap();
        self.edit(&layer, |edit| edit.color(color).crop(Some(Rect::new(0, 0, 100, 100))).position(x, y));
        layer
    }

    fn edit<'l>(&self, layer: &'l Layer, change: impl for<'t> FnOnce(LayerEdit<'t, 'l>) -> LayerEdit<'t, 'l>) {
        let mut transaction = Transaction::new();
        change(transaction.edit(layer));
        self.app.session.apply(transaction).unwrap();
        self.app.settle();
        self.app.news();
    }
}

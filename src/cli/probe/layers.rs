//! The probe's layers and transactions.

use std::time::Duration;

use anyhow::{Result, bail};
use fanlight_client::{Event, Image, Layer, LayerEdit, Progress, Rect, Size, Transaction};
use serde::Deserialize;
use serde_json::{Value, json};

use super::command::Color;
use super::{Probe, Thing};
use crate::clock::Clock;

pub(super) const COMMANDS: [&str; 4] = ["layer", "export", "transaction", "animate"];

#[derive(Debug, Deserialize)]
#[serde(tag = "cmd", rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Command {
    Layer { name: String, window: Option<String>, import: Option<String> },
    Export { name: String },
    Transaction { name: Option<String>, edits: Vec<Edit>, delay_ms: Option<u32> },
    Animate { name: String },
}

/// JSON has no way to write what is not finite, so a number may also be text, such as "nan".
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Value")]
struct Number(f32);

impl TryFrom<Value> for Number {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let number = value.as_f64().map(|number| number as f32).or_else(|| value.as_str()?.parse().ok());
        number.map(Self).ok_or_else(|| format!("{value} is not a number"))
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Edit {
    layer: String,
    /// An empty name is none.
    parent: Option<String>,
    z: Option<i32>,
    relative_to: Option<String>,
    position: Option<[Number; 2]>,
    scale: Option<[Number; 2]>,
    crop: Option<Rect>,
    alpha: Option<Number>,
    visible: Option<bool>,
    corner_radius: Option<Number>,
    shadow: Option<Number>,
    blur: Option<Number>,
    secure: Option<bool>,
    color: Option<Color>,
    /// With one, the colour fills a buffer of this size.
    size: Option<Size>,
    mirror: Option<String>,
}

impl Probe {
    pub(super) fn execute_for_layers(&mut self, command: Command) -> Result<Value> {
        match command {
            Command::Layer { name, window, import } => {
                self.check_unused(&name)?;
                let layer = match (window, import) {
                    (None, None) => self.session.create_layer()?,
                    (Some(window), None) => self.window(&window)?.window.create_layer()?,
                    (None, Some(handle)) => self.session.import_layer(&handle)?,
                    (Some(_), Some(_)) => {
                        bail!("give `window` or `import`, and set an imported layer's parent in a transaction")
                    }
                };

                let result = json!({ "id": layer.number() });
                self.things.insert(name, Thing::Layer(layer));
                return Ok(result);
            }
            Command::Export { name } => return Ok(json!({ "handle": self.layer(&name)?.export()? })),
            Command::Animate { name } => self.window(&name)?.window.request_animation_frame(),
            Command::Transaction { name, edits, delay_ms } => {
                let images = edits.iter().map(|edit| self.image_for(edit)).collect::<Result<Vec<_>>>()?;
                let mut transaction = Transaction::new();
                for (edit, image) in edits.iter().zip(&images) {
                    self.fill(transaction.edit(self.layer(&edit.layer)?), edit, image.as_ref())?;
                }

                if let Some(delay) = delay_ms {
                    transaction.present_at(Clock::Monotonic.now() + Duration::from_millis(delay.into()));
                }

                let id = self.session.apply(transaction)?;
                self.transactions.insert(id, name);
            }
        }
        Ok(json!({}))
    }

    /// The line for a transaction's event.
    pub(super) fn follow_transaction(&mut self, event: &Event) -> Option<Value> {
        let Event::Transaction(id, progress) = event else { return None };
        let name = if *progress == Progress::Committed {
            self.transactions.get(id).cloned()
        } else {
            self.transactions.remove(id)
        };

        Some(match progress {
            Progress::Committed => json!({ "event": "committed", "name": name }),
            Progress::Presented(time) => {
                json!({ "event": "presented", "name": name, "time_ns": time.as_nanos() as u64 })
            }
            Progress::Refused(refusal) => {
                json!({ "event": "refused", "name": name, "code": refusal.code as i32, "error": refusal.to_string() })
            }
            _ => json!({ "event": "discarded", "name": name }),
        })
    }

    fn layer(&self, name: &str) -> Result<&Layer> {
        match self.things.get(name) {
            Some(Thing::Layer(layer)) => Ok(layer),
            _ => bail!("no layer is named {name:?}"),
        }
    }

    fn image_for(&self, edit: &Edit) -> Result<Option<Image>> {
        let Some((size, Color(color))) = edit.size.zip(edit.color) else { return Ok(None) };
        let mut image = self.session.create_image(size)?;
        image.canvas().fill(color);
        Ok(Some(image))
    }

    fn fill<'a>(&'a self, mut target: LayerEdit<'_, 'a>, edit: &Edit, image: Option<&'a Image>) -> Result<()> {
        if let Some(parent) = &edit.parent {
            target = target.parent((!parent.is_empty()).then(|| self.layer(parent)).transpose()?);
        }

        target = match (&edit.relative_to, edit.z) {
            (Some(other), z) => target.relative_z(self.layer(other)?, z.unwrap_or_default()),
            (None, Some(z)) => target.z(z),
            (None, None) => target,
        };

        target = match (image, edit.color, &edit.mirror) {
            (Some(image), ..) => target.image(Some(image)),
            (_, Some(Color(color)), _) => target.color(color),
            (.., Some(source)) => target.mirror(self.layer(source)?),
            _ => target,
        };

        if let Some([x, y]) = edit.position {
            target = target.position(x.0, y.0);
        }
        if let Some([x, y]) = edit.scale {
            target = target.scale(x.0, y.0);
        }
        if let Some(crop) = edit.crop {
            target = target.crop((crop != Rect::EMPTY).then_some(crop));
        }
        if let Some(Number(alpha)) = edit.alpha {
            target = target.alpha(alpha);
        }
        if let Some(Number(radius)) = edit.corner_radius {
            target = target.corner_radius(radius);
        }
        if let Some(Number(length)) = edit.shadow {
            target = target.shadow(length);
        }
        if let Some(Number(radius)) = edit.blur {
            target = target.background_blur(radius);
        }
        if let Some(is_visible) = edit.visible {
            target = target.visible(is_visible);
        }
        if let Some(is_secure) = edit.secure {
            target.secure(is_secure);
        }
        Ok(())
    }
}

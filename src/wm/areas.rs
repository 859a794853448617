//! Display areas: runs of adjacent layers, grouped so that one effect can apply to a whole group.

use std::ops::RangeInclusive;

use super::WindowManager;
use super::policy::Policy;
use super::tree::Container;
use crate::id::{AreaId, DisplayId};
use crate::scene::Change;

const TOKENS: &str = "Leaf";
const TASKS: &str = "DefaultTaskDisplayArea";
const IME: &str = "ImeContainer";

/// A name, and the test for the layers that it covers.
type Feature = (&'static str, fn(i32) -> bool);

/// Android's default features, outermost first.
const FEATURES: [Feature; 5] = [
    ("WindowedMagnification", |layer| layer <= 31),
    ("HideDisplayCutout", |layer| !matches!(layer, 15 | 17 | 24 | 25 | 36)),
    ("OneHanded", |layer| !matches!(layer, 24 | 25 | 33 | 36)),
    ("FullscreenMagnification", |layer| !matches!(layer, 13 | 14 | 24 | 25 | 28 | 32 | 36)),
    ("ImePlaceholder", |layer| Policy::IME_LAYERS.contains(&layer)),
];

#[derive(Debug)]
pub struct DisplayArea {
    /// The feature that it stands for, or the kind of leaf that it is.
    pub name: &'static str,
    pub layers: RangeInclusive<i32>,
}

impl DisplayArea {
    pub fn holds_tasks(&self) -> bool {
        self.name == TASKS
    }
}

impl WindowManager {
    /// Builds a display's areas, and returns the innermost one for each layer.
    pub(super) fn build_areas(&mut self, display: DisplayId) -> Vec<AreaId> {
        let mut leaves = Vec::new();

        // The areas that the previous layer is in, outermost first.
        let mut open: Vec<AreaId> = Vec::new();

        for layer in 0..=Policy::TOP_LAYER {
            let leaf = match layer {
                Policy::APPLICATION_LAYER => TASKS,
                _ if Policy::IME_LAYERS.contains(&layer) => IME,
                _ => TOKENS,
            };

            let features = FEATURES.iter().filter(|(_, covers)| covers(layer)).map(|(name, _)| *name);
            let path: Vec<&str> = features.chain([leaf]).collect();

            let shared = open.iter().zip(&path).take_while(|(area, name)| self.areas[**area].name == **name).count();
            open.truncate(shared);
            for area in &open {
                self.areas[*area].layers = *self.areas[*area].layers.start()..=layer;
            }

            for name in &path[shared..] {
                let parent = open.last().map_or(Container::Display(display), |area| Container::Area(*area));
                let area = self.areas.insert(DisplayArea { name, layers: layer..=layer });
                self.tree.push(Container::Area(area), parent);
                self.tree.set(Container::Area(area), Change::Z(layer));
                open.push(area);
            }

            leaves.extend(open.last());
        }
        leaves
    }

    /// Removes the areas under a container, which must hold nothing else by now.
    pub(super) fn remove_areas(&mut self, container: Container) {
        for child in self.tree.children(container).to_vec() {
            if let Container::Area(area) = child {
                self.remove_areas(child);
                self.tree.remove(child);
                self.areas.remove(area);
            }
        }
    }
}

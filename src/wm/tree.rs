//! The container tree: who holds whom, each container's layer, and the configuration that flows down.

use fanlight_protocol::{ActivityType, Configuration, WindowingMode};
use rustc_hash::FxHashMap;

use super::window::WindowState;
use crate::geometry::Rect;
use crate::id::{AreaId, Arena, Counter, DisplayId, FragmentId, LayerId, TaskId, TokenId, WindowId};
use crate::scene::{Change, Transaction};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Container {
    Root,
    Display(DisplayId),
    Area(AreaId),
    Task(TaskId),
    /// A `TaskFragment`: one half of a task.
    Fragment(FragmentId),
    /// A `WindowToken`, or the `ActivityRecord` that is a kind of one.
    Token(TokenId),
    Window(WindowId),
}

/// The parts of the configuration that a container sets for itself and all that it holds.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Overrides {
    pub bounds: Option<Rect>,
    pub windowing_mode: Option<WindowingMode>,
    pub activity_type: Option<ActivityType>,
    pub density: Option<u32>,
    pub rotation: Option<u8>,
}

#[derive(Debug)]
struct Node {
    parent: Option<Container>,
    /// Bottom to top.
    children: Vec<Container>,
    layer: LayerId,
    overrides: Overrides,
}

#[derive(Debug)]
pub(super) struct Tree {
    nodes: FxHashMap<Container, Node>,
    layer_ids: Counter,
    /// Keeps the scene's layers in the shape of this tree.
    pub transaction: Transaction,
}

impl Tree {
    pub fn new() -> Self {
        let root = Node { parent: None, children: Vec::new(), layer: LayerId(0), overrides: Overrides::default() };
        Self {
            nodes: FxHashMap::from_iter([(Container::Root, root)]),
            // The even ids are left to clients' surfaces.
            layer_ids: Counter::new(1, 2),
            transaction: Transaction::default(),
        }
    }

    /// A layer that is no container's own: a window's surface, or a dim.
    pub fn create_layer(&mut self, parent: Container) -> LayerId {
        let layer = self.layer_ids.issue();
        let parent = Some(self.layer(parent)).filter(|_| parent != Container::Root);
        self.transaction.create(layer, parent);
        layer
    }

    pub fn insert(&mut self, container: Container, parent: Container, index: usize) {
        let layer = self.create_layer(parent);
        self.nodes.insert(
            container,
            Node { parent: Some(parent), children: Vec::new(), layer, overrides: Overrides::default() },
        );
        self.node_mut(parent).children.insert(index, container);
    }

    pub fn push(&mut self, container: Container, parent: Container) {
        self.insert(container, parent, self.children(parent).len());
    }

    /// Moves a container. `index` counts the new siblings without it.
    pub fn relocate(&mut self, container: Container, parent: Container, index: usize) {
        self.unlink(container);
        self.node_mut(parent).children.insert(index, container);
        self.node_mut(container).parent = Some(parent);

        if parent != Container::Root {
            self.set(container, Change::Parent(Some(self.layer(parent))));
        }
    }

    /// Removes a container that holds nothing.
    pub fn remove(&mut self, container: Container) {
        debug_assert!(self.children(container).is_empty());
        self.unlink(container);
        self.transaction.remove(self.nodes[&container].layer);
        self.nodes.remove(&container);
    }

    pub fn set(&mut self, container: Container, change: Change) {
        self.transaction.set(self.nodes[&container].layer, change);
    }

    pub fn layer(&self, container: Container) -> LayerId {
        self.nodes[&container].layer
    }

    pub fn parent(&self, container: Container) -> Option<Container> {
        self.nodes.get(&container)?.parent
    }

    pub fn children(&self, container: Container) -> &[Container] {
        self.nodes.get(&container).map_or(&[], |node| &node.children)
    }

    pub fn child_windows(&self, container: Container) -> impl DoubleEndedIterator<Item = WindowId> + use<'_> {
        self.children(container)
            .iter()
            .filter_map(|child| if let Container::Window(id) = child { Some(*id) } else { None })
    }

    pub fn child_tokens(&self, container: Container) -> impl DoubleEndedIterator<Item = TokenId> + use<'_> {
        self.children(container)
            .iter()
            .filter_map(|child| if let Container::Token(id) = child { Some(*id) } else { None })
    }

    pub fn child_tasks(&self, container: Container) -> impl DoubleEndedIterator<Item = TaskId> + use<'_> {
        self.children(container)
            .iter()
            .filter_map(|child| if let Container::Task(id) = child { Some(*id) } else { None })
    }

    pub fn display_of(&self, container: Container) -> DisplayId {
        let mut lineage = std::iter::successors(Some(container), |held| self.parent(*held));
        lineage
            .find_map(|held| if let Container::Display(id) = held { Some(id) } else { None })
            .unwrap_or(DisplayId::DEFAULT)
    }

    pub fn overrides_mut(&mut self, container: Container) -> &mut Overrides {
        &mut self.node_mut(container).overrides
    }

    /// The parent's configuration, with this container's overrides on top.
    pub fn configuration(&self, container: Container) -> Configuration {
        let Some(node) = self.nodes.get(&container) else { return Configuration::default() };
        let mut full = node.parent.map(|parent| self.configuration(parent)).unwrap_or_default();

        full.bounds = node.overrides.bounds.unwrap_or(full.bounds);
        full.windowing_mode = node.overrides.windowing_mode.unwrap_or(full.windowing_mode);
        full.activity_type = node.overrides.activity_type.unwrap_or(full.activity_type);
        full.density = node.overrides.density.unwrap_or(full.density);

        full.rotation = node.overrides.rotation.unwrap_or(full.rotation);
        if let Container::Display(id) = container {
            full.display = id.0 as u32;
            full.max_bounds = full.bounds;
        }
        full
    }

    /// The windows under a container from bottom to top, leaving out the tasks that are not wanted.
    pub fn windows_in(
        &self,
        container: Container,
        windows: &Arena<WindowId, WindowState>,
        wanted: &impl Fn(TaskId) -> bool,
    ) -> Vec<WindowId> {
        let mut stack = Vec::new();
        let mut pending = vec![container];

        while let Some(container) = pending.pop() {
            if let Container::Window(parent) = container {
                let (behind, in_front): (Vec<_>, Vec<_>) =
                    self.child_windows(container).partition(|child| windows[*child].layer < 0);
                stack.extend(behind.into_iter().chain([parent]).chain(in_front));
                continue;
            }

            let is_wanted = |child: &&Container| !matches!(child, Container::Task(task) if !wanted(*task));
            pending.extend(self.children(container).iter().rev().filter(is_wanted));
        }
        stack
    }

    fn unlink(&mut self, container: Container) {
        let Some(parent) = self.parent(container) else { return };
        let siblings = &mut self.node_mut(parent).children;
        if let Some(index) = siblings.iter().rposition(|sibling| *sibling == container) {
            siblings.remove(index);
        }
    }

    fn node_mut(&mut self, container: Container) -> &mut Node {
        self.nodes.get_mut(&container).expect("a container in the tree")
    }
}

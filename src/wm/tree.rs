//! The container tree: who holds whom, each container's layer, and the configuration that flows down.

use std::collections::BTreeSet;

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
    area: Option<AreaState>,
}

/// Most of a display's 40 areas hold nothing. Such a one is hidden, and every walk leaves it out.
#[derive(Clone, Copy, Debug)]
struct AreaState {
    display: DisplayId,
    is_used: bool,
    is_veiled: bool,
}

impl Node {
    fn new(parent: Option<Container>, layer: LayerId) -> Self {
        Self { parent, children: Vec::new(), layer, overrides: Overrides::default(), area: None }
    }

    /// The next container up that can have a say in its configuration.
    fn holder(&self) -> Option<Container> {
        self.area.map(|area| Container::Display(area.display)).or(self.parent)
    }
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
        let root = Node::new(None, LayerId(0));
        Self {
            nodes: FxHashMap::from_iter([(Container::Root, root)]),
            // The even ids are left to clients' surfaces.
            layer_ids: Counter::new(1, 2),
            transaction: Transaction::default(),
        }
    }

    /// A layer that is no container's own: a window's surface, or a dim.
    pub fn create_layer(&mut self, parent: Container) -> LayerId {
        self.put_to_use(parent);
        self.create_layer_in(parent)
    }

    fn create_layer_in(&mut self, parent: Container) -> LayerId {
        let layer = self.layer_ids.issue();
        let parent = Some(self.layer(parent)).filter(|_| parent != Container::Root);
        self.transaction.create(layer, parent);
        layer
    }

    pub fn insert(&mut self, container: Container, parent: Container, index: usize) {
        let is_area = matches!(container, Container::Area(_));
        let layer = if is_area { self.create_layer_in(parent) } else { self.create_layer(parent) };
        let area = is_area.then(|| AreaState { display: self.display_of(parent), is_used: false, is_veiled: false });

        self.nodes.insert(container, Node { area, ..Node::new(Some(parent), layer) });
        self.node_mut(parent).children.insert(index, container);
        if is_area {
            self.set(container, Change::Hidden(true));
        }
    }

    /// Readies an area, and those around it, for a layer to be put in it.
    pub fn put_to_use(&mut self, mut container: Container) {
        while let Some(Node { area: Some(area @ AreaState { is_used: false, .. }), layer, parent, .. }) =
            self.nodes.get_mut(&container)
        {
            area.is_used = true;
            self.transaction.set(*layer, Change::Hidden(area.is_veiled));
            container = parent.unwrap_or(Container::Root);
        }
    }

    /// Hides the areas under a container that hold no container any more. Returns whether it holds any itself.
    pub fn retire_empty_areas(&mut self, container: Container) -> bool {
        let Some(Node { area, children, .. }) = self.nodes.get(&container) else { return false };
        if area.is_some_and(|area| !area.is_used) || !matches!(children.first(), Some(Container::Area(_)) | None) {
            return !children.is_empty() && area.is_none_or(|area| area.is_used);
        }

        let mut is_used = false;
        for child in children.clone() {
            is_used |= self.retire_empty_areas(child);
        }

        if let Some(area) = self.node_mut(container).area.as_mut().filter(|_| !is_used) {
            area.is_used = false;
            self.set(container, Change::Hidden(true));
        }
        is_used
    }

    /// Hides an area with all that is in it, or shows it again.
    pub fn veil(&mut self, area: AreaId, is_veiled: bool) {
        if let Some(Node { area: Some(area), layer, .. }) = self.nodes.get_mut(&Container::Area(area)) {
            area.is_veiled = is_veiled;
            self.transaction.set(*layer, Change::Hidden(is_veiled || !area.is_used));
        }
    }

    pub fn push(&mut self, container: Container, parent: Container) {
        self.insert(container, parent, self.children(parent).len());
    }

    /// Moves a container. `index` counts the new siblings without it.
    pub fn relocate(&mut self, container: Container, parent: Container, index: usize) {
        self.unlink(container);
        self.put_to_use(parent);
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
        let mut lineage = std::iter::successors(Some(container), |held| self.nodes.get(held)?.holder());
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
        let mut full = node
            .holder()
            .filter(|holder| *holder != Container::Root)
            .map(|holder| self.configuration(holder))
            .unwrap_or_default();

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

    pub fn mode_of(&self, container: Container) -> WindowingMode {
        self.configuration(container).windowing_mode
    }

    /// The windows under a container from bottom to top. With `tasks`, only those tasks are looked in.
    pub fn windows_in(
        &self,
        container: Container,
        windows: &Arena<WindowId, WindowState>,
        tasks: Option<&BTreeSet<TaskId>>,
    ) -> Vec<WindowId> {
        let mut stack = Vec::new();
        self.gather(container, windows, tasks, &mut stack);
        stack
    }

    /// The tree's depth is fixed by the kinds of container.
    fn gather(
        &self,
        container: Container,
        windows: &Arena<WindowId, WindowState>,
        tasks: Option<&BTreeSet<TaskId>>,
        stack: &mut Vec<WindowId>,
    ) {
        let Some(node) = self.nodes.get(&container).filter(|node| node.area.is_none_or(|area| area.is_used)) else {
            return;
        };

        match (container, tasks, node.children.first()) {
            (Container::Window(parent), ..) => {
                stack.extend(self.child_windows(container).filter(|child| windows[*child].layer < 0));
                stack.push(parent);
                stack.extend(self.child_windows(container).filter(|child| windows[*child].layer >= 0));
            }
            // The wanted tasks are usually the top few, of however many.
            (_, Some(wanted), Some(Container::Task(_))) => {
                let found = self.child_tasks(container).rev().filter(|task| wanted.contains(task)).take(wanted.len());
                for task in Vec::from_iter(found).into_iter().rev() {
                    self.gather(Container::Task(task), windows, None, stack);
                }
            }
            _ => {
                for child in &node.children {
                    self.gather(*child, windows, tasks, stack);
                }
            }
        }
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

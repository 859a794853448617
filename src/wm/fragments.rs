//! The fragments that put two activities side by side in a task.

use super::WindowManager;
use super::tree::Container;
use crate::id::{FragmentId, TaskId, TokenId};

/// Where in its task a new activity goes.
#[derive(Clone, Copy, Debug)]
pub enum Position {
    OnTop,
    /// On top, in the fragment that this activity is in.
    With(TokenId),
    /// In the other fragment, which is made if need be.
    Beside(TokenId),
}

impl WindowManager {
    /// A task has no fragments, or two. The one with the lower id is on the left or at the top.
    pub(super) fn fragments_in(&self, task: TaskId) -> impl Iterator<Item = FragmentId> {
        self.tree
            .children(Container::Task(task))
            .iter()
            .filter_map(|child| if let Container::Fragment(id) = child { Some(*id) } else { None })
    }

    pub(super) fn holder_for(&mut self, task: TaskId, position: Position) -> Container {
        let in_task = |token: &TokenId| self.activity_record(*token).is_some_and(|activity| activity.task == task);
        let (neighbour, is_beside) = match position {
            Position::With(token) if in_task(&token) => (Container::Token(token), false),
            Position::Beside(token) if in_task(&token) => (Container::Token(token), true),
            _ => return Container::Task(task),
        };

        let own = self.tree.parent(neighbour).unwrap_or(Container::Task(task));
        if !is_beside {
            return own;
        }

        if let Container::Fragment(own) = own {
            return self
                .fragments_in(task)
                .find(|other| *other != own)
                .map_or(Container::Task(task), Container::Fragment);
        }

        self.dissolve_fragments(task);
        let [first, second] = [(); 2].map(|()| Container::Fragment(self.fragment_ids.issue()));
        for fragment in [first, second] {
            self.tree.push(fragment, Container::Task(task));
        }

        self.tree.relocate(neighbour, first, 0);
        second
    }

    pub(super) fn raise_fragment_of(&mut self, token: TokenId) {
        let Some(fragment @ Container::Fragment(_)) = self.tree.parent(Container::Token(token)) else { return };
        let pair = self.fragments_in(self.activity(token).task).map(Container::Fragment);

        // The two stay next to each other.
        for half in pair.filter(|other| *other != fragment).chain([fragment]).collect::<Vec<_>>() {
            self.raise(half);
        }
    }

    /// Puts the fragments' activities straight into the task, in the order that they have.
    pub(super) fn dissolve_fragments(&mut self, task: TaskId) {
        let activities = self.activities_in(task);
        let fragments: Vec<_> = self.fragments_in(task).collect();
        for (index, token) in activities.into_iter().enumerate() {
            self.tree.relocate(Container::Token(token), Container::Task(task), index);
        }

        for fragment in fragments {
            self.tree.remove(Container::Fragment(fragment));
        }
    }

    pub(super) fn raise(&mut self, container: Container) {
        if let Some(parent) = self.tree.parent(container) {
            self.tree.relocate(container, parent, self.tree.children(parent).len() - 1);
        }
    }
}

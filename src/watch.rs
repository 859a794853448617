//! Noticing that files or folders have changed, however an editor saves them and even if they do not exist yet.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rustix::fs::inotify::{self, CreateFlags, ReadFlags, WatchFlags};

const CHANGES: WatchFlags = WatchFlags::CLOSE_WRITE
    .union(WatchFlags::CREATE)
    .union(WatchFlags::DELETE)
    .union(WatchFlags::MOVE)
    .union(WatchFlags::DELETE_SELF)
    .union(WatchFlags::MOVE_SELF);

/// It is readable when [`Watch::has_changed`] is worth asking.
pub struct Watch {
    inotify: OwnedFd,
    paths: Vec<PathBuf>,
    /// For each watched folder, the names in it that matter. An empty name stands for all.
    folders: RefCell<BTreeMap<i32, BTreeSet<OsString>>>,
}

impl Watch {
    pub fn new(paths: &[PathBuf]) -> io::Result<Self> {
        let inotify = inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK)?;
        let paths = paths.iter().map(std::path::absolute).collect::<io::Result<_>>()?;

        let watch = Self { inotify, paths, folders: RefCell::default() };
        watch.aim();
        Ok(watch)
    }

    /// Whether anything has happened to the paths since this was last asked.
    pub fn has_changed(&self) -> bool {
        let mut buffer = [MaybeUninit::uninit(); 4096];
        let mut events = inotify::Reader::new(&self.inotify, &mut buffer);
        let mut has_changed = false;

        while let Ok(event) = events.next() {
            let name = event.file_name().map(|name| OsStr::from_bytes(name.to_bytes()));
            let matters = |names: &BTreeSet<OsString>| {
                names.contains(OsStr::new("")) || name.is_none_or(|name| names.contains(name))
            };

            has_changed |= self.folders.borrow().get(&event.wd()).is_some_and(matters);
            has_changed |= event.events().contains(ReadFlags::QUEUE_OVERFLOW);
        }

        if has_changed {
            self.aim();
        }
        has_changed
    }

    /// Editors replace a file instead of writing to it, so what is watched is the nearest folder that exists.
    fn aim(&self) {
        let before = self.folders.take();

        for path in &self.paths {
            let target = path.canonicalize().ok();
            for path in target.iter().chain([path]) {
                self.watch_from_above(path);
            }

            if path.is_dir() {
                self.watch(path, OsStr::new(""));
            }
        }

        for unneeded in before.keys().filter(|folder| !self.folders.borrow().contains_key(folder)) {
            _ = inotify::remove_watch(&self.inotify, *unneeded);
        }
    }

    fn watch_from_above(&self, path: &Path) {
        let steps: Vec<_> = path.ancestors().filter_map(|step| step.parent().zip(step.file_name())).collect();
        let Some(nearest) = steps.iter().position(|(folder, name)| self.watch(folder, name)) else { return };

        // `mkdir -p` may have got further meanwhile.
        for (folder, name) in steps[..nearest].iter().rev() {
            self.watch(folder, name);
        }
    }

    fn watch(&self, folder: &Path, name: &OsStr) -> bool {
        let added = inotify::add_watch(&self.inotify, folder, CHANGES);
        added.map(|folder| self.folders.borrow_mut().entry(folder).or_default().insert(name.into())).is_ok()
    }
}

impl AsFd for Watch {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.inotify.as_fd()
    }
}

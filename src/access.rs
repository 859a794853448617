//! Who is at the other end of a socket, and which permissions that earns.

use std::io;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::sync::Arc;

use crate::config::AppRule;
use crate::permission::{App, Permission, Permissions};

/// Fixed when a client connects.
#[derive(Clone, Debug)]
pub struct Identity {
    /// The app whose socket it came through.
    pub launched_as: Option<Arc<str>>,
    pub executable: Option<PathBuf>,
    pub uid: u32,
    /// Zero for a process that we cannot see.
    pub pid: i32,
    /// It is a thread of the compositor's, which no rule applies to.
    pub is_own: bool,
    /// It came through a security context.
    pub is_sandboxed: bool,
}

impl Identity {
    pub fn of(stream: &UnixStream, launched_as: Option<Arc<str>>) -> io::Result<Self> {
        let peer = peer_credentials(stream)?;
        let executable = std::fs::read_link(format!("/proc/{}/exe", peer.pid)).ok();
        Ok(Self { launched_as, executable, uid: peer.uid, pid: peer.pid, is_own: false, is_sandboxed: false })
    }

    pub fn app(&self) -> App {
        let by_executable = || self.executable.as_ref().map(|path| path.to_string_lossy().into());
        let name =
            self.launched_as.clone().or_else(by_executable).unwrap_or_else(|| format!("uid {}", self.uid).into());
        App { name, uid: self.uid }
    }
}

/// rustix cannot represent the zero pid of a peer in another namespace, so this asks libc.
fn peer_credentials(stream: &UnixStream) -> io::Result<libc::ucred> {
    use std::os::fd::AsRawFd;

    let mut peer = libc::ucred { pid: 0, uid: u32::MAX, gid: u32::MAX };
    let mut length = size_of::<libc::ucred>() as libc::socklen_t;

    // SAFETY: the kernel writes at most `length` bytes to `peer`, which is that long.
    let status = unsafe {
        libc::getsockopt(stream.as_raw_fd(), libc::SOL_SOCKET, libc::SO_PEERCRED, (&raw mut peer).cast(), &mut length)
    };

    if status == 0 { Ok(peer) } else { Err(io::Error::last_os_error()) }
}

/// The one place where an identity becomes permissions.
#[derive(Debug)]
pub struct Access {
    own_uid: u32,
    /// The apps of `--kiosk`, which start with nothing.
    kiosk_apps: Vec<Arc<str>>,
    rules: Vec<AppRule>,
    /// What `fanlight permission` has changed since start-up: an app's name, and whether it is held.
    changes: Vec<(String, Permission, bool)>,
}

impl Access {
    pub fn new(own_uid: u32) -> Self {
        Self { own_uid, kiosk_apps: Vec::new(), rules: Vec::new(), changes: Vec::new() }
    }

    pub fn set_rules(&mut self, kiosk_apps: Vec<Arc<str>>, mut rules: Vec<AppRule>) {
        // The kernel names a process's executable with its links resolved.
        for path in rules.iter_mut().filter_map(|rule| rule.executable.as_mut()) {
            *path = path.canonicalize().unwrap_or_else(|_| path.clone());
        }

        self.kiosk_apps = kiosk_apps;
        self.rules = rules;
    }

    pub fn permissions_of(&self, identity: &Identity) -> Permissions {
        if identity.is_own {
            return Permissions::ALL;
        }

        let is_kiosk_app = identity.launched_as.as_ref().is_some_and(|app| self.kiosk_apps.contains(app));
        let is_trusted = (identity.uid == self.own_uid || identity.uid == 0) && !is_kiosk_app && !identity.is_sandboxed;
        let mut held = if is_trusted { Permissions::ALL } else { Permissions::NONE };

        for rule in self.rules.iter().filter(|rule| applies(rule, identity)) {
            held = rule.permissions.as_ref().map_or(held, |exactly| exactly.iter().copied().collect());
            held = rule.grant.iter().fold(held, |held, permission| held.with(*permission, true));
            held = rule.deny.iter().fold(held, |held, permission| held.with(*permission, false));
        }

        let name = identity.app().name;
        let changes = self.changes.iter().filter(|(app, ..)| **app == *name);
        changes.fold(held, |held, (_, permission, granted)| held.with(*permission, *granted))
    }

    /// Grants or withdraws a permission until the compositor exits.
    pub fn change(&mut self, app: &str, permission: Permission, granted: bool) {
        self.changes.retain(|(other, changed, _)| (other.as_str(), *changed) != (app, permission));
        self.changes.push((app.to_owned(), permission, granted));
    }
}

fn applies(rule: &AppRule, identity: &Identity) -> bool {
    rule.id.as_deref().is_none_or(|id| identity.launched_as.as_ref().is_some_and(|app| app.eq_ignore_ascii_case(id)))
        && rule.executable.as_ref().is_none_or(|path| Some(path) == identity.executable.as_ref())
        && rule.uid.is_none_or(|uid| uid == identity.uid)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Config;

    fn held(config: &str, launched_as: Option<&str>, uid: u32) -> Permissions {
        let mut access = Access::new(1000);
        access.set_rules(vec!["shop".into()], Config::parse(config).unwrap().app);

        let identity = Identity {
            launched_as: launched_as.map(Into::into),
            executable: Some("/opt/tool".into()),
            uid,
            pid: 1,
            is_own: false,
            is_sandboxed: false,
        };

        access.permissions_of(&identity)
    }

    #[test]
    fn only_our_user_and_root_are_trusted_and_never_the_kiosk_app() {
        assert_eq!(held("", None, 1000), Permissions::ALL);
        assert_eq!(held("", Some("editor"), 0), Permissions::ALL);
        assert_eq!(held("", None, 1001), Permissions::NONE);
        assert_eq!(held("", Some("shop"), 1000), Permissions::NONE);
    }

    #[test]
    fn a_rule_applies_only_when_all_its_selectors_match() {
        let config = "[[app]]\nexecutable = '/opt/tool'\nuid = 1001\ngrant = ['capture']";
        assert_eq!(held(config, None, 1001), Permissions::from_iter([Permission::Capture]));
        assert_eq!(held(config, None, 1002), Permissions::NONE);
    }

    #[test]
    fn later_rules_adjust_earlier_ones() {
        let config = "[[app]]\nuid = 1000\npermissions = ['capture', 'inspect']\n[[app]]\nid = 'a'\ndeny = ['capture']";
        assert_eq!(held(config, Some("A"), 1000), Permissions::from_iter([Permission::Inspect]));
    }
}

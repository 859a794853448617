//! Memory that is shared with a client, who may shrink the file behind it at any moment.
//!
//! Touching a page past the file's end raises SIGBUS. While a thread is inside [`guarded`], the
//! handler swaps the whole mapping for zeroed memory, notes the fact, and lets the thread go on.

use std::cell::Cell;
use std::ffi::c_void;
use std::io;
use std::os::fd::BorrowedFd;
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering, compiler_fence};
use std::sync::{Arc, OnceLock};

use rustix::mm::{MapFlags, MremapFlags, ProtFlags, mmap, mmap_anonymous, mremap, munmap};

const READ_WRITE: ProtFlags = ProtFlags::READ.union(ProtFlags::WRITE);

/// What some mappings add up to, for as long as each lasts.
#[derive(Debug, Default)]
pub struct Usage {
    count: AtomicU64,
    bytes: AtomicU64,
}

impl Usage {
    pub fn count(&self) -> u64 {
        self.count.load(Ordering::Relaxed)
    }

    pub fn bytes(&self) -> u64 {
        self.bytes.load(Ordering::Relaxed)
    }
}

#[derive(Debug)]
pub struct Mapping {
    start: NonNull<c_void>,
    length: usize,
    writable: bool,
    truncated: AtomicBool,
    charged_to: Vec<Arc<Usage>>,
}

// SAFETY: the mapping is plain memory that belongs to no thread, and lives until it is dropped.
unsafe impl Send for Mapping {}
// SAFETY: as above; its fields never change, apart from the atomic.
unsafe impl Sync for Mapping {}

impl Mapping {
    pub fn of_file(file: BorrowedFd<'_>, length: usize) -> io::Result<Self> {
        // SAFETY: the kernel picks the address, so no existing memory is affected.
        let map = |protection| unsafe { mmap(ptr::null_mut(), length, protection, MapFlags::SHARED, file, 0) };

        match map(READ_WRITE) {
            Ok(start) => Self::new(start, length, true),
            Err(_) => Self::new(map(ProtFlags::READ)?, length, false),
        }
    }

    /// Zeroed memory of our own.
    pub fn anonymous(length: usize) -> io::Result<Self> {
        // SAFETY: the kernel picks the address, so no existing memory is affected.
        Self::new(unsafe { mmap_anonymous(ptr::null_mut(), length, READ_WRITE, MapFlags::PRIVATE)? }, length, true)
    }

    /// A second, longer mapping of the same file. The first stays valid for whoever is reading it,
    /// and no descriptor has to be kept open for this.
    pub fn extended(&self, length: usize) -> io::Result<Self> {
        // SAFETY: with an old size of zero, mremap leaves the old mapping alone.
        let start = unsafe { mremap(self.start.as_ptr(), 0, length, MremapFlags::MAYMOVE)? };
        Self::new(start, length, self.writable)
    }

    fn new(start: *mut c_void, length: usize, writable: bool) -> io::Result<Self> {
        let start = NonNull::new(start).ok_or(io::ErrorKind::OutOfMemory)?;
        Ok(Self { start, length, writable, truncated: AtomicBool::new(false), charged_to: Vec::new() })
    }

    pub fn charged_to(mut self, usage: &Arc<Usage>) -> Self {
        usage.count.fetch_add(1, Ordering::Relaxed);
        usage.bytes.fetch_add(self.length as u64, Ordering::Relaxed);
        self.charged_to.push(usage.clone());
        self
    }

    pub fn length(&self) -> usize {
        self.length
    }

    pub fn is_writable(&self) -> bool {
        self.writable
    }

    /// Whether the file turned out to be shorter than the client said.
    pub fn is_truncated(&self) -> bool {
        self.truncated.load(Ordering::Relaxed)
    }

    pub(super) fn start(&self) -> *mut u8 {
        self.start.as_ptr().cast()
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        for usage in &self.charged_to {
            usage.count.fetch_sub(1, Ordering::Relaxed);
            usage.bytes.fetch_sub(self.length as u64, Ordering::Relaxed);
        }

        // SAFETY: this is exactly what was mapped, and every borrow of it has ended.
        _ = unsafe { munmap(self.start.as_ptr(), self.length) };
    }
}

thread_local! {
    /// The mappings that this thread is using. The pointers are only followed inside `guarded`.
    static IN_USE: Cell<*const [*const Mapping]> = const { Cell::new(&[]) };
}

static PREVIOUS_HANDLER: OnceLock<libc::sigaction> = OnceLock::new();

/// Runs `work`, during which this thread can touch these mappings whatever their clients do.
pub(super) fn guarded<'a, T>(mappings: impl IntoIterator<Item = &'a Mapping>, work: impl FnOnce() -> T) -> T {
    struct Restore(*const [*const Mapping]);

    impl Drop for Restore {
        fn drop(&mut self) {
            compiler_fence(Ordering::SeqCst);
            IN_USE.set(self.0);
        }
    }

    PREVIOUS_HANDLER.get_or_init(install_handler);
    let mappings: Vec<*const Mapping> = mappings.into_iter().map(ptr::from_ref).collect();
    let _restore = Restore(IN_USE.replace(mappings.as_slice()));
    compiler_fence(Ordering::SeqCst);
    work()
}

fn install_handler() -> libc::sigaction {
    // SAFETY: all zeroes is a valid sigaction, and the handler has the signature that SA_SIGINFO calls for.
    unsafe {
        let (mut action, mut previous): (libc::sigaction, libc::sigaction) = (std::mem::zeroed(), std::mem::zeroed());
        action.sa_sigaction = on_sigbus as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(libc::SIGBUS, &action, &mut previous);
        previous
    }
}

extern "C" fn on_sigbus(_: libc::c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the kernel passes valid information. The list and its mappings outlive `guarded`, which
    // this thread is inside unless the list is empty. Only system calls are made, and the fixed
    // mapping replaces nothing but the client's pages.
    unsafe {
        let address = (*info).si_addr() as usize;
        let mut in_use = (*IN_USE.get()).iter().map(|mapping| &**mapping);
        let faulted = in_use.find(|mapping| address.wrapping_sub(mapping.start() as usize) < mapping.length);

        if let Some(mapping) = faulted
            && mmap_anonymous(mapping.start.as_ptr(), mapping.length, READ_WRITE, MapFlags::PRIVATE | MapFlags::FIXED)
                .is_ok()
        {
            mapping.truncated.store(true, Ordering::Relaxed);
        } else if let Some(previous) = PREVIOUS_HANDLER.get() {
            // The fault is not a client's. It will recur, and meet whoever handled it before.
            libc::sigaction(libc::SIGBUS, previous, ptr::null_mut());
        }
    }
}

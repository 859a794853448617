//! How much memory is in small allocations, which is the kind that a client can make the compositor hold.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering};

/// Screens and captures are larger than this, and do not count.
const LARGE: usize = 1 << 20;

static IN_USE: AtomicUsize = AtomicUsize::new(0);

/// In bytes. It is zero in a program whose allocator is not [`Counting`].
pub fn in_use() -> usize {
    IN_USE.load(Ordering::Relaxed)
}

pub struct Counting;

fn count(freed: usize, taken: usize) {
    let [freed, taken] = [freed, taken].map(|size| if size < LARGE { size } else { 0 });
    IN_USE.fetch_add(taken.wrapping_sub(freed), Ordering::Relaxed);
}

// SAFETY: every call is passed on unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(0, layout.size());

        // SAFETY: the caller's promises are the ones that it needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(0, layout.size());

        // SAFETY: as above.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(layout.size(), size);

        // SAFETY: as above.
        unsafe { System.realloc(memory, layout, size) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        count(layout.size(), 0);

        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}

//! Hints to the cache, which have no portable form. A frame is far larger than any cache, so they are worth a quarter of its time.

/// The processor's own prefetching stops at the end of each page, and a client's pages lie anywhere.
const PREFETCH_PIXELS: usize = 1024;

/// What lies beyond a narrower row than this is not likely to be wanted next.
pub(crate) const WIDE_ROW: usize = 256;

pub(crate) const LINE_PIXELS: usize = 16;

#[inline(always)]
pub(crate) fn prefetch_after(pixels: &[u32]) {
    prefetch(pixels.as_ptr().wrapping_add(PREFETCH_PIXELS));
}

#[inline(always)]
pub(crate) fn prefetch(_ahead: *const u32) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, whatever its address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_ahead.cast());
    }

    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults, whatever its address.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) _ahead, options(nostack, readonly, preserves_flags));
    }
}

/// Writes a row past the cache, which spares reading what it replaces. ARM cores notice such a run of writes by themselves.
///
/// # Safety
///
/// `dest` must not be read before [`end_streaming`].
pub(crate) unsafe fn stream(dest: &mut [u32], source: &[u32]) {
    let (dest_head, dest, dest_tail) = split_into_lines(dest);
    let (source_head, source) = source.split_at(dest_head.len());
    let (source, source_tail) = source.as_chunks();

    dest_head.copy_from_slice(source_head);
    for (dest, source) in dest.iter_mut().zip(source) {
        prefetch_after(source);

        // SAFETY: the line is aligned, and the caller vouches for the rest.
        unsafe { stream_line(dest, source) };
    }

    dest_tail.copy_from_slice(source_tail);
}

/// The whole cache lines of a row, between what is left over at either end.
pub(crate) fn split_into_lines(row: &mut [u32]) -> (&mut [u32], &mut [[u32; LINE_PIXELS]], &mut [u32]) {
    let ragged = row.as_ptr().align_offset(size_of::<[u32; LINE_PIXELS]>()).min(row.len());
    let (head, rest) = row.split_at_mut(ragged);
    let (lines, tail) = rest.as_chunks_mut();
    (head, lines, tail)
}

pub(crate) fn end_streaming() {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE.
    unsafe {
        std::arch::x86_64::_mm_sfence();
    }
}

/// # Safety
///
/// `dest` must be aligned to 16 bytes, and not be read before [`end_streaming`].
#[inline(always)]
pub(crate) unsafe fn stream_line(dest: &mut [u32; LINE_PIXELS], source: &[u32; LINE_PIXELS]) {
    #[cfg(target_arch = "x86_64")]
    for start in (0..LINE_PIXELS).step_by(4) {
        use std::arch::x86_64::{_mm_loadu_si128, _mm_stream_si128};

        // SAFETY: four pixels from `start` are inside both lines, and the caller vouches for the rest.
        unsafe {
            _mm_stream_si128(dest.as_mut_ptr().add(start).cast(), _mm_loadu_si128(source.as_ptr().add(start).cast()));
        };
    }

    #[cfg(not(target_arch = "x86_64"))]
    dest.copy_from_slice(source);
}

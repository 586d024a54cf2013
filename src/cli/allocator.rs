//! The system allocator, with huge pages for large arrays.
//!
//! Partitioners look up vertices at random, so with 4 KiB pages most look-ups also miss the TLB.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

const HUGE_PAGE: usize = 2 << 20;

/// The allocator. The program and the Python package each make it their global one.
pub struct HugePages;

/// Gives large blocks back to the system when they are freed, so that peak memory is what is used.
pub fn configure() {
    #[cfg(target_env = "gnu")]
    // SAFETY: these set allocator parameters and touch no memory of ours.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 4 << 20);
    }
}

/// Gives back all that is free, so that what one run has left does not count as the next one's.
pub fn trim() {
    #[cfg(target_env = "gnu")]
    // SAFETY: it touches only blocks that are free.
    unsafe {
        libc::malloc_trim(0);
    }
}

fn advise(block: *mut u8, size: usize) -> *mut u8 {
    if size >= HUGE_PAGE && !block.is_null() {
        let padding = block.addr() % 4096;
        // SAFETY: the advice changes no content, and an error only means that it is not taken.
        unsafe {
            libc::madvise(block.wrapping_sub(padding).cast(), size + padding, libc::MADV_HUGEPAGE)
        };
    }
    block
}

// SAFETY: every call goes to the system allocator unchanged.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        advise(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        advise(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        advise(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

//! The system allocator, with huge pages for large arrays.
//!
//! Partitioners look up vertices at random, so with 4 KiB pages most look-ups also miss the TLB. Large blocks
//! are mapped here. The system allocator would need a setting for that, which would change all of a Python process.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

const PAGE: usize = 4096;
const HUGE_PAGE: usize = 2 << 20;
/// A block of this size has a mapping of its own. So it goes back to the system when it is freed, and grows without a copy.
const LARGE: usize = 1 << 20;

/// The allocator. The program and the Python package each make it their global one.
pub struct HugePages;

/// Has the system allocator map the large blocks of C libraries too, so that peak memory is what is used.
pub fn configure() {
    #[cfg(target_env = "gnu")]
    // SAFETY: these set allocator parameters and touch no memory of ours.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGE as i32);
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

fn is_mapped(size: usize, layout: Layout) -> bool {
    size >= LARGE && layout.align() <= PAGE
}

/// The length of the mapping for a block of this `size`.
///
/// Linux aligns a mapping to huge pages if its length is a multiple of theirs, as that of a growing vector often is.
/// Then even a few bytes of the block take a whole huge page. One page more keeps the mapping unaligned.
fn length_for(size: usize) -> usize {
    size + PAGE
}

/// The `mapping` of this `size` as a block, which is null if the mapping has failed.
fn block_of(mapping: *mut libc::c_void, size: usize) -> *mut u8 {
    if mapping == libc::MAP_FAILED {
        return std::ptr::null_mut();
    }
    if size >= HUGE_PAGE {
        // SAFETY: the advice changes no content, and an error only means that it is not taken.
        unsafe { libc::madvise(mapping, length_for(size), libc::MADV_HUGEPAGE) };
    }
    mapping.cast()
}

/// So many bytes of zeros.
fn map(size: usize) -> *mut u8 {
    let (access, kind) =
        (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: a new anonymous mapping touches no memory that is in use.
    block_of(
        unsafe { libc::mmap(std::ptr::null_mut(), length_for(size), access, kind, -1, 0) },
        size,
    )
}

// SAFETY: a block's layout says whether it is a mapping or the system allocator's, so each goes back where it came from.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if is_mapped(layout.size(), layout) {
            return map(layout.size());
        }
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if is_mapped(layout.size(), layout) {
            return map(layout.size());
        }
        // SAFETY: as above.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that `block` has this `layout`, and that `size` makes a valid one.
        unsafe {
            match (is_mapped(layout.size(), layout), is_mapped(size, layout)) {
                (false, false) => System.realloc(block, layout, size),
                (true, true) => block_of(
                    libc::mremap(
                        block.cast(),
                        length_for(layout.size()),
                        length_for(size),
                        libc::MREMAP_MAYMOVE,
                    ),
                    size,
                ),
                _ => {
                    let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller promises that `block` has this `layout`, and is no longer used.
        unsafe {
            match is_mapped(layout.size(), layout) {
                true => _ = libc::munmap(block.cast(), length_for(layout.size())),
                false => System.dealloc(block, layout),
            }
        }
    }
}

//! The program's allocator, except that a run which gets no memory does not take the interpreter with it.
#![allow(unsafe_code)]

#[cfg(not(target_os = "linux"))]
use std::alloc::System as Inner;
use std::alloc::{GlobalAlloc, Layout};

#[cfg(target_os = "linux")]
use streamcut::program::HugePages as Inner;
use streamcut_graph::interrupt::abandon_thread;

struct Forgiving;

#[global_allocator]
static ALLOCATOR: Forgiving = Forgiving;

#[inline(always)]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        abandon_thread();
    }
    block
}

// SAFETY: every call goes to the inner allocator unchanged, and none unwinds.
unsafe impl GlobalAlloc for Forgiving {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        checked(unsafe { Inner.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { Inner.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { Inner.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { Inner.dealloc(block, layout) }
    }
}

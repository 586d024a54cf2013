//! A hint that hides the cache miss of a look-up that is coming.

/// How many edges ahead to prefetch: about one memory latency of work.
pub const PREFETCH_DISTANCE: usize = 12;

/// Starts loading `items[index]`. It has no other effect, and `index` may be out of range.
#[inline(always)]
#[allow(unsafe_code)]
pub fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, whatever the address, and x86-64 always has SSE.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(index).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, index);
}

//! Memory whose pages are already mapped, so that using it never faults.
#![allow(unsafe_code)]

use std::hint::black_box;

/// `length` values, in huge pages where the kernel gives them.
pub(crate) fn filled<T>(length: usize, value: impl FnMut(usize) -> T) -> Vec<T> {
    let mut vector = Vec::with_capacity(length);
    ask_for_huge_pages(vector.spare_capacity_mut());
    // Opaque to the optimiser, which would otherwise ask for untouched zero pages.
    black_box(&mut vector).extend((0..length).map(value));
    black_box(vector)
}

/// An empty vector that can take `capacity` values.
pub(crate) fn touched<T: Default>(capacity: usize) -> Vec<T> {
    let mut vector = filled(capacity, |_| T::default());
    vector.clear();
    vector
}

/// In a large arena, walking the page tables costs as much as reading the orders.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages<T>(memory: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = memory.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE_PAGE);
    let length = size_of_val(memory).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        // SAFETY: the range lies within `memory`, and this advice never changes its contents.
        // A kernel that refuses it leaves ordinary pages.
        unsafe { libc::madvise(start.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages<T>(_: &mut [T]) {}

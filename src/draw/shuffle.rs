//! Moves lanes between vectors. A move within a group of four lanes is the cheap kind on every
//! instruction set, so these use as few others as they can.

use fearless_simd::{f32x16, prelude::*, u32x4, u32x16};

use super::lanes;

/// One vector from four groups of four pixels.
#[inline(always)]
pub fn join<S: Simd>(simd: S, [a, b, c, d]: [[u32; 4]; 4]) -> u32x16<S> {
    (u32x4::load_array(simd, a).combine(b)).combine(u32x4::load_array(simd, c).combine(d))
}

/// The reverse of `join`.
#[inline(always)]
pub fn quarters<S: Simd>(pixels: u32x16<S>) -> [[u32; 4]; 4] {
    let (first, second) = pixels.split();
    let ((a, b), (c, d)) = (first.split(), second.split());
    [a.to_array(), b.to_array(), c.to_array(), d.to_array()]
}

/// Swaps the odd lanes of `first` with the even lanes of `second`.
#[inline(always)]
pub fn swap_singles<S: Simd>(first: u32x16<S>, second: u32x16<S>) -> [u32x16<S>; 2] {
    let even = (lanes::count(first.simd) & 1).simd_eq(0);
    [
        even.select(first, second.slide_within_blocks::<3>(second)),
        even.select(first.slide_within_blocks::<1>(first), second),
    ]
}

/// The same for pairs of lanes.
#[inline(always)]
fn swap_pairs<S: Simd>(first: u32x16<S>, second: u32x16<S>) -> [u32x16<S>; 2] {
    let even = (lanes::count(first.simd) & 2).simd_eq(0);
    let swapped = first.slide_within_blocks::<2>(second);
    [even.select(first, swapped), even.select(swapped, second)]
}

/// The same for groups of four.
#[inline(always)]
fn swap_fours<S: Simd>(first: u32x16<S>, second: u32x16<S>) -> [u32x16<S>; 2] {
    let (first, second) = (first.split(), second.split());
    let ((a, b), (c, d)) = (first.0.split(), first.1.split());
    let ((e, f), (g, h)) = (second.0.split(), second.1.split());
    [
        a.combine(e).combine(c.combine(g)),
        b.combine(f).combine(d.combine(h)),
    ]
}

/// Swaps rows and columns within each square of four by four.
#[inline(always)]
pub fn transpose_squares<S: Simd>([a, b, c, d]: [u32x16<S>; 4]) -> [u32x16<S>; 4] {
    let ([a, b], [c, d]) = (swap_singles(a, b), swap_singles(c, d));
    let ([a, c], [b, d]) = (swap_pairs(a, c), swap_pairs(b, d));
    [a, b, c, d]
}

/// Swaps rows and columns within the left and the right block of eight by eight.
#[inline(always)]
pub fn transpose_blocks<S: Simd>(rows: [f32x16<S>; 8]) -> [f32x16<S>; 8] {
    let ([a, b, c, d, e, f, g, h], mut columns) = (rows, rows);
    let upper = transpose_squares::<S>([a.bitcast(), b.bitcast(), c.bitcast(), d.bitcast()]);
    let lower = transpose_squares([e.bitcast(), f.bitcast(), g.bitcast(), h.bitcast()]);
    for index in 0..4 {
        let [left, right] = swap_fours(upper[index], lower[index]);
        (columns[index], columns[index + 4]) = (left.bitcast(), right.bitcast());
    }
    columns
}

//! Sines that are the same everywhere. The platform's own differ in their last bits.

use std::f32::consts::TAU;

use fearless_simd::{f32x16, prelude::*};

/// The divisors of Taylor's series to the ninth power, innermost first.
const SERIES: [f32; 4] = [72.0, 42.0, 20.0, 6.0];

/// The sine of an angle in whole turns, to within 0.00001.
pub fn sine(turns: f32) -> f32 {
    let near = turns - (turns + 0.5_f32.copysign(turns)) as i32 as f32;
    let folded = near.abs().min(0.5 - near.abs()).copysign(near);
    let (x, square) = (folded * TAU, folded * TAU * folded * TAU);
    x * (SERIES.iter()).fold(1.0, |rest, divisor| 1.0 - square / divisor * rest)
}

/// `sine` in each lane.
#[inline(always)]
pub fn sines<S: Simd>(turns: f32x16<S>) -> f32x16<S> {
    let near = turns - (turns + f32x16::splat(turns.simd, 0.5).copysign(turns)).trunc();
    let folded = near.abs().min(-near.abs() + 0.5).copysign(near);
    let (x, square) = (folded * TAU, folded * TAU * folded * TAU);
    let mut rest = f32x16::splat(turns.simd, 1.0);
    for divisor in SERIES {
        rest = -(square / divisor * rest) + 1.0;
    }
    x * rest
}

/// The unit vector at an angle in whole turns.
pub fn direction(turns: f32) -> [f32; 2] {
    [sine(turns + 0.25), sine(turns)]
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::draw::tests::levels;

    #[test]
    fn a_vector_of_sines_is_the_same_as_each_by_itself() {
        for (level, step) in levels()
            .into_iter()
            .flat_map(|level| (-20..20).map(move |step| (level, step)))
        {
            let turns: [f32; 16] =
                std::array::from_fn(|lane| (16 * step + lane as i32) as f32 / 96.0);
            let got = dispatch!(level, simd => sines(f32x16::load_array(simd, turns)).to_array());
            assert_eq!(got, turns.map(sine));
        }
    }

    #[test]
    fn sine_agrees_with_the_standard_library() {
        for step in -300..300 {
            let turns = step as f32 / 97.0;
            assert!((sine(turns) - (turns * TAU).sin()).abs() < 1e-5, "{turns}");
        }
    }
}

//! Sines that are the same everywhere. The platform's own differ in their last bits.

use std::f32::consts::TAU;

/// The sine of an angle in whole turns, to within 0.00001.
pub fn sine(turns: f32) -> f32 {
    let near = turns - (turns + 0.5_f32.copysign(turns)) as i32 as f32;
    let folded = near.abs().min(0.5 - near.abs()).copysign(near);
    let (x, square) = (folded * TAU, folded * TAU * folded * TAU);
    // Taylor's series, to the ninth power.
    let series = [72.0, 42.0, 20.0, 6.0].iter();
    x * series.fold(1.0, |rest, divisor| 1.0 - square / divisor * rest)
}

/// The unit vector at an angle in whole turns.
pub fn direction(turns: f32) -> [f32; 2] {
    [sine(turns + 0.25), sine(turns)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sine_agrees_with_the_standard_library() {
        for step in -300..300 {
            let turns = step as f32 / 97.0;
            assert!((sine(turns) - (turns * TAU).sin()).abs() < 1e-5, "{turns}");
        }
    }
}

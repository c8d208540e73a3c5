//! Prints the median milliseconds that captcha-rs takes to render and encode one image, on one
//! core, as a JSON object keyed by size: `{"240x180":3.8,…}`.

use std::{hint::black_box, time::Instant};

use captcha_rs::CaptchaBuilder;

/// The defaults of `flip`, `collage`, `imagination`, `pick`, `rotate`, `mosaic` and `slide`.
const SIZES: [(u32, u32); 7] = [
    (480, 360),
    (640, 190),
    (800, 600),
    (640, 480),
    (480, 160),
    (400, 400),
    (400, 336),
];
const COMPLEXITY: u32 = 5;
const WARM_UP: usize = 3;
const RUNS: usize = 41;

fn time_one(width: u32, height: u32) -> f64 {
    let start = Instant::now();
    let builder = CaptchaBuilder::new().width(width).height(height);
    // A base64 JPEG is the only encoded form that the crate offers.
    black_box(builder.complexity(COMPLEXITY).build().to_base64());
    start.elapsed().as_secs_f64() * 1000.0
}

fn main() {
    let medians = SIZES.map(|(width, height)| {
        let mut times: Vec<f64> = (0..WARM_UP + RUNS).map(|_| time_one(width, height)).collect();
        let times = &mut times[WARM_UP..];
        times.sort_by(f64::total_cmp);
        format!("\"{width}x{height}\":{:.3}", times[RUNS / 2])
    });
    println!("{{{}}}", medians.join(","));
}

//! Each vectorised loop, on every instruction set that this processor has, against a plain one
//! that works a pixel at a time.

mod filters;
mod painting;

use fearless_simd::Level;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng as Random;

use super::{Canvas, Rect, Rgb};

/// Neither is a multiple of a vector's length, so every loop has a ragged end.
const WIDTH: usize = 75;
const HEIGHT: usize = 53;

pub(super) fn levels() -> Vec<Level> {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let between = [
        best.as_sse4_2().map(Level::Sse4_2),
        best.as_avx2().map(Level::Avx2),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let between = [None];
    [best, Level::baseline()]
        .into_iter()
        .chain(between.into_iter().flatten())
        .collect()
}

fn speckled(random: &mut Random) -> Canvas {
    Canvas::from_fn(WIDTH, HEIGHT, |_, _| Rgb(random.random()))
}

/// Runs `case` on a few dozen seeded canvases, each with a random box in it.
fn cases(case: impl Fn(&Canvas, Rect, &mut Random)) {
    let mut random = Random::seed_from_u64(1);
    for number in 0..40 {
        let canvas = speckled(&mut random);
        let (x, y) = (
            random.random_range(0..WIDTH / 2),
            random.random_range(0..HEIGHT / 2),
        );
        let area = Rect::new(
            x,
            y,
            random.random_range(1..=WIDTH - x),
            random.random_range(1..=HEIGHT - y),
        );
        case(
            &canvas,
            if number == 0 { canvas.area() } else { area },
            &mut random,
        );
    }
}

fn channels(canvas: &Canvas, x: usize, y: usize) -> [f32; 3] {
    canvas.pixel(x, y).0.map(f32::from)
}

fn between(from: [f32; 3], to: [f32; 3], share: f32) -> [f32; 3] {
    [0, 1, 2].map(|channel| from[channel] + (to[channel] - from[channel]) * share.clamp(0.0, 1.0))
}

/// What `fast` draws must be the same on every instruction set, be within `slack` of `plain` inside
/// `area`, and leave the rest alone.
fn assert_draws(
    before: &Canvas,
    area: Rect,
    slack: f32,
    fast: impl Fn(&mut Canvas),
    plain: impl Fn(usize, usize) -> [f32; 3],
) {
    let draw = |level| {
        let mut canvas = before.clone();
        canvas.level = level;
        fast(&mut canvas);
        canvas
    };
    let drawn: Vec<Canvas> = levels().into_iter().map(draw).collect();
    for (x, y) in (0..before.height()).flat_map(|y| (0..before.width()).map(move |x| (x, y))) {
        let got = channels(&drawn[0], x, y);
        assert!(
            drawn.iter().all(|other| channels(other, x, y) == got),
            "instruction sets differ at {x},{y}"
        );
        let inside = area.overlaps(Rect::new(x, y, 1, 1));
        let (wanted, slack) = if inside {
            (plain(x, y), slack)
        } else {
            (channels(before, x, y), 0.0)
        };
        let close = got
            .iter()
            .zip(wanted)
            .all(|(got, wanted)| (got - wanted.clamp(0.0, 255.0)).abs() <= slack);
        assert!(close, "{got:?}, not {wanted:?}, at {x},{y} of {area:?}");
    }
}

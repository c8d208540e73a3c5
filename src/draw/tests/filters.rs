//! Loops that change or read what is already on a canvas.

use rand::RngExt;

use super::{HEIGHT, WIDTH, assert_draws, between, cases, channels, levels, speckled};
use crate::draw::{Canvas, Dither, Rect, Rgb, look::Tint};

/// The textbook's loop, in reading order.
fn floyd_steinberg(before: &Canvas, area: Rect, dither: &Dither) -> Canvas {
    // With a spare column each side, and a spare row.
    let mut errors = vec![[[0; 3]; WIDTH + 2]; HEIGHT + 1];
    Canvas::from_fn(WIDTH, HEIGHT, |x, y| {
        let old = before.pixel(x, y);
        if !area.overlaps(Rect::new(x, y, 1, 1)) {
            return old;
        }
        let wanted = [0, 1, 2].map(|channel| {
            (i32::from(old.0[channel]) + ((errors[y][x + 1][channel] * dither.gain() + 2048) >> 12))
                .clamp(0, 255)
        });
        let error =
            |colour: &Rgb| [0, 1, 2].map(|channel| wanted[channel] - i32::from(colour.0[channel]));
        let distance = |colour: &&Rgb| error(colour).iter().map(|part| part * part).sum::<i32>();
        let shown = dither.palette.iter().min_by_key(distance).unwrap();
        for (down, across, weight) in [(0, 2, 7), (1, 0, 3), (1, 1, 5), (1, 2, 1)] {
            for (sum, part) in errors[y + down][x + across].iter_mut().zip(error(shown)) {
                *sum += part * weight;
            }
        }
        *shown
    })
}

#[test]
fn dithering_is_exactly_floyd_steinberg() {
    cases(|before, area, random| {
        let dither = Dither::random(
            random.random_range(8..=64),
            random.random_range(0.0..=2.0),
            random,
        );
        let plain = floyd_steinberg(before, area, &dither);
        assert_draws(
            before,
            area,
            0.0,
            |canvas| canvas.dither(area, &dither),
            |x, y| channels(&plain, x, y),
        );
    });
}

#[test]
fn dithering_carries_the_largest_errors_at_the_largest_factor() {
    for (colour, shown) in [(Rgb::WHITE, Rgb::BLACK), (Rgb::BLACK, Rgb::WHITE)] {
        let before = Canvas::new(WIDTH, HEIGHT, colour);
        // The second colour is chosen only if a sum of errors wraps round.
        let near = Rgb(shown.0.map(|level| level ^ 1));
        let (area, palette) = (before.area(), vec![near, shown]);
        let dither = Dither {
            palette,
            factor: 2.0,
        };
        let fast = |canvas: &mut Canvas| canvas.dither(area, &dither);
        assert_draws(&before, area, 0.0, fast, |_, _| near.0.map(f32::from));
    }
}

#[test]
fn quantising_rounds_to_the_nearest_level() {
    cases(|before, area, random| {
        let levels = random.random_range(2..=12);
        let step = 255.0 / f32::from(levels - 1);
        let plain = |x, y| channels(before, x, y).map(|level| (level / step).round() * step);
        assert_draws(
            before,
            area,
            0.51,
            |canvas| canvas.quantise(area, levels),
            plain,
        );
    });
}

#[test]
fn recolouring_multiplies_by_the_tint() {
    cases(|before, area, random| {
        let tint = Tint::random(1.8, &mut random.clone());
        let plain = |x, y| {
            tint.0.map(|row| {
                row.iter()
                    .zip(channels(before, x, y))
                    .map(|(a, b)| a * b)
                    .sum()
            })
        };
        assert_draws(
            before,
            area,
            0.51,
            |canvas| canvas.recolour(area, 1.8, &mut random.clone()),
            plain,
        );
    });
}

#[test]
fn noise_moves_each_channel_by_its_own_random_byte() {
    cases(|before, area, random| {
        let (mut noise, reach) = (vec![0_u32; area.width * area.height], random.random());
        random.clone().fill(&mut noise[..]);
        let plain = |x: usize, y: usize| {
            let bytes = noise[(y - area.y) * area.width + x - area.x].to_le_bytes();
            let step =
                |channel: usize| (f32::from(bytes[channel]) / 128.0 - 1.0) * f32::from(reach);
            [0, 1, 2].map(|channel| channels(before, x, y)[channel] + step(channel))
        };
        assert_draws(
            before,
            area,
            1.0,
            |canvas| canvas.add_noise(area, reach, &mut random.clone()),
            plain,
        );
    });
}

#[test]
fn pasting_shows_the_source_through_the_mask() {
    cases(|before, area, random| {
        let (source, mask) = (speckled(random), speckled(random));
        let from = [WIDTH - area.width, HEIGHT - area.height];
        let plain = |x, y| {
            let new = channels(&source, x - area.x + from[0], y - area.y + from[1]);
            between(
                channels(before, x, y),
                new,
                channels(&mask, x, y)[0] / 255.0,
            )
        };
        assert_draws(
            before,
            area,
            1.0,
            |canvas| canvas.paste(area, &source, from, &mask),
            plain,
        );
    });
}

#[test]
fn edges_are_as_dark_as_the_steepest_channel() {
    cases(|before, _, random| {
        let black = random.random_range(128..=255);
        let step = |a: [f32; 3], b: [f32; 3]| {
            (0..3)
                .map(|channel| (a[channel] - b[channel]).abs())
                .fold(0.0, f32::max)
        };
        let plain = |x: usize, y: usize| {
            if !before.area().inset(1).overlaps(Rect::new(x, y, 1, 1)) {
                return [255.0; 3];
            }
            let across = step(channels(before, x - 1, y), channels(before, x + 1, y));
            let down = step(channels(before, x, y - 1), channels(before, x, y + 1));
            [255.0 - (across.max(down) + across.min(down) * 0.375) * 255.0 / f32::from(black); 3]
        };
        assert_draws(
            before,
            before.area(),
            4.0,
            |canvas| *canvas = canvas.edges(black),
            plain,
        );
    });
}

#[test]
fn a_jpeg_decodes_to_what_was_drawn() {
    // Odd and even sides, and the purest colours, which are the likeliest to overflow.
    for (width, height, blue) in [(WIDTH, HEIGHT, 255), (64, 48, 0), (50, 34, 128)] {
        let mut canvas = Canvas::from_fn(width, height, |x, y| {
            Rgb([255 - 3 * x as u8, 3 * y as u8, blue])
        });
        let files = levels().into_iter().map(|level| {
            canvas.level = level;
            [canvas.jpeg(98), canvas.grey_jpeg(98)]
        });
        let files: Vec<[Vec<u8>; 2]> = files.collect();
        assert!(files.iter().all(|other| *other == files[0]));
        let [colour, grey] = files[0]
            .each_ref()
            .map(|file| image::load_from_memory(file).unwrap().into_rgb8());
        assert_eq!(colour.dimensions(), (width as u32, height as u32));
        for (x, y, pixel) in colour.enumerate_pixels() {
            let drawn = canvas.pixel(x as usize, y as usize).0;
            assert!(
                pixel
                    .0
                    .iter()
                    .zip(drawn)
                    .all(|(got, drawn)| got.abs_diff(drawn) <= 10),
                "{pixel:?}, not {drawn:?}"
            );
            let [red, green, blue] = drawn.map(f32::from);
            assert!(
                (f32::from(grey[(x, y)][0]) - (0.299 * red + 0.587 * green + 0.114 * blue)).abs()
                    <= 3.0
            );
        }
    }
}

#[test]
fn plain_and_busy_images_can_be_given_one_length() {
    cases(|busy, _, random| {
        let length = random.random_range(1000..6000);
        for canvas in [busy, &Canvas::new(WIDTH, HEIGHT, Rgb::WHITE)] {
            let file = canvas.jpeg_of_length(76, length);
            assert_eq!(file.len(), length);
            assert_eq!(
                image::load_from_memory(&file).unwrap().width(),
                WIDTH as u32
            );
        }
        assert_eq!(busy.jpeg_of_length(76, 100), busy.jpeg(1));
    });
}

#[test]
fn a_jpeg_keeps_the_largest_values_and_the_longest_runs_of_zeros() {
    cases(|noise, area, random| {
        let period = [1, 2, 4, 8][random.random_range(0..4)];
        let patterns: [&dyn Fn(usize, usize) -> u8; 3] = [
            &|x, y| noise.pixel(x, y).0[0],
            &|x, y| 255 * ((x / period + y / period) % 2) as u8,
            &|x, _| 255 * (x / period % 2) as u8,
        ];
        for grey in patterns {
            let canvas = Canvas::from_fn(area.width, area.height, |x, y| Rgb([grey(x, y); 3]));
            for file in [canvas.jpeg(100), canvas.grey_jpeg(100)] {
                let image = image::load_from_memory(&file).unwrap().into_luma8();
                let mut pixels = image.enumerate_pixels();
                assert!(
                    pixels
                        .all(|(x, y, pixel)| pixel[0].abs_diff(grey(x as usize, y as usize)) <= 2)
                );
            }
        }
    });
}

//! Loops that put something new on a canvas, and the geometry that feeds them.

use std::f32::consts::TAU;

use image::{Rgba, RgbaImage};
use rand::RngExt;

use super::{HEIGHT, Random, WIDTH, assert_draws, between, cases, channels};
use crate::draw::{
    Art, Canvas, Fit, Look, Rect, Rgb, Scheme, Shape, Variety, Wash,
    lanes::LANES,
    look::Tint,
    sample::{Mapping, SUBTEXELS},
    sprite::Sprite,
};

const STRONGEST: Variety = Variety {
    tilt: 35.0,
    warp: 1.0,
    tint: 1.0,
};

/// How far a pixel's centre is from `centre`, along `heading` and across it.
fn offset(x: usize, y: usize, centre: [f32; 2], heading: f32) -> [f32; 2] {
    let (across, down) = (x as f32 + 0.5 - centre[0], y as f32 + 0.5 - centre[1]);
    let (sin, cos) = (heading * TAU).sin_cos();
    [across * cos + down * sin, down * cos - across * sin]
}

#[test]
fn a_gradient_runs_from_corner_to_corner() {
    cases(|before, area, random| {
        let (colours, heading) = (
            [(); 2].map(|()| Rgb(random.random())),
            random.random::<f32>(),
        );
        let (sin, cos) = (heading * TAU).sin_cos();
        let length = cos.abs() * area.size()[0] + sin.abs() * area.size()[1];
        let [from, to] = colours.map(|colour| colour.0.map(f32::from));
        let plain = |x, y| {
            between(
                from,
                to,
                0.5 + offset(x, y, area.centre(), heading)[0] / length,
            )
        };
        assert_draws(
            before,
            area,
            1.1,
            |canvas| canvas.gradient(area, colours, heading),
            plain,
        );
    });
}

#[test]
fn a_noise_background_mixes_two_colours_by_a_fresh_byte_for_each_pixel() {
    cases(|before, area, random| {
        let scheme = Scheme::random(random);
        let mut dice = random.clone();
        let [from, to] = [(); 2].map(|()| scheme.pale(&mut dice).0.map(f32::from));
        let mut noise = vec![0_u32; (area.width + LANES) * area.height.div_ceil(4)];
        dice.fill(&mut noise[..]);
        let plain = |x: usize, y: usize| {
            let (column, row) = (x - area.x, y - area.y);
            let byte = noise[row / 4 * (area.width + LANES) + column].to_le_bytes()[row % 4];
            between(from, to, f32::from(byte) / 256.0)
        };
        let fast =
            |canvas: &mut Canvas| canvas.background(area, Wash::Noise, scheme, &mut random.clone());
        assert_draws(before, area, 0.51, fast, plain);
    });
}

#[test]
fn a_shape_covers_each_pixel_by_its_distance_from_the_edge() {
    cases(|before, clip, random| {
        let (centre, heading) = (before.area().random_point(random), random.random());
        let [long, broad] = [
            random.random_range(0.5..40.0),
            random.random_range(0.5..20.0),
        ];
        let (colour, opacity) = (Rgb(random.random()), random.random::<f32>());
        let wall = if random.random() {
            random.random_range(1.0..5.0)
        } else {
            1000.0
        };
        let shapes = [
            Shape::disc(centre, long),
            Shape::semicircle(centre, long, heading),
            Shape::rectangle(centre, [long * 2.0, broad * 2.0], heading),
        ];
        for (form, shape) in shapes.iter().enumerate() {
            let plain = |x, y| {
                let [along, aside] = offset(x, y, centre, heading);
                let inside = if form < 2 {
                    long - along.hypot(aside)
                } else {
                    (long - along.abs()).min(broad - aside.abs())
                };
                let depth = inside
                    .min(wall - inside)
                    .min(if form == 1 { along } else { f32::MAX });
                between(
                    channels(before, x, y),
                    colour.0.map(f32::from),
                    (depth + 0.5).clamp(0.0, 1.0) * opacity,
                )
            };
            assert_draws(
                before,
                clip,
                1.3,
                |canvas| canvas.draw(&shape.outlined(wall), clip, colour, opacity),
                plain,
            );
        }
    });
}

#[test]
fn a_veil_covers_a_canvas_of_any_size_once() {
    // Smaller than a tile, and wider than one batch of tiles.
    for (width, height) in [(1, 1), (3, 9), (9, 3), (4, 4), (256, 4), (601, 7)] {
        let before = Canvas::new(width, height, Rgb::BLACK);
        let area = before.area();
        let fast = |canvas: &mut Canvas| canvas.veil(area, Rgb([200; 3]), 0.5);
        assert_draws(&before, area, 0.0, fast, |_, _| [100.0; 3]);
    }
}

#[test]
fn a_shrunk_sprite_has_the_mean_of_what_each_texel_covers() {
    cases(|_, area, random| {
        let (width, height) = (3 * area.width as u32, 3 * area.height as u32);
        let image = RgbaImage::from_fn(width, height, |_, _| Rgba(random.random()));
        let sprite = Sprite::new(&image).shrunk(area.width.max(area.height));
        for (x, y) in (0..area.height).flat_map(|y| (0..area.width).map(move |x| (x, y))) {
            let got = sprite.texels[(y + 1) * sprite.stride() + x + 1].to_le_bytes();
            for channel in 0..4 {
                let level = |at: usize| {
                    let pixel = image[((3 * x + at % 3) as u32, (3 * y + at / 3) as u32)];
                    let alpha = if channel == 3 { 255 } else { pixel[3] };
                    (f32::from(pixel[channel]) * f32::from(alpha) / 255.0).round()
                };
                let mean = (0..9).map(level).sum::<f32>() / 9.0;
                assert!((f32::from(got[channel]) - mean).abs() <= 0.5);
            }
        }
    });
}

fn bilinear(sprite: &Sprite, [u, v]: [usize; 2]) -> [f32; 4] {
    let mut sum = [0.0; 4];
    for corner in [[0, 0], [1, 0], [0, 1], [1, 1]] {
        let share = |at: usize, step: usize| {
            ((at % SUBTEXELS) as f32 / SUBTEXELS as f32 + step as f32 - 1.0).abs()
        };
        let texel = sprite.texels
            [(v / SUBTEXELS + corner[1]) * sprite.stride() + u / SUBTEXELS + corner[0]];
        for (sum, level) in sum.iter_mut().zip(texel.to_le_bytes()) {
            *sum += f32::from(level) * share(u, corner[0]) * share(v, corner[1]);
        }
    }
    sum
}

#[test]
fn warping_samples_tints_and_blends() {
    cases(|before, bounds, random| {
        let sprite = Sprite::new(&RgbaImage::from_fn(23, 17, |_, _| Rgba(random.random())));
        let mut look = Look::random(STRONGEST, random);
        look.opacity = random.random();
        // Some of these fall outside the sprite.
        let mut steps =
            |count: usize| Vec::from_iter((0..count).map(|_| random.random_range(-1000..4000)));
        let across = [steps(bounds.width + LANES), steps(bounds.width + LANES)];
        let down = steps(2 * bounds.height).as_chunks().0.to_vec();
        let mapping = Mapping {
            bounds,
            across,
            down,
            soft_edge: random.random(),
        };
        let plain = |x: usize, y: usize| {
            let border = usize::from(mapping.soft_edge);
            let point = [(0, sprite.width), (1, sprite.height)].map(|(axis, side)| {
                let at = mapping.across[axis][x - bounds.x] + mapping.down[y - bounds.y][axis];
                (at.max(0) as usize).clamp((1 - border) * SUBTEXELS, (side + border) * SUBTEXELS)
            });
            let [red, green, blue, alpha] = bilinear(&sprite, point);
            [0, 1, 2].map(|channel| {
                let row = look.tint.0[channel];
                let tinted = (row[0] * red + row[1] * green + row[2] * blue).clamp(0.0, alpha);
                tinted * look.opacity
                    + channels(before, x, y)[channel] * (1.0 - alpha / 255.0 * look.opacity)
            })
        };
        assert_draws(
            before,
            bounds,
            3.0,
            |canvas| canvas.warp(&sprite, &mapping, &look),
            plain,
        );
    });
}

#[test]
fn shadows_are_the_picture_in_black_on_two_sides() {
    cases(|before, area, random| {
        let pixels = RgbaImage::from_fn(23, 17, |_, _| Rgba(random.random()));
        let art = Art::new(move || pixels.clone());
        let (mut look, inner) = (Look::random(STRONGEST, random), area.inset(2));
        let gap = inner.x - area.x;
        (look.tint, look.opacity) = (Tint([[0.0; 3]; 3]), random.random());
        let mut plain = before.clone();
        for (x, y) in [(area.x, area.y), (inner.x + gap, inner.y + gap)] {
            plain.place(&art, Rect { x, y, ..inner }, Fit::Whole, &look);
        }
        let fast = |canvas: &mut Canvas| canvas.shadows(&art, inner, gap, &look, look.opacity);
        assert_draws(before, area, 0.0, fast, |x, y| channels(&plain, x, y));
    });
}

fn on_black(art: &Art, area: Rect, fit: Fit, look: &Look) -> Canvas {
    let mut canvas = Canvas::new(WIDTH, HEIGHT, Rgb::BLACK);
    canvas.place(art, area, fit, look);
    canvas
}

#[test]
fn turning_swaps_top_and_bottom_and_mirroring_does_not() {
    // Red at the top, and green on the left.
    let art = Art::new(|| {
        RgbaImage::from_fn(40, 40, |x, y| {
            Rgba([255 * u8::from(y < 20), 255 * u8::from(x < 20), 0, 255])
        })
    });
    for (turned, mirrored, top_left) in [
        (false, false, [255, 255]),
        (false, true, [255, 0]),
        (true, false, [0, 0]),
        (true, true, [0, 255]),
    ] {
        let mut look = Look::PLAIN;
        (look.turned, look.mirrored) = (turned, mirrored);
        let canvas = on_black(&art, Rect::new(0, 0, 50, 50), Fit::Whole, &look);
        assert_eq!(canvas.pixel(10, 10).0[..2], top_left);
    }
}

fn any_shape(random: &mut Random) -> Art {
    let [width, height] = [(); 2].map(|()| [1, 2, 7, 64, 320][random.random_range(0..5)]);
    Art::new(move || RgbaImage::from_pixel(width, height, Rgba([255; 4])))
}

#[test]
fn a_photo_of_any_shape_fills_its_box_and_a_cut_out_stays_within_it() {
    cases(|before, area, random| {
        let (art, mut look) = (
            any_shape(random),
            Look::random(
                Variety {
                    tint: 0.0,
                    ..STRONGEST
                },
                random,
            ),
        );
        look.shift = [(); 2].map(|()| random.random_range(-1.0..=1.0));
        assert_draws(
            before,
            area,
            1.0,
            |canvas| canvas.place(&art, area, Fit::Cover, &look),
            |_, _| [255.0; 3],
        );
        assert_draws(
            before,
            area,
            255.0,
            |canvas| canvas.place(&art, area, Fit::Whole, &look),
            |_, _| [0.0; 3],
        );
    });
}

#[test]
fn a_partition_covers_its_box_exactly_and_has_no_slivers() {
    cases(|_, _, random| {
        let (area, count) = (Rect::new(7, 3, 800, 600), random.random_range(1..=12));
        let parts = area.partition(count, random);
        assert_eq!(parts.len(), count);
        assert_eq!(
            parts
                .iter()
                .map(|part| part.width * part.height)
                .sum::<usize>(),
            800 * 600
        );
        for part in &parts {
            assert_eq!(
                parts.iter().filter(|other| other.overlaps(*part)).count(),
                1
            );
            assert!(
                part.x >= 7 && part.y >= 3 && part.columns().end <= 807 && part.rows().end <= 603
            );
            assert!(part.width.min(part.height) >= 70, "{part:?}");
        }
    });
}

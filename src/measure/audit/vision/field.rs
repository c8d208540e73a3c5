//! An image's gradients and colours, summed so that any window can be described quickly.

use super::Window;
use crate::draw::Canvas;

/// An image is shrunk until a picture is about this wide, which also averages dithering away.
const PICTURE_SIDE: f32 = 48.0;

/// A window is described as this many cells a side.
const CELLS: usize = 6;
const DIRECTIONS: usize = 8;
const CHANNELS: usize = DIRECTIONS + 3;

/// The numbers in a description, rounded up to whole vectors.
pub const LENGTH: usize = (CELLS * CELLS * CHANNELS).next_multiple_of(32);

/// A description has this length, so the dot product of two is their correlation times its square.
pub const UNIT: f32 = 4096.0;

/// Gradients up to this strong are taken for clutter or noise.
const FAINT: f32 = 8.0;

/// The share of a description that is about colour. The rest is about edges, which tinting spares.
const COLOUR_SHARE: f32 = 0.25;

pub type Description = [i16; LENGTH];

pub struct Field {
    pub width: usize,
    pub height: usize,
    /// The image's pixels to each of the field's.
    pub scale: usize,
    /// Across and down, in the colour channel where it is steepest.
    pub gradients: Vec<[f32; 2]>,
    /// A summed-area table, one larger each way.
    sums: Vec<[f32; CHANNELS]>,
}

impl Field {
    /// `side` is about how large the pictures in `image` are.
    pub fn new(image: &Canvas, side: f32) -> Self {
        let scale = ((side / PICTURE_SIDE).round() as usize).max(1);
        let (width, height) = (image.width() / scale, image.height() / scale);
        let colours = shrink(image, scale);
        let mut field = Self {
            width,
            height,
            scale,
            gradients: Vec::with_capacity(colours.len()),
            sums: vec![[0.0; CHANNELS]; (width + 1) * (height + 1)],
        };
        for y in 0..height {
            let mut row = [0.0; CHANNELS];
            for x in 0..width {
                let gradient = field.gradient(&colours, x, y);
                field.gradients.push(gradient);
                accumulate(&mut row, gradient, colours[y * width + x]);
                let above = field.sums[y * (width + 1) + x + 1];
                field.sums[(y + 1) * (width + 1) + x + 1] =
                    std::array::from_fn(|index| above[index] + row[index]);
            }
        }
        field
    }

    fn gradient(&self, colours: &[[f32; 3]], x: usize, y: usize) -> [f32; 2] {
        let at = |x: usize, y: usize| {
            colours[y.min(self.height - 1) * self.width + x.min(self.width - 1)]
        };
        let (left, right) = (at(x.saturating_sub(1), y), at(x + 1, y));
        let (above, below) = (at(x, y.saturating_sub(1)), at(x, y + 1));
        let mut steepest = [0.0_f32; 2];
        for channel in 0..3 {
            let gradient = [
                right[channel] - left[channel],
                below[channel] - above[channel],
            ];
            if strength(gradient) > strength(steepest) {
                steepest = gradient;
            }
        }
        steepest
    }

    /// Histograms of edge direction and mean colours, over a grid of overlapping cells.
    pub fn describe(&self, window: Window) -> Description {
        let [columns, rows] = [(0, self.width), (1, self.height)].map(|(axis, limit)| {
            let step = window.size[axis] / (CELLS * self.scale) as f32;
            let start = (window.centre[axis] - window.size[axis] / 2.0) / self.scale as f32;
            let line = |cell: f32| (start + cell * step + 0.5) as usize;
            std::array::from_fn::<_, CELLS, _>(|cell| {
                let from = line(cell as f32 - 0.15).min(limit - 1);
                [from, line(cell as f32 + 1.15).clamp(from + 1, limit)]
            })
        });
        let mut edges = [[0.0; DIRECTIONS]; CELLS * CELLS];
        let mut colours = [[0.0; 3]; CELLS * CELLS];
        for (cell, (edges, colours)) in edges.iter_mut().zip(&mut colours).enumerate() {
            let means = self.means(columns[cell % CELLS], rows[cell / CELLS]);
            *edges = std::array::from_fn(|direction| means[direction].max(0.0).sqrt());
            colours.copy_from_slice(&means[DIRECTIONS..]);
        }
        let mut description = [0; LENGTH];
        let (for_edges, for_colours) = description.split_at_mut(CELLS * CELLS * DIRECTIONS);
        normalise(
            edges.as_flattened().as_chunks::<1>().0,
            1.0 - COLOUR_SHARE,
            for_edges,
        );
        normalise(&colours, COLOUR_SHARE, for_colours);
        description
    }

    fn means(&self, [left, right]: [usize; 2], [top, bottom]: [usize; 2]) -> [f32; CHANNELS] {
        let [a, b, c, d] = [[right, bottom], [left, bottom], [right, top], [left, top]]
            .map(|[x, y]| &self.sums[y * (self.width + 1) + x]);
        let share = 1.0 / ((right - left) * (bottom - top)) as f32;
        std::array::from_fn(|index| (a[index] - b[index] - c[index] + d[index]) * share)
    }
}

pub fn strength([across, down]: [f32; 2]) -> f32 {
    (across * across + down * down).sqrt()
}

fn shrink(image: &Canvas, scale: usize) -> Vec<[f32; 3]> {
    let (width, height) = (image.width() / scale, image.height() / scale);
    let mut sums = vec![[0_u32; 3]; width * height];
    for y in 0..height * scale {
        for (column, sum) in sums[y / scale * width..][..width].iter_mut().enumerate() {
            for x in column * scale..(column + 1) * scale {
                let [red, green, blue] = image.pixel(x, y).0;
                *sum = [
                    sum[0] + u32::from(red),
                    sum[1] + u32::from(green),
                    sum[2] + u32::from(blue),
                ];
            }
        }
    }
    let share = 1.0 / (scale * scale) as f32;
    sums.iter()
        .map(|sum| sum.map(|level| level as f32 * share))
        .collect()
}

/// Adds one pixel: its edge, shared between the two nearest directions, and its colour.
fn accumulate(sums: &mut [f32; CHANNELS], gradient: [f32; 2], [red, green, blue]: [f32; 3]) {
    let excess = strength(gradient) - FAINT;
    if excess > 0.0 {
        // Which side is darker depends on the background, so opposite directions are one.
        let direction =
            (gradient[1].atan2(gradient[0]) / std::f32::consts::PI + 1.0) * DIRECTIONS as f32;
        let (lower, weight) = (direction as usize, excess / (excess + 40.0));
        let past = direction - lower as f32;
        sums[lower % DIRECTIONS] += weight * (1.0 - past);
        sums[(lower + 1) % DIRECTIONS] += weight * past;
    }
    sums[DIRECTIONS] += (red + green + blue) / 3.0 - 192.0;
    sums[DIRECTIONS + 1] += (red - green) / 2.0;
    sums[DIRECTIONS + 2] += (red + green) / 4.0 - blue / 2.0;
}

/// Takes each channel's mean away, and scales the rest to make up `share` of a description.
fn normalise<const N: usize>(cells: &[[f32; N]], share: f32, out: &mut [i16]) {
    let mean =
        |channel: usize| cells.iter().map(|cell| cell[channel]).sum::<f32>() / cells.len() as f32;
    let means: [f32; N] = std::array::from_fn(mean);
    let centred = cells
        .iter()
        .flat_map(|cell| (0..N).map(move |channel| cell[channel] - means[channel]));
    let energy: f32 = centred.clone().map(|value| value * value).sum();
    let gain = UNIT * (share / energy.max(1e-6)).sqrt();
    for (out, value) in out.iter_mut().zip(centred) {
        *out = (value * gain) as i16;
    }
}

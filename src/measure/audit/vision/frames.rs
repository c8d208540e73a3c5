//! Finds square frames of a known size by their straight, dark edges.

use super::Window;
use crate::draw::{Canvas, Rect};

/// A frame's line must be darker than what lies this far to each side of it.
const BESIDE: usize = 3;
/// More contrast than this counts for no more, so that a whole faint frame beats half a strong one.
const ENOUGH: i32 = 60;
/// Two frames that are nearer than this on both axes are one.
const APART: usize = 14;

/// The `count` frames within `area` that show most of their edges.
pub fn find(image: &Canvas, area: Rect, count: usize, side: usize) -> Vec<Window> {
    let (width, height) = (area.columns().end, area.rows().end);
    let brightness = |x: usize, y: usize| {
        let pixel = image.pixel(x.min(width - 1), y.min(height - 1));
        pixel.0.iter().map(|level| i32::from(*level)).sum::<i32>() / 3
    };
    let line = |x: usize, y: usize, [across, down]: [usize; 2]| {
        let before = brightness(x.saturating_sub(across), y.saturating_sub(down));
        let sides = (before + brightness(x + across, y + down)) / 2;
        (sides - brightness(x, y)).clamp(0, ENOUGH)
    };
    let rows = Vec::from_iter((0..height).map(|y| totals(width, |x| line(x, y, [0, BESIDE]))));
    let columns = Vec::from_iter((0..width).map(|x| totals(height, |y| line(x, y, [BESIDE, 0]))));
    let edges = |[x, y]: [usize; 2]| {
        let length = |totals: &[i32], start: usize| totals[start + side] - totals[start];
        length(&rows[y], x)
            + length(&rows[y + side - 1], x)
            + length(&columns[x], y)
            + length(&columns[x + side - 1], y)
    };
    let corners =
        (area.y..=height - side).flat_map(|y| (area.x..=width - side).map(move |x| [x, y]));
    let mut corners: Vec<_> = corners.map(|corner| (-edges(corner), corner)).collect();
    corners.sort_unstable();
    let mut found: Vec<[usize; 2]> = Vec::new();
    for (_, [x, y]) in corners {
        let is_apart = |other: &[usize; 2]| x.abs_diff(other[0]).max(y.abs_diff(other[1])) >= APART;
        if found.len() < count && found.iter().all(is_apart) {
            found.push([x, y]);
        }
    }
    let frames = found.iter().map(|&[x, y]| Rect::new(x, y, side, side));
    frames.map(Window::from).collect()
}

/// Running totals, from 0.
fn totals(length: usize, value: impl Fn(usize) -> i32) -> Vec<i32> {
    let mut totals = vec![0];
    for at in 0..length {
        totals.push(totals[at] + value(at));
    }
    totals
}

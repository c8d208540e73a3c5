//! Finds scattered pictures: detect edges, keep the strong ones, and group them.

use super::{
    Window,
    field::{Field, strength},
};

/// Weaker edges than this are taken for clutter.
const STRONG: f32 = 36.0;

/// More edge points than this only make grouping slower.
const MOST_POINTS: usize = 900;
const STARTS: usize = 12;
const PASSES: usize = 8;

type Point = [f32; 2];

/// The `count` regions, each about `side` across, that the edges fall into. `slanted_only` ignores
/// level and plumb edges, for an image that is full of false borders.
pub fn find(field: &Field, count: usize, side: f32, slanted_only: bool) -> Vec<Window> {
    let is_edge = |gradient: Point| {
        strength(gradient) > STRONG
            && !(slanted_only && gradient[0].abs().min(gradient[1].abs()) < STRONG / 3.0)
    };
    let edges = field
        .gradients
        .iter()
        .enumerate()
        .filter(|(_, gradient)| is_edge(**gradient));
    let point = |at: usize| {
        [at % field.width, at / field.width].map(|line| (line as f32 + 0.5) * field.scale as f32)
    };
    let points = thin(edges.map(|(at, _)| point(at)), side);
    if points.len() < count {
        return Vec::new();
    }
    let groupings = (0..STARTS).map(|start| group(&points, points.len() * start / STARTS, count));
    let costs = groupings.map(|groups| {
        (
            groups.iter().map(|group| sprawl(group)).sum::<f32>(),
            groups,
        )
    });
    let best = costs.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    best.1
        .iter()
        .filter(|group| !group.is_empty())
        .map(|group| bounds(group))
        .collect()
}

/// One point for each small square with a few edge pixels, so that a detailed picture weighs no
/// more than a plain one and specks weigh nothing.
fn thin(points: impl Iterator<Item = Point>, side: f32) -> Vec<Point> {
    let mut squares = std::collections::BTreeMap::<[u32; 2], (Point, f32)>::new();
    for point in points {
        let (sum, count) = squares
            .entry(point.map(|at| (at * 12.0 / side) as u32))
            .or_default();
        (*sum, *count) = ([sum[0] + point[0], sum[1] + point[1]], *count + 1.0);
    }
    let full = squares.values().filter(|(_, count)| *count >= 3.0);
    let points: Vec<Point> = full.map(|(sum, count)| sum.map(|at| at / count)).collect();
    points
        .iter()
        .copied()
        .step_by(points.len().div_ceil(MOST_POINTS).max(1))
        .collect()
}

fn apart(a: Point, b: Point) -> f32 {
    (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])
}

/// The index of the centre nearest to `point`, and the square of its distance.
fn nearest(centres: &[Point], point: Point) -> (usize, f32) {
    let distances = centres
        .iter()
        .map(|centre| apart(*centre, point))
        .enumerate();
    distances.fold(
        (0, f32::MAX),
        |best, next| if next.1 < best.1 { next } else { best },
    )
}

fn mean(group: &[Point]) -> Point {
    [0, 1]
        .map(|axis| group.iter().map(|point| point[axis]).sum::<f32>() / group.len().max(1) as f32)
}

/// k-means, starting from point `first` and then whichever is furthest from those chosen.
fn group(points: &[Point], first: usize, count: usize) -> Vec<Vec<Point>> {
    let mut centres = vec![points[first]];
    while centres.len() < count {
        let gaps = points
            .iter()
            .map(|point| (nearest(&centres, *point).1, *point));
        centres.extend(
            gaps.max_by(|a, b| a.0.total_cmp(&b.0))
                .map(|(_, point)| point),
        );
    }
    let mut groups = vec![Vec::new(); count];
    for _ in 0..PASSES {
        groups.iter_mut().for_each(Vec::clear);
        for &point in points {
            groups[nearest(&centres, point).0].push(point);
        }
        centres = groups.iter().map(|group| mean(group)).collect();
    }
    groups
}

/// Far points count for much more, so two pictures in one group cost more than one split in two.
fn sprawl(group: &[Point]) -> f32 {
    let centre = mean(group);
    group
        .iter()
        .map(|point| apart(*point, centre).powi(2))
        .sum()
}

/// The box round a group, less a stray point or two on each side.
fn bounds(group: &[Point]) -> Window {
    let [across, down] = [0, 1].map(|axis| {
        let mut values: Vec<f32> = group.iter().map(|point| point[axis]).collect();
        values.sort_by(f32::total_cmp);
        let strays = values.len() / 40;
        [values[strays], values[values.len() - 1 - strays]]
    });
    Window {
        centre: [across, down].map(|[from, to]| (from + to) / 2.0),
        size: [across, down].map(|[from, to]| to - from),
    }
}

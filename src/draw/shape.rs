//! Smooth-edged shapes, filled a row at a time from each pixel's distance to the edge.

use std::ops::Range;

use fearless_simd::{dispatch, f32x16, prelude::*, u32x16};

use super::{
    Canvas, Rect, Rgb,
    angle::direction,
    lanes::{self, WHOLE},
};

/// Further than any pixel is from any edge.
const FAR: f32 = 1e6;

#[derive(Debug, Clone, Copy)]
pub struct Shape {
    centre: [f32; 2],
    /// The unit vector that the form is measured along.
    axis: [f32; 2],
    form: Form,
    /// How far in from the edge the paint goes.
    wall: f32,
}

#[derive(Debug, Clone, Copy)]
enum Form {
    /// The part of a circle that lies beyond `chord` along the axis.
    Round { radius: f32, chord: f32 },
    /// Half the length and half the breadth.
    Bar([f32; 2]),
}

impl Shape {
    fn solid(centre: [f32; 2], axis: [f32; 2], form: Form) -> Self {
        Self {
            centre,
            axis,
            form,
            wall: FAR,
        }
    }

    pub fn disc(centre: [f32; 2], radius: f32) -> Self {
        Self::solid(
            centre,
            [1.0, 0.0],
            Form::Round {
                radius,
                chord: -FAR,
            },
        )
    }

    /// Its round side faces `heading`, in whole turns. Outlined, it is an arc.
    pub fn semicircle(centre: [f32; 2], radius: f32, heading: f32) -> Self {
        Self::solid(
            centre,
            direction(heading),
            Form::Round { radius, chord: 0.0 },
        )
    }

    pub fn rectangle(centre: [f32; 2], size: [f32; 2], heading: f32) -> Self {
        Self::solid(
            centre,
            direction(heading),
            Form::Bar(size.map(|side| side / 2.0)),
        )
    }

    pub fn line(from: [f32; 2], to: [f32; 2], thickness: f32) -> Self {
        let [across, down] = [to[0] - from[0], to[1] - from[1]];
        let length = (across * across + down * down).sqrt();
        let axis = if length > 0.0 {
            [across / length, down / length]
        } else {
            [1.0, 0.0]
        };
        let centre = [from[0] + across / 2.0, from[1] + down / 2.0];
        Self::solid(centre, axis, Form::Bar([length / 2.0, thickness / 2.0]))
    }

    pub fn outlined(self, thickness: f32) -> Self {
        Self {
            wall: thickness,
            ..self
        }
    }

    /// How far it reaches from its centre, across and down, with its soft edge.
    fn reach(&self) -> [f32; 2] {
        let [cos, sin] = self.axis.map(f32::abs);
        match self.form {
            Form::Round { radius, .. } => [radius + 1.0; 2],
            Form::Bar([long, broad]) => [
                long * cos + broad * sin + 1.0,
                long * sin + broad * cos + 1.0,
            ],
        }
    }

    /// The least and greatest offsets across that it can cover, `down` from its centre.
    #[inline(always)]
    fn chord(&self, down: f32, reach: f32) -> [f32; 2] {
        let [cos, sin] = self.axis;
        match self.form {
            Form::Round { .. } => {
                let half = (reach * reach - down * down).max(0.0).sqrt();
                [-half, half]
            }
            Form::Bar([_, broad]) if sin.abs() > 0.01 => {
                let (middle, half) = (down * cos / sin, (broad + 1.0) / sin.abs());
                [(middle - half).max(-reach), (middle + half).min(reach)]
            }
            Form::Bar(_) => [-reach, reach],
        }
    }

    /// How far inside the paint each point is; negative outside.
    #[inline(always)]
    fn depth<S: Simd>(&self, across: f32x16<S>, down: f32) -> f32x16<S> {
        let [cos, sin] = self.axis;
        let along = across * cos + down * sin;
        match self.form {
            Form::Round { radius, chord } => {
                let depth = -(across * across + down * down).sqrt() + radius;
                depth.min(-depth + self.wall).min(along - chord)
            }
            Form::Bar([long, broad]) => {
                let aside = across * sin - down * cos;
                let depth = (-along.abs() + long).min(-aside.abs() + broad);
                depth.min(-depth + self.wall)
            }
        }
    }
}

impl Canvas {
    /// Draws as much of `shape` as lies within `clip`.
    pub fn draw(&mut self, shape: &Shape, clip: Rect, colour: Rgb, opacity: f32) {
        dispatch!(self.level, simd => fill(simd, self, *shape, clip, colour, opacity));
    }

    /// Lays one colour evenly over `area`.
    pub fn veil(&mut self, area: Rect, colour: Rgb, opacity: f32) {
        let cover = Shape::rectangle(area.centre(), area.size().map(|side| side + 2.0), 0.0);
        self.draw(&cover, area, colour, opacity);
    }
}

#[inline(always)]
fn within(limits: Range<usize>, from: f32, to: f32) -> Range<usize> {
    (from as usize).max(limits.start)..((to + 1.0) as usize).min(limits.end)
}

#[inline(always)]
fn fill<S: Simd>(
    simd: S,
    canvas: &mut Canvas,
    shape: Shape,
    clip: Rect,
    colour: Rgb,
    opacity: f32,
) {
    let ([centre_x, centre_y], [reach_x, reach_y]) = (shape.centre, shape.reach());
    let paint = u32x16::splat(simd, colour.packed());
    let most = opacity.clamp(0.0, 1.0) * WHOLE;
    for y in within(clip.rows(), centre_y - reach_y, centre_y + reach_y) {
        let down = y as f32 + 0.5 - centre_y;
        let [left, right] = shape.chord(down, reach_x);
        let columns = within(clip.columns(), centre_x + left, centre_x + right);
        lanes::span(
            simd,
            canvas,
            y,
            columns,
            #[inline(always)]
            |x, old| {
                let depth = shape.depth(lanes::centres(simd, x) - centre_x, down);
                lanes::mix(old, paint, lanes::weight(depth + 0.5, most))
            },
        );
    }
}

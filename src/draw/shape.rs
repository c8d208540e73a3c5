//! Smooth-edged shapes, defined by each point's distance to the edge.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use super::{Rect, angle::direction};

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

    /// The columns and the rows of `clip` that it can cover.
    pub(super) fn bounds(&self, clip: Rect) -> [Range<usize>; 2] {
        let (reach, limits) = (self.reach(), [clip.columns(), clip.rows()]);
        [0, 1].map(|axis| {
            let (from, to) = (
                self.centre[axis] - reach[axis],
                self.centre[axis] + reach[axis],
            );
            (from as usize).max(limits[axis].start)..((to + 1.0) as usize).min(limits[axis].end)
        })
    }

    /// How far inside the paint each point is; negative outside. The depths of two points never
    /// differ by more than the distance between them, which painting in tiles relies on.
    #[inline(always)]
    pub(super) fn depth<S: Simd>(&self, x: f32x16<S>, y: f32x16<S>) -> f32x16<S> {
        let (across, down) = (x - self.centre[0], y - self.centre[1]);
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

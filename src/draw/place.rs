//! Works out which part of a picture each pixel of a box shows.

use fearless_simd::{dispatch, f32x16, i32x16, prelude::*};

use super::{
    Art, Canvas, Look, Rect,
    lanes::{self, LANES},
    sample::{Mapping, SUBTEXELS},
    sprite::Sprite,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    /// All of the picture shows, however it is tilted and bent. For cut-outs.
    Whole,
    /// The picture fills the box, and the rest of it is cut off. For photos.
    Cover,
    /// `Whole` for the disc that fits the box, at one size whatever its tilt.
    WholeInDisc,
    /// `Cover` in the same way. The box's corners are drawn on too.
    CoverDisc,
}

impl Fit {
    pub fn of(cutout: bool) -> Self {
        if cutout { Self::Whole } else { Self::Cover }
    }

    pub fn disc(cutout: bool) -> Self {
        if cutout {
            Self::WholeInDisc
        } else {
            Self::CoverDisc
        }
    }
}

/// A photo is enlarged by this share of what tilting it calls for. Its edge is drawn out to fill
/// the corners that this leaves, which shows less than losing half of the subject would.
const CORNERS: f32 = 0.35;

/// The most that a photo is made wider and lower, or the reverse, to suit its box.
const MOST_SQUEEZE: f32 = 1.16;

type Matrix = [[f32; 2]; 2];

fn apply(matrix: Matrix, [x, y]: [f32; 2]) -> [f32; 2] {
    [
        matrix[0][0] * x + matrix[0][1] * y,
        matrix[1][0] * x + matrix[1][1] * y,
    ]
}

fn invert([[a, b], [c, d]]: Matrix) -> Matrix {
    [[d, -b], [-c, a]].map(|row| row.map(|value| value / (a * d - b * c)))
}

/// Where a picture lies in its box.
struct Pose {
    /// Pixels to the picture's longer side.
    zoom: f32,
    /// Half the size of what is drawn, in pixels.
    half: [f32; 2],
    /// From the centre of the box to the centre of what is drawn.
    offset: [f32; 2],
    /// The point of the picture that is shown there.
    focus: [f32; 2],
}

impl Pose {
    fn whole(art: &Art, room: [f32; 2], look: &Look) -> Self {
        let matrix = look.matrix();
        let (mut least, mut most) = ([f32::MAX; 2], [f32::MIN; 2]);
        for &point in art.outline() {
            let [x, y] = apply(matrix, point);
            least = [least[0].min(x), least[1].min(y)];
            most = [most[0].max(x), most[1].max(y)];
        }
        let size = [0, 1].map(|axis| (most[axis] - least[axis]) / (1.0 - look.bends[axis].sway));
        let zoom = (room[0] / size[0]).min(room[1] / size[1]) * look.scale;
        let half = size.map(|side| side * zoom / 2.0);
        let offset = [0, 1].map(|axis| look.shift[axis] * (room[axis] / 2.0 - half[axis]));
        let focus = apply(
            invert(matrix),
            [0, 1].map(|axis| (least[axis] + most[axis]) / 2.0),
        );
        Self {
            zoom,
            half,
            offset,
            focus,
        }
    }

    fn cover(art: &Art, room: [f32; 2], look: &Look) -> Self {
        let (half, size) = (room.map(|side| side / 2.0), art.proportions());
        let bent = [0, 1].map(|axis| room[axis] * (1.0 + look.bends[axis].sway));
        let inverse = invert(look.matrix());
        let corners = apply(inverse.map(|row| row.map(f32::abs)), bent);
        let needed = [0, 1].map(|axis| {
            let sides = room[axis] * inverse[axis][axis].abs();
            sides + (corners[axis] - sides) * CORNERS
        });
        let zoom = (needed[0] / size[0]).max(needed[1] / size[1]) / look.scale;
        let focus = [0, 1].map(|axis| look.shift[axis] * (size[axis] - needed[axis] / zoom) / 2.0);
        Self {
            zoom,
            half,
            offset: [0.0; 2],
            focus,
        }
    }

    fn in_disc(art: &Art, room: [f32; 2], look: &Look, fit: Fit) -> Self {
        let stretched = |[x, y]: [f32; 2]| [x * look.stretch, y / look.stretch];
        let radius = if fit == Fit::WholeInDisc {
            let points = art.outline().iter().map(|point| stretched(*point));
            let furthest = points.map(|[x, y]| x * x + y * y).fold(0.0, f32::max);
            furthest.sqrt() / look.scale
        } else {
            let [width, height] = stretched(art.proportions());
            width.min(height) / 2.0 * look.scale
        };
        let half = room[0].min(room[1]) / 2.0;
        Self {
            zoom: half / radius,
            half: [half; 2],
            offset: [0.0; 2],
            focus: [0.0; 2],
        }
    }

    /// The part of `area` that is drawn on.
    fn bounds(&self, area: Rect) -> Rect {
        let (centre, limits) = (area.centre(), [area.columns(), area.rows()]);
        let [(x, width), (y, height)] = [0, 1].map(|axis| {
            let (middle, reach) = (centre[axis] + self.offset[axis], self.half[axis] + 1.0);
            let start = ((middle - reach) as usize).max(limits[axis].start);
            let end = ((middle + reach + 1.0) as usize).min(limits[axis].end);
            (start, end.saturating_sub(start))
        });
        Rect::new(x, y, width, height)
    }

    /// What a step along `axis`, `distance` pixels from the centre, adds to the point shown.
    #[inline(always)]
    fn bent<S: Simd>(&self, look: &Look, axis: usize, distance: f32x16<S>) -> [f32x16<S>; 2] {
        let (other, position) = (1 - axis, distance / self.half[axis]);
        let along = (distance + look.bends[axis].swell_at(position) * self.half[axis]) / self.zoom;
        let aside = look.bends[other].sway_at(position) * self.half[other] / self.zoom;
        if axis == 0 {
            [along, aside]
        } else {
            [aside, along]
        }
    }
}

/// Where a photo and its box differ in shape, squeezes it by half the difference and crops the rest.
fn squeezed(art: &Art, room: [f32; 2], mut look: Look) -> Look {
    let size = art.proportions();
    let wider = room[0] / room[1] * size[1] / size[0];
    look.stretch *= wider.sqrt().sqrt().clamp(1.0 / MOST_SQUEEZE, MOST_SQUEEZE);
    look
}

impl Art {
    /// The size that `Fit::Whole` draws it at, in a box of size `room`.
    pub fn extent(&self, room: [f32; 2], look: &Look) -> [f32; 2] {
        Pose::whole(self, room, look).half.map(|half| half * 2.0)
    }
}

impl Canvas {
    /// Draws `art` within `area`, and nowhere else.
    pub fn place(&mut self, art: &Art, area: Rect, fit: Fit, look: &Look) {
        if let Some((sprite, mapping)) = self.map(art, area, fit, look) {
            self.warp(sprite, &mapping, look);
        }
    }

    /// Draws the shape that `Fit::Whole` gives `art` in black twice: `gap` pixels up and left of
    /// `area`, and as far down and right.
    pub fn shadows(&mut self, art: &Art, area: Rect, gap: usize, look: &Look, opacity: f32) {
        let first = Rect {
            x: area.x - gap,
            y: area.y - gap,
            ..area
        };
        if let Some((sprite, mapping)) = self.map(art, first, Fit::Whole, look) {
            self.warp_shadows(sprite, &mapping, opacity, 2 * gap);
        }
    }

    /// There is none for an empty box.
    fn map<'a>(
        &self,
        art: &'a Art,
        area: Rect,
        fit: Fit,
        look: &Look,
    ) -> Option<(&'a Sprite, Mapping)> {
        if area.width == 0 || area.height == 0 {
            return None;
        }
        let look = &match fit {
            Fit::Cover => squeezed(art, area.size(), *look),
            _ => *look,
        };
        let pose = match fit {
            Fit::Whole => Pose::whole(art, area.size(), look),
            Fit::Cover => Pose::cover(art, area.size(), look),
            Fit::WholeInDisc | Fit::CoverDisc => Pose::in_disc(art, area.size(), look, fit),
        };
        let (sprite, bounds) = (art.sprite(pose.zoom), pose.bounds(area));
        let (size, proportions) = ([sprite.width, sprite.height], art.proportions());
        let density = [0, 1].map(|axis| (size[axis] * SUBTEXELS) as f32 / proportions[axis]);
        let inverse = invert(look.matrix());
        let steps = |axis: usize, first: usize, count: usize| {
            let mut steps = [(); 2].map(|()| vec![0; count.next_multiple_of(LANES)]);
            dispatch!(self.level, simd => for at in (0..count).step_by(LANES) {
                let distance = lanes::centres(simd, first + at) - area.centre()[axis] - pose.offset[axis];
                let [x, y] = pose.bent(look, axis, distance);
                for part in 0..2 {
                    let step = (x * inverse[part][0] + y * inverse[part][1]) * density[part];
                    step.to_int_precise::<i32x16<_>>().store_slice(&mut steps[part][at..at + LANES]);
                }
            });
            steps
        };
        // The border puts the centre of the first texel at 1.
        let origin = [0, 1].map(|axis| {
            (pose.focus[axis] * density[axis]) as i32 + ((size[axis] + 1) * SUBTEXELS / 2) as i32
        });
        let [down_u, down_v] = steps(1, bounds.y, bounds.height);
        let down = down_u.into_iter().zip(down_v);
        let mapping = Mapping {
            bounds,
            across: steps(0, bounds.x, bounds.width + LANES),
            down: down.map(|(u, v)| [u + origin[0], v + origin[1]]).collect(),
            soft_edge: matches!(fit, Fit::Whole | Fit::WholeInDisc),
        };
        Some((sprite, mapping))
    }
}

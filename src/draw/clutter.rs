//! Random circles, arcs, lines and rectangles.

use rand::{Rng, RngExt};

use super::{Canvas, Rect, Scheme, Shape};

#[derive(Debug, Clone, Copy)]
pub struct Clutter {
    pub count: usize,
    /// The largest radius, in pixels.
    pub size: f32,
    /// The opacity of the strongest shape.
    pub opacity: f32,
    /// The share of shapes that are filled. Outlines hide less, so they suit the foreground.
    pub filled: f32,
}

impl Canvas {
    pub fn clutter(&mut self, area: Rect, clutter: Clutter, scheme: Scheme, random: &mut impl Rng) {
        for _ in 0..clutter.count {
            let shape = clutter.shape(area, random);
            let opacity = clutter.opacity * random.random_range(0.5..1.0);
            self.draw(&shape, area, scheme.accent(random), opacity);
        }
    }
}

impl Clutter {
    fn shape(&self, area: Rect, random: &mut impl Rng) -> Shape {
        let centre = area.random_point(random);
        let radius = self.size * random.random_range(0.2..1.0);
        let thickness = (self.size * random.random_range(0.03..0.07)).max(1.0);
        let heading = random.random();
        let shape = match random.random_range(0..7_u8) {
            0..=2 => Shape::disc(centre, radius),
            3 | 4 => Shape::semicircle(centre, radius, heading),
            5 => Shape::rectangle(centre, [radius * 1.6, radius * 1.1], heading),
            _ => return Shape::rectangle(centre, [radius * 3.0, thickness], heading),
        };
        if random.random::<f32>() < self.filled {
            shape
        } else {
            shape.outlined(thickness)
        }
    }
}

impl Rect {
    pub fn random_point(self, random: &mut impl Rng) -> [f32; 2] {
        let [width, height] = self.size();
        let [across, down]: [f32; 2] = random.random();
        [
            self.x as f32 + across * width,
            self.y as f32 + down * height,
        ]
    }
}

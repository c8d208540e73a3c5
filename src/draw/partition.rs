//! Cuts a box into random orthogonal parts.

use rand::{Rng, RngExt};

use super::Rect;

impl Rect {
    /// `count` boxes that cover this one exactly, none of them a sliver.
    pub fn partition(self, count: usize, random: &mut impl Rng) -> Vec<Self> {
        if count < 2 {
            return vec![self];
        }
        let few = random.random_range(count.div_ceil(4)..=count / 2);
        let before = if random.random() { few } else { count - few };
        // Each side gets about the area that its parts need, give or take a third.
        let weight = before as f32 * random.random_range(0.75..1.33);
        let share = weight / (weight + (count - before) as f32);
        let [width, height] = self.size();
        let (first, second) = if width * random.random_range(0.85..1.18) > height {
            let cut = (width * share) as usize;
            (
                Self { width: cut, ..self },
                Self {
                    x: self.x + cut,
                    width: self.width - cut,
                    ..self
                },
            )
        } else {
            let cut = (height * share) as usize;
            (
                Self {
                    height: cut,
                    ..self
                },
                Self {
                    y: self.y + cut,
                    height: self.height - cut,
                    ..self
                },
            )
        };
        let mut parts = first.partition(before, random);
        parts.extend(second.partition(count - before, random));
        parts
    }
}

//! Draws which of a puzzle's pictures are the wanted ones.

use std::ops::RangeInclusive;

use rand::{RngExt, seq::SliceRandom};

use super::Random;

pub struct Subsets {
    pub items: usize,
    pub sizes: RangeInclusive<usize>,
}

impl Subsets {
    fn count(&self) -> u64 {
        let sizes = self.sizes.clone();
        sizes.map(|size| choose(self.items, size)).sum()
    }

    pub fn guess_rate(&self) -> f64 {
        1.0 / self.count() as f64
    }

    /// Whether each item is wanted. Every subset is equally likely: were every size equally likely
    /// instead, guessing the smallest would pay.
    pub fn draw(&self, random: &mut Random) -> Vec<bool> {
        let mut ticket = random.random_range(0..self.count());
        let mut size = *self.sizes.start();
        while let Some(rest) = ticket.checked_sub(choose(self.items, size)) {
            (ticket, size) = (rest, size + 1);
        }
        let mut wanted: Vec<bool> = (0..self.items).map(|index| index < size).collect();
        wanted.shuffle(random);
        wanted
    }
}

fn choose(from: usize, count: usize) -> u64 {
    (0..count as u64).fold(1, |ways, taken| ways * (from as u64 - taken) / (taken + 1))
}

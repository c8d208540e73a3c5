//! Draws pictures at random until they make a fair puzzle.

use rand::SeedableRng;

use crate::kinds::Random;

/// Most draws from a usable library succeed at once. This bounds the time spent on one that is not.
const TRIES: usize = 64;

/// How many candidates one try looks at: many times what the starter set needs for 15 words.
pub const CANDIDATES: usize = 512;

type Attempt<T> = Box<dyn Fn(&mut Random) -> Option<T> + Send + Sync>;

pub struct Dealer<T> {
    attempt: Attempt<T>,
    /// Proof that the deck is enough, and what a run of bad luck gets.
    spare: T,
}

impl<T: Clone> Dealer<T> {
    /// `None` when no try succeeds.
    pub fn new(attempt: impl Fn(&mut Random) -> Option<T> + Send + Sync + 'static) -> Option<Self> {
        let mut random = Random::seed_from_u64(0);
        let spare = (0..TRIES).find_map(|_| attempt(&mut random))?;
        Some(Self {
            attempt: Box::new(attempt),
            spare,
        })
    }

    /// The caller still chooses the right answer and the order, since a hand can repeat.
    pub fn deal(&self, random: &mut Random) -> T {
        let hand = (0..TRIES).find_map(|_| (self.attempt)(random));
        hand.unwrap_or_else(|| self.spare.clone())
    }
}

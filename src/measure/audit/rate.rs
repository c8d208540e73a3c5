//! Pass rates, and how far to trust them.

/// The normal quantile for a two-sided 95% interval.
const Z: f64 = 1.96;

/// A bot's results. A bot that guesses plays each puzzle many times, which steadies the figure.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    puzzles: f64,
    plays: f64,
    /// Sums over puzzles of the share of plays won, and of its square.
    shares: f64,
    squares: f64,
}

impl Tally {
    /// One puzzle's plays.
    pub fn of(plays: impl Iterator<Item = bool>) -> Self {
        let (won, plays) = plays.fold((0.0, 0.0), |(won, all), win| {
            (won + f64::from(win), all + 1.0)
        });
        let share = if plays > 0.0 { won / plays } else { 0.0 };
        Self {
            puzzles: 1.0,
            plays,
            shares: share,
            squares: share * share,
        }
    }

    pub fn add(&mut self, other: Self) {
        self.puzzles += other.puzzles;
        self.plays += other.plays;
        self.shares += other.shares;
        self.squares += other.squares;
    }

    pub fn rate(self) -> f64 {
        self.shares / self.puzzles.max(1.0)
    }

    /// Wilson's interval. Plays of one puzzle are not independent, so the sample counts as the
    /// number of independent plays that would vary as little as its puzzles did.
    pub fn interval(self) -> [f64; 2] {
        let (rate, puzzles) = (self.rate(), self.puzzles.max(1.0));
        let (widest, seen) = (rate * (1.0 - rate), self.squares / puzzles - rate * rate);
        let worth = if widest > 0.0 && puzzles > 1.0 {
            widest / seen.max(1e-12)
        } else {
            1.0
        };
        let size = (puzzles * worth).clamp(puzzles, self.plays.max(puzzles));
        let spread = Z * (widest / size + Z * Z / (4.0 * size * size)).sqrt();
        let (middle, scale) = (rate + Z * Z / (2.0 * size), 1.0 + Z * Z / size);
        [
            ((middle - spread) / scale).clamp(0.0, rate),
            ((middle + spread) / scale).clamp(rate, 1.0),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn total(puzzles: impl Iterator<Item = Tally>) -> Tally {
        let mut total = Tally::default();
        puzzles.for_each(|puzzle| total.add(puzzle));
        total
    }

    #[test]
    fn single_plays_give_the_textbook_wilson_interval() {
        for (won, all, expected) in [
            (81, 263, [0.2553, 0.3662]),
            (0, 20, [0.0, 0.1611]),
            (20, 20, [0.8389, 1.0]),
        ] {
            let [low, high] =
                total((0..all).map(|play| Tally::of([play < won].into_iter()))).interval();
            assert!(
                (low - expected[0]).abs() < 1e-4 && (high - expected[1]).abs() < 1e-4,
                "{low} {high}"
            );
        }
    }

    #[test]
    fn repeated_plays_narrow_the_interval_only_if_they_differ() {
        let width = |tally: Tally| tally.interval()[1] - tally.interval()[0];
        let once = total((0..100).map(|puzzle| Tally::of([puzzle % 2 == 0].into_iter())));
        let copied = total((0..100).map(|puzzle| Tally::of([puzzle % 2 == 0; 50].into_iter())));
        let varied = total((0..100).map(|_| Tally::of((0..50).map(|play| play % 2 == 0))));
        assert!((width(once) - width(copied)).abs() < 1e-9);
        assert!(width(varied) < width(once) / 5.0);
    }
}

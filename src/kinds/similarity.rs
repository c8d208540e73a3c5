//! Compares typed words.

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

/// Drops case, accents and stray spaces.
pub fn fold(text: &str) -> String {
    let plain: String = text.nfkd().filter(|c| !is_combining_mark(*c)).collect();
    plain
        .to_lowercase()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

/// Oliver similarity from 0 to 100, as PHP's `similar_text` gives it, but by character, not byte.
pub fn oliver(first: &str, second: &str) -> f64 {
    let (first, second): (Vec<char>, Vec<char>) =
        (first.chars().collect(), second.chars().collect());
    match first.len() + second.len() {
        0 => 0.0,
        total => (200 * shared(&first, &second)) as f64 / total as f64,
    }
}

/// The first longest common run, plus what is shared to its left and to its right.
fn shared(first: &[char], second: &[char]) -> usize {
    let (mut at_first, mut at_second, mut longest) = (0, 0, 0);
    for i in 0..first.len() {
        for j in 0..second.len() {
            let run = first[i..]
                .iter()
                .zip(&second[j..])
                .take_while(|(a, b)| a == b)
                .count();
            if run > longest {
                (at_first, at_second, longest) = (i, j, run);
            }
        }
    }
    if longest == 0 {
        return 0;
    }
    longest
        + shared(&first[..at_first], &second[..at_second])
        + shared(&first[at_first + longest..], &second[at_second + longest..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn similarity_matches_php() {
        for (first, second, percent) in [
            ("astronaut", "astronot", 82.35),
            ("cat", "car", 66.67),
            ("moose", "mouse", 80.0),
            ("bafoobar", "barfoo", 71.43),
            ("barfoo", "bafoobar", 42.86),
            ("", "", 0.0),
        ] {
            assert!(
                (oliver(first, second) - percent).abs() < 0.005,
                "{first} and {second}"
            );
        }
    }

    #[test]
    fn folding_drops_case_accents_and_stray_spaces() {
        assert_eq!(fold("  Crème \t BRÛLÉE\u{a0}"), "creme brulee");
        assert_eq!(fold("ＣＡＴ"), "cat");
    }
}

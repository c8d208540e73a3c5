//! A visitor's answer, the key it is graded against, and the grading.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    deck::PictureId,
    similarity::{fold, oliver},
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Input {
    Clicks,
    Text,
    Choice,
    Pairs,
    Work,
}

impl Input {
    /// The field of the answer.
    pub fn field(self) -> &'static str {
        match self {
            Self::Clicks => "clicks",
            Self::Text => "text",
            Self::Choice => "choice",
            Self::Pairs => "pairs",
            Self::Work => "counters",
        }
    }
}

/// One field, named after the challenge's `input`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Answer {
    /// `[x, y]` in the image's own pixels, in any order.
    Clicks(Vec<[f64; 2]>),
    Text(String),
    /// Counted from 0.
    Choice(usize),
    /// Region numbers from 0, in any order.
    Pairs(Vec<[usize; 2]>),
    /// For `work`: one for each part, in order.
    Counters(Vec<u64>),
}

impl Answer {
    pub fn input(&self) -> Input {
        match self {
            Self::Clicks(_) => Input::Clicks,
            Self::Text(_) => Input::Text,
            Self::Choice(_) => Input::Choice,
            Self::Pairs(_) => Input::Pairs,
            Self::Counters(_) => Input::Work,
        }
    }
}

/// Stored sealed, so a new field needs a default. A key holds all that grading needs, so a change
/// to a pool's settings never affects a challenge in progress.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Key {
    /// One click on each wanted spot, and no other click.
    Spots(Vec<Spot>),
    /// One click within `radius` of centre `i` leads to the round's step `i + 1`.
    Centres { centres: Vec<[u16; 2]>, radius: u16 },
    /// Exactly these characters; spaces and hyphens are ignored.
    Code { code: String, match_case: bool },
    /// At least `similarity` percent like an accepted label, and more like it than like any rival.
    /// Labels are already folded.
    Label {
        accepted: Vec<String>,
        rivals: Vec<String>,
        similarity: u8,
        pictures: Vec<PictureId>,
    },
    /// `pictures` are those that a person must recognise to choose well.
    Choice {
        right: usize,
        pictures: Vec<PictureId>,
    },
    /// `pictures[i]` is shown in region `i`.
    Pairs {
        pairs: Vec<[usize; 2]>,
        pictures: Vec<PictureId>,
    },
    /// Exactly these, in order.
    Counters(Vec<u32>),
}

/// Where a click counts for a picture: a box with rounded corners, finger margin included.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Spot {
    pub centre: [u16; 2],
    /// Half the width and half the height.
    pub reach: [u16; 2],
    pub corner: u16,
    pub wanted: bool,
    pub picture: PictureId,
}

impl Spot {
    pub fn contains(&self, click: [f64; 2]) -> bool {
        let corner = f64::from(self.corner.min(self.reach[0]).min(self.reach[1]));
        let past = |axis: usize| {
            let inner = f64::from(self.reach[axis]) - corner;
            ((click[axis] - f64::from(self.centre[axis])).abs() - inner).max(0.0)
        };
        click.iter().all(|value| value.is_finite()) && past(0).hypot(past(1)) <= corner
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Verdict {
    Right,
    /// Go on to this step of the same round.
    Follow(usize),
    /// One slip away from right. The pictures are those that the slip was about.
    Near(Vec<PictureId>),
    /// The pictures are those that the answer got wrong, where that can be told.
    Wrong(Vec<PictureId>),
}

/// Longer text cannot be like any label, and comparing it would take cubic time.
const LONGEST_TEXT: usize = 128;

impl Key {
    pub fn grade(&self, answer: &Answer) -> Verdict {
        match (self, answer) {
            (Self::Spots(spots), Answer::Clicks(clicks)) => grade_spots(spots, clicks),
            (Self::Centres { centres, radius }, Answer::Clicks(clicks)) => {
                grade_centres(centres, f64::from(*radius), clicks)
            }
            (_, Answer::Text(text)) if text.trim().chars().count() > LONGEST_TEXT => {
                Verdict::Wrong(vec![])
            }
            (Self::Code { code, match_case }, Answer::Text(text)) => {
                grade_code(code, *match_case, text)
            }
            (
                Self::Label {
                    accepted,
                    rivals,
                    similarity,
                    pictures,
                },
                Answer::Text(text),
            ) => {
                let text = fold(text);
                let best = |labels: &[String]| {
                    labels
                        .iter()
                        .map(|label| oliver(label, &text))
                        .fold(0.0, f64::max)
                };
                let score = best(accepted);
                if accepted.contains(&text)
                    || (score >= f64::from(*similarity) && score > best(rivals))
                {
                    Verdict::Right
                } else {
                    Verdict::Wrong(pictures.clone())
                }
            }
            (Self::Choice { right, .. }, Answer::Choice(choice)) if choice == right => {
                Verdict::Right
            }
            (Self::Choice { pictures, .. }, Answer::Choice(_)) => Verdict::Wrong(pictures.clone()),
            (Self::Pairs { pairs, pictures }, Answer::Pairs(given)) => {
                grade_pairs(pairs, pictures, given)
            }
            (Self::Counters(_), Answer::Counters(_)) if *answer == self.solution() => {
                Verdict::Right
            }
            _ => Verdict::Wrong(vec![]),
        }
    }

    /// An answer that is right.
    pub fn solution(&self) -> Answer {
        let click = |centre: &[u16; 2]| centre.map(f64::from);
        match self {
            Self::Spots(spots) => Answer::Clicks(
                spots
                    .iter()
                    .filter(|spot| spot.wanted)
                    .map(|spot| click(&spot.centre))
                    .collect(),
            ),
            Self::Centres { centres, .. } => {
                Answer::Clicks(centres.iter().take(1).map(click).collect())
            }
            Self::Code { code, .. } => Answer::Text(code.clone()),
            Self::Label { accepted, .. } => {
                Answer::Text(accepted.first().cloned().unwrap_or_default())
            }
            Self::Choice { right, .. } => Answer::Choice(*right),
            Self::Pairs { pairs, .. } => Answer::Pairs(pairs.clone()),
            Self::Counters(counters) => {
                Answer::Counters(counters.iter().copied().map(u64::from).collect())
            }
        }
    }
}

fn distance(centre: [u16; 2], click: [f64; 2]) -> f64 {
    (click[0] - f64::from(centre[0])).hypot(click[1] - f64::from(centre[1]))
}

fn grade_spots(spots: &[Spot], clicks: &[[f64; 2]]) -> Verdict {
    let mut clicked = vec![false; spots.len()];
    for &click in clicks {
        // Margins can overlap; the click then belongs to the nearer picture.
        let under = spots
            .iter()
            .enumerate()
            .filter(|(_, spot)| spot.contains(click));
        match under.min_by(|(_, a), (_, b)| {
            distance(a.centre, click).total_cmp(&distance(b.centre, click))
        }) {
            Some((index, _)) if !clicked[index] => clicked[index] = true,
            _ => return Verdict::Wrong(vec![]),
        }
    }
    let slips = spots
        .iter()
        .zip(clicked)
        .filter(|(spot, clicked)| spot.wanted != *clicked);
    let slips: Vec<PictureId> = slips.map(|(spot, _)| spot.picture).collect();
    match slips.len() {
        0 => Verdict::Right,
        // A single click lands on some wanted picture too often to count as nearly right.
        1 if clicks.len() >= 2 => Verdict::Near(slips),
        _ => Verdict::Wrong(slips),
    }
}

fn grade_centres(centres: &[[u16; 2]], radius: f64, clicks: &[[f64; 2]]) -> Verdict {
    let &[click] = clicks else {
        return Verdict::Wrong(vec![]);
    };
    let distances = centres
        .iter()
        .map(|centre| distance(*centre, click))
        .enumerate();
    match distances.min_by(|a, b| a.1.total_cmp(&b.1)) {
        Some((index, nearest)) if nearest <= radius => Verdict::Follow(index + 1),
        Some((_, nearest)) if nearest <= radius * 1.25 => Verdict::Near(vec![]),
        _ => Verdict::Wrong(vec![]),
    }
}

fn grade_code(code: &str, match_case: bool, text: &str) -> Verdict {
    let plain = |text: &str| -> Vec<char> {
        let text = if match_case {
            text.to_owned()
        } else {
            fold(text)
        };
        text.chars()
            .filter(|c| !c.is_whitespace() && *c != '-')
            .collect()
    };
    let (code, text) = (plain(code), plain(text));
    let slips = code.iter().zip(&text).filter(|(a, b)| a != b).count();
    match (code.len() == text.len(), slips) {
        (true, 0) => Verdict::Right,
        (true, 1) => Verdict::Near(vec![]),
        _ => Verdict::Wrong(vec![]),
    }
}

fn grade_pairs(pairs: &[[usize; 2]], pictures: &[PictureId], given: &[[usize; 2]]) -> Verdict {
    let missed = pairs
        .iter()
        .filter(|&&[a, b]| !given.contains(&[a, b]) && !given.contains(&[b, a]));
    let missed: Vec<usize> = missed.flatten().copied().collect();
    if missed.is_empty() && given.len() == pairs.len() {
        return Verdict::Right;
    }
    Verdict::Wrong(
        missed
            .iter()
            .filter_map(|region| pictures.get(*region).copied())
            .collect(),
    )
}

#[cfg(test)]
mod tests;

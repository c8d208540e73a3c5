//! A visitor's answer, the key it is graded against, and the grading.

mod graders;

use graders::{
    grade_angles, grade_centres, grade_code, grade_pairs, grade_point, grade_selection, grade_spots,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    deck::PictureId,
    similarity::{fold, oliver},
};

// A challenge holds one of these by its position, so a new one goes last.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Input {
    Clicks,
    Text,
    Choice,
    Pairs,
    Work,
    Select,
    Angles,
    Point,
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
            Self::Select => "selected",
            Self::Angles => "angles",
            Self::Point => "point",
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
    /// For `select`: region numbers from 0, in any order.
    Selected(Vec<usize>),
    /// For each region, the clockwise turn in degrees that sets it upright.
    Angles(Vec<f64>),
    /// `[x, y]` in the image's own pixels. For a piece, where its centre belongs.
    Point([f64; 2]),
}

impl Answer {
    pub fn input(&self) -> Input {
        match self {
            Self::Clicks(_) => Input::Clicks,
            Self::Text(_) => Input::Text,
            Self::Choice(_) => Input::Choice,
            Self::Pairs(_) => Input::Pairs,
            Self::Counters(_) => Input::Work,
            Self::Selected(_) => Input::Select,
            Self::Angles(_) => Input::Angles,
            Self::Point(_) => Input::Point,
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
    Centres {
        centres: Vec<[u16; 2]>,
        radius: u16,
    },
    /// Exactly these characters; spaces and hyphens are ignored.
    Code {
        code: String,
        match_case: bool,
    },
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
    /// Exactly the wanted regions. `pictures[i]` is shown in region `i`.
    Selection {
        wanted: Vec<bool>,
        pictures: Vec<PictureId>,
    },
    /// Each within half of `window` of its angle, which is from 0 to 360.
    Angles {
        angles: Vec<f64>,
        window: f64,
        pictures: Vec<PictureId>,
    },
    Point(Target),
}

/// A square that a point must lie in.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Target {
    pub centre: [f64; 2],
    /// Half of its side.
    pub reach: f64,
    /// The same for a point that is nearly right.
    pub near: f64,
    pub picture: PictureId,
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
            (Self::Selection { wanted, pictures }, Answer::Selected(given)) => {
                grade_selection(wanted, pictures, given)
            }
            (
                Self::Angles {
                    angles,
                    window,
                    pictures,
                },
                Answer::Angles(given),
            ) => grade_angles(angles, *window, pictures, given),
            (Self::Point(target), Answer::Point(point)) => grade_point(target, *point),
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
            Self::Selection { wanted, .. } => {
                Answer::Selected((0..wanted.len()).filter(|&region| wanted[region]).collect())
            }
            Self::Angles { angles, .. } => Answer::Angles(angles.clone()),
            Self::Point(target) => Answer::Point(target.centre),
        }
    }
}

#[cfg(test)]
mod tests;

//! A figure measured in turns with its baseline, since a shared machine's speed drifts.

use serde::Serialize;

#[derive(Debug, Serialize)]
pub struct Comparison {
    pub work: &'static str,
    pub unit: &'static str,
    pub baseline: f64,
    pub subject: f64,
    pub ratio: f64,
}

/// What each turn gave.
#[derive(Default)]
pub struct Turns {
    baseline: Vec<f64>,
    subject: Vec<f64>,
}

impl Turns {
    pub fn note(&mut self, is_subject: bool, figure: f64) {
        match is_subject {
            true => self.subject.push(figure),
            false => self.baseline.push(figure),
        }
    }

    /// Compares the medians.
    pub fn compare(self, work: &'static str, unit: &'static str) -> Comparison {
        let [baseline, subject] = [self.baseline, self.subject].map(|mut figures| {
            figures.sort_by(f64::total_cmp);
            figures.get(figures.len() / 2).copied().unwrap_or(f64::NAN)
        });
        Comparison {
            work,
            unit,
            baseline,
            subject,
            ratio: subject / baseline,
        }
    }
}

//! An audit's findings, as JSON and as text.

use std::{collections::BTreeSet, fmt};

use serde::Serialize;

use super::{
    advice::{Plan, Recommendation},
    rate::Tally,
    selection::Selection,
    trial::Bot,
};
use crate::kinds::{attempt::Rounds, options::Settings, round::Round};

/// What the matcher must solve of undistorted puzzles for its other scores to mean anything.
const COMPETENT: f64 = 0.95;

const UNTRAINED: &str = "These bots are not trained, so their rates are a floor. Bots that learn pass far more: see docs/bots.md.";

#[derive(Serialize)]
pub struct AuditReport {
    pub(super) kind: &'static str,
    pub(super) settings: Settings,
    pub(super) count: usize,
    pub(super) search_tilt: f32,
    /// The pictures that the kind can use.
    pub(super) library: usize,
    pub(super) rounds: Rounds,
    /// What the kind itself claims for a blind guess at one round.
    pub(super) guess_rate: f64,
    pub(super) baselines: Vec<Baseline>,
    /// The matcher with the whole library, on puzzles with no clutter or distortion.
    pub(super) undistorted: Option<Baseline>,
    /// The side channels that beat chance on the puzzles studied.
    pub(super) leaks: BTreeSet<&'static str>,
    /// Always false. Programs written for a release with an OCR baseline read it.
    pub(super) ocr_missing: bool,
    pub(super) recommendation: Option<Recommendation>,
    pub(super) plans: Vec<Plan>,
    pub(super) selection: Option<Selection>,
    #[serde(skip)]
    pub(super) samples: Vec<Round>,
}

#[derive(Debug, Serialize)]
pub struct Baseline {
    #[serde(skip)]
    pub bot: Bot,
    pub name: &'static str,
    pub known: f64,
    pub per_round: f64,
    pub per_attempt: f64,
    pub per_round_interval: [f64; 2],
    pub per_attempt_interval: [f64; 2],
}

impl Baseline {
    pub fn new(bot: Bot, tally: Tally, rounds: Rounds) -> Self {
        let (name, known) = match bot {
            Bot::Blind => ("blind", 0.0),
            Bot::Regions => ("regions", 0.0),
            Bot::Matcher(known) => ("matcher", known),
            Bot::SideChannel => ("side-channel", 0.0),
        };
        let per_attempt = |rate: f64| rounds.pass_rate(rate).min(1.0);
        Self {
            bot,
            name,
            known,
            per_round: tally.rate(),
            per_attempt: per_attempt(tally.rate()),
            per_round_interval: tally.interval(),
            per_attempt_interval: tally.interval().map(per_attempt),
        }
    }

    /// The matcher's, by rising share of the library.
    pub fn curve(baselines: &[Self]) -> impl Iterator<Item = &Self> {
        baselines
            .iter()
            .filter(|baseline| matches!(baseline.bot, Bot::Matcher(_)))
    }
}

/// Rows of cells, the first being the heading.
pub type Table = Vec<Vec<String>>;

pub fn percent(rate: f64) -> String {
    let digits = if 0.0 < rate && rate < 0.1 { 2 } else { 0 };
    format!("{:.digits$}%", rate * 100.0)
}

fn heading<const N: usize>(names: [&str; N]) -> Table {
    vec![names.map(str::to_owned).to_vec()]
}

impl AuditReport {
    pub(super) fn summary(&self) -> String {
        let Self {
            kind,
            count,
            library,
            rounds: Rounds { needed, total },
            ..
        } = self;
        let pictures = if *library > 0 {
            format!(" from {library} pictures")
        } else {
            String::new()
        };
        format!(
            "{kind}: {count} puzzles{pictures}. An attempt takes {needed} right out of {total}."
        )
    }

    pub(super) fn rates(&self) -> Table {
        let range = |[low, high]: [f64; 2]| format!("{} to {}", percent(low), percent(high));
        let mut table = heading([
            "Baseline",
            "Library known",
            "Per round",
            "95% interval",
            "Per attempt",
            "95% interval",
        ]);
        table.extend(self.baselines.iter().map(|baseline| {
            vec![
                baseline.name.to_owned(),
                percent(baseline.known),
                percent(baseline.per_round),
                range(baseline.per_round_interval),
                percent(baseline.per_attempt),
                range(baseline.per_attempt_interval),
            ]
        }));
        table
    }

    pub(super) fn findings(&self) -> Vec<String> {
        let mut findings = vec![UNTRAINED.to_owned()];
        if let Some(control) = &self.undistorted {
            let warning = if control.per_round < COMPETENT {
                " That is under 95%, so a better one would pass more than this table says."
            } else {
                ""
            };
            findings.push(format!(
                "On undistorted puzzles, {} solves {} of rounds.{warning}",
                control.name,
                percent(control.per_round)
            ));
        }
        findings.push(if self.leaks.is_empty() {
            "No side channel beat chance.".into()
        } else {
            format!(
                "These side channels beat chance: {}.",
                Vec::from_iter(self.leaks.iter().copied()).join(", ")
            )
        });
        findings.extend(self.recommendation.iter().map(Recommendation::in_words));
        findings.extend(self.plans.iter().map(Plan::in_words));
        findings
    }

    /// The candidate distortions, and what to do about them.
    pub(super) fn distortions(&self) -> Option<(Table, String)> {
        let selection = self.selection.as_ref()?;
        let mut table = heading([
            "Distortion",
            "To original",
            "To others",
            "Attack",
            "Nearest",
            "Admitted",
        ]);
        table.extend(selection.candidates.iter().map(|candidate| {
            let [original, others] = [&candidate.original, &candidate.others]
                .map(|spread| format!("{:.2} ± {:.2}", spread.mean, spread.deviation));
            let admitted = if candidate.admitted { "yes" } else { "no" };
            vec![
                candidate.name.into(),
                original,
                others,
                percent(candidate.attack_probability),
                percent(candidate.nearest),
                admitted.into(),
            ]
        }));
        let threshold = percent(selection.threshold);
        let advice = if selection.admitted.is_empty() {
            format!(
                "No distortion is under the threshold of {threshold}: import more pictures, or raise --threshold."
            )
        } else {
            format!(
                "To use those under the threshold of {threshold}: --set distortions={}",
                selection.admitted
            )
        };
        Some((table, advice))
    }
}

impl fmt::Display for AuditReport {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}\n", self.summary())?;
        write_table(out, &self.rates())?;
        self.findings()
            .iter()
            .try_for_each(|finding| writeln!(out, "{finding}"))?;
        if let Some((table, advice)) = self.distortions() {
            writeln!(out)?;
            write_table(out, &table)?;
            writeln!(out, "{advice}")?;
        }
        Ok(())
    }
}

fn write_table(out: &mut fmt::Formatter<'_>, table: &Table) -> fmt::Result {
    let width = |column: usize| {
        table
            .iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    for row in table {
        write!(out, "{:<1$}", row[0], width(0))?;
        for (column, cell) in row.iter().enumerate().skip(1) {
            write!(out, "  {cell:>0$}", width(column))?;
        }
        writeln!(out)?;
    }
    writeln!(out)
}

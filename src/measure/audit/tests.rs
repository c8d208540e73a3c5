//! A low score means something only if the bot would have found a weakness that was there.

use rand::RngExt;

use super::*;
use crate::{
    kinds::{
        Lack, Random, Recipe, Renderer,
        deck::Tags,
        find,
        options::{OptionError, Options},
        round::{Format, Input, Media, Question, Step},
    },
    pictures::starter,
};

fn audit(kind: &'static Kind, settings: &[(&str, &str)], deck: &Deck, count: usize) -> AuditReport {
    let audit = Audit {
        kind,
        settings: crate::kinds::contract::decks::settings(settings),
        rounds: None,
        count,
        seed: [1; 32],
        search_tilt: 0.0,
        outlook: Assumptions {
            traffic: 1000,
            harvest: 0.001,
            human: 0.95,
        },
        threshold: THRESHOLD,
    };
    audit.run(deck, &ProgressBar::hidden()).unwrap()
}

fn per_round(report: &AuditReport, bot: Bot) -> f64 {
    report
        .baselines
        .iter()
        .find(|baseline| baseline.bot == bot)
        .unwrap()
        .per_round
}

#[test]
fn the_matcher_solves_undistorted_puzzles_and_gains_from_each_picture_it_holds() {
    let mut deck = starter::deck();
    deck.pictures.retain(|picture| picture.id.0 % 4 == 1);
    for name in ["flip", "flip-photo"] {
        let report = audit(find(name).unwrap(), &[], &deck, 20);
        assert!(
            report.undistorted.as_ref().unwrap().per_round >= 0.95,
            "{report}"
        );
        let curve = [0.0, 0.5, 1.0].map(|known| per_round(&report, Bot::Matcher(known)));
        assert!(
            curve[0] < 0.01 && curve[0] < curve[1] && curve[1] < curve[2],
            "{report}"
        );
    }
}

#[test]
fn the_matcher_selects_turns_marks_and_slides_when_nothing_is_distorted() {
    let mut deck = starter::deck();
    let is_kept = |label: &String| ["bird", "tool", "train"].contains(&&**label);
    deck.pictures
        .retain(|picture| picture.id.0 % 12 == 1 || picture.tags.labels.iter().any(is_kept));
    for name in ["pick", "rotate", "mosaic", "slide"] {
        let report = audit(find(name).unwrap(), &[], &deck, 12);
        let control = report.undistorted.as_ref().unwrap();
        assert!(control.per_round >= 0.75, "{report}");
        assert!(report.leaks.is_empty(), "{report}");
    }
}

/// A choice of four words, with one flaw or none.
#[derive(Clone, Copy)]
enum Flaw {
    None,
    Position,
    MediaSize,
    ReplyLength,
    Word,
}

const FLAWED: Kind = Kind {
    name: "flawed",
    summary: "",
    configure,
};

fn configure(options: &mut Options) -> Result<Box<dyn Recipe>, OptionError> {
    let flaws = [
        ("none", Flaw::None),
        ("position", Flaw::Position),
        ("media size", Flaw::MediaSize),
        ("reply length", Flaw::ReplyLength),
        ("word frequency", Flaw::Word),
    ];
    Ok(Box::new(options.choice("flaw", &flaws)?))
}

impl Recipe for Flaw {
    fn guess_rate(&self) -> f64 {
        0.25
    }

    fn wants(&self, _: &Tags) -> bool {
        false
    }

    fn prepare(&self, _: &Deck) -> Result<Box<dyn Renderer>, Lack> {
        Ok(Box::new(*self))
    }
}

impl Renderer for Flaw {
    fn render(&self, random: &mut Random) -> Result<Round, Lack> {
        let mut question = Question::new(Input::Choice, "<script>");
        question.choices = ["ant", "bee", "cow", "dog"].map(String::from).to_vec();
        let (mut right, mut size) = (random.random_range(0..4), random.random_range(100..110));
        match self {
            Self::None => {}
            Self::Position => right = 2,
            Self::MediaSize => size += 20 * right,
            Self::ReplyLength => question.prompt += &" ".repeat(right),
            Self::Word => question.choices.swap(0, right),
        }
        let media = Media {
            format: Format::Wav,
            width: 0,
            height: 0,
            bytes: vec![0; size],
        };
        let key = Key::Choice {
            right,
            pictures: vec![],
        };
        Ok(Round::single(
            Step {
                question,
                media,
                key,
            },
            vec![],
        ))
    }
}

#[test]
fn each_planted_side_channel_is_found_and_used() {
    for flaw in ["position", "media size", "reply length", "word frequency"] {
        let report = audit(&FLAWED, &[("flaw", flaw)], &starter::deck(), 20);
        assert!(
            report.leaks.contains(flaw) && per_round(&report, Bot::SideChannel) > 0.95,
            "{report}"
        );
        // A fixed position is a blind strategy too.
        assert_eq!(
            per_round(&report, Bot::Blind) > 0.3,
            flaw == "position",
            "{report}"
        );
    }
}

#[test]
fn with_no_flaw_both_guessers_score_chance_and_the_page_keeps_text_as_text() {
    let report = audit(&FLAWED, &[], &starter::deck(), 50);
    assert!(report.leaks.is_empty());
    for baseline in &report.baselines {
        assert!((baseline.per_round - 0.25).abs() < 0.01, "{report}");
        assert!((baseline.per_attempt - baseline.per_round.powi(4)).abs() < 1e-12);
    }
    let page = report.html();
    assert!(page.contains("&lt;script&gt;") && !page.contains("<script"));
}

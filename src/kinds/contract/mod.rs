//! What every kind promises. A new kind is held to this as soon as it is listed.

pub mod decks;
mod guessing;
mod manual;

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    sync::{LazyLock, OnceLock},
};

use decks::{deck, photos, render, settings};

use super::{
    Kind, all, all_and_work,
    answer::{Answer, Key, Verdict},
    deck::{Deck, Tags},
    options::Settings,
    round::{Format, Input, Question, Round, Step},
};
use crate::testing::starter;

/// Enough to see every subject of `naming`, and to notice a position that is half as likely again.
const ROUNDS: usize = 400;
/// For a kind whose round has follow-ups, each an image of its own.
const LONG_ROUNDS: usize = 80;

/// A kind's rounds with its default settings and the starter library, rendered once.
pub fn starter_rounds(name: &str) -> &'static [Round] {
    static RENDERED: LazyLock<HashMap<&str, OnceLock<Vec<Round>>>> =
        LazyLock::new(|| all().map(|kind| (kind.name, OnceLock::new())).collect());
    RENDERED[name].get_or_init(|| {
        let rounds = |count| render(name, &Settings::new(), &starter::deck(), count).unwrap();
        let single = rounds(1)[0].steps.len() == 1;
        rounds(if single { ROUNDS } else { LONG_ROUNDS })
    })
}

fn samples() -> impl Iterator<Item = (&'static Kind, &'static [Round])> {
    all().map(|kind| (kind, starter_rounds(kind.name)))
}

fn steps() -> impl Iterator<Item = (&'static str, &'static Step)> {
    samples().flat_map(|(kind, rounds)| {
        let steps = rounds.iter().flat_map(|round| &round.steps);
        steps.map(|step| (kind.name, step))
    })
}

/// Whether the round is won by giving `answer` for each step that it leads to.
fn wins(round: &Round, mut answer: impl FnMut(&Step) -> Answer) -> bool {
    let mut step = &round.steps[0];
    loop {
        match step.key.grade(&answer(step)) {
            Verdict::Follow(next) => step = &round.steps[next],
            verdict => return verdict == Verdict::Right,
        }
    }
}

fn assert_playable(kind: &str, round: &Round) {
    assert!(wins(round, |step| step.key.solution()), "{kind}");
    let different: HashSet<_> = round.pictures.iter().collect();
    assert_eq!(
        different.len(),
        round.pictures.len(),
        "{kind} repeats a picture"
    );
    for Step {
        question,
        media,
        key,
    } in &round.steps
    {
        assert_eq!(key.solution().input(), question.input, "{kind}");
        assert!(
            matches!(
                key.grade(&key.solution()),
                Verdict::Right | Verdict::Follow(_)
            ),
            "{kind}"
        );
        if let Key::Choice { right, .. } = key {
            assert!(*right < question.choices.len(), "{kind}");
        }
        let inside = |[x, y, width, height]: &[u16; 4]| {
            x + width <= media.width && y + height <= media.height
        };
        assert!(question.regions.iter().all(inside), "{kind}");
    }
}

/// Folders of photos, some with labels that WordNet lacks.
fn imported() -> Deck {
    let known = "Walrus,Violins,lighthouse,Crème Brûlée,key>lock,lock,bee>rose,rose,sock>foot,foot";
    let unknown = [
        "zorp", "blick", "quonk", "frell", "snarf", "vrak", "plib", "gnurr", "thwop",
    ];
    let folders: Vec<&str> = known.split(',').chain(unknown).collect();
    deck([photos(&folders, 6), photos(&["Walrus", "zorp"], 4)].concat())
}

#[test]
fn the_same_seed_gives_the_same_bytes_and_every_round_differs() {
    for (kind, rounds) in samples() {
        let again = render(kind.name, &Settings::new(), &starter::deck(), 5).unwrap();
        assert!(again == rounds[..5], "{}", kind.name);
        let media: HashSet<_> = rounds
            .iter()
            .map(|round| &round.steps[0].media.bytes)
            .collect();
        assert_eq!(media.len(), rounds.len(), "{}", kind.name);
    }
}

#[test]
fn the_right_answer_passes() {
    for (kind, rounds) in samples() {
        rounds
            .iter()
            .for_each(|round| assert_playable(kind.name, round));
    }
}

#[test]
fn an_empty_or_wrong_shaped_answer_fails() {
    let shapes = [
        Answer::Clicks(vec![[80.0, 80.0]]),
        Answer::Text("0".into()),
        Answer::Choice(0),
        Answer::Pairs(vec![[0, 1], [2, 3], [4, 5]]),
        Answer::Selected(vec![0, 1]),
        Answer::Angles(vec![0.0; 3]),
        Answer::Point([80.0, 80.0]),
    ];
    let never = [
        Answer::Clicks(vec![]),
        Answer::Clicks(vec![[f64::NAN; 2], [f64::INFINITY; 2]]),
        Answer::Text(String::new()),
        Answer::Text(" ".into()),
        Answer::Choice(usize::MAX),
        Answer::Pairs(vec![]),
        Answer::Pairs((0..36).map(|both| [both / 6, both % 6]).collect()),
        Answer::Selected(vec![]),
        Answer::Selected((0..12).collect()),
        Answer::Selected(vec![usize::MAX]),
        Answer::Angles(vec![]),
        Answer::Angles(vec![f64::NAN; 3]),
        Answer::Point([f64::NAN; 2]),
        Answer::Point([-9.0, 1e300]),
    ];
    for (kind, step) in steps() {
        let others = shapes
            .iter()
            .filter(|one| one.input() != step.question.input);
        for answer in others.chain(&never) {
            assert!(
                matches!(step.key.grade(answer), Verdict::Wrong(_)),
                "{kind}: {answer:?}"
            );
        }
    }
}

#[test]
fn media_is_what_it_says_it_is() {
    for (kind, rounds) in samples() {
        for Step { media, .. } in &rounds[0].steps {
            if media.format == Format::Wav {
                assert_eq!(&media.bytes[8..12], b"WAVE");
                continue;
            }
            let format = image::ImageFormat::from_mime_type(media.format.mime()).unwrap();
            let image = image::load_from_memory_with_format(&media.bytes, format).unwrap();
            let stated = (media.width.into(), media.height.into());
            assert_eq!((image.width(), image.height()), stated, "{}", kind.name);
        }
    }
}

#[test]
fn the_question_and_the_image_size_never_vary_with_the_answer() {
    for (kind, rounds) in samples() {
        let told = |round: &Round| {
            let Step {
                question, media, ..
            } = &round.steps[0];
            // A subject is named, and says nothing about where it is.
            let subject = question.subject.as_deref().unwrap_or_default();
            let question = Question {
                prompt: question.prompt.strip_suffix(subject).unwrap().into(),
                subject: None,
                ..question.clone()
            };
            (question, media.width, media.height)
        };
        assert!(
            rounds.iter().all(|round| told(round) == told(&rounds[0])),
            "{}",
            kind.name
        );
    }
}

/// The least and the greatest that these rounds' right points are on one axis.
fn span_of_points(rounds: &[Round], axis: usize) -> [f64; 2] {
    let all = rounds.iter().filter_map(|round| match &round.steps[0].key {
        Key::Point(target) => Some(target.centre[axis]),
        _ => None,
    });
    [
        all.clone().fold(f64::MAX, f64::min),
        all.fold(0.0, f64::max),
    ]
}

#[test]
fn every_position_is_equally_likely_to_be_right() {
    for (kind, rounds) in samples() {
        // A position is an option, a pair of regions, a picture's rank from the top, a disc's
        // quarter turn, or a quarter of the span of the answers.
        let mut counts = BTreeMap::<[usize; 2], f64>::new();
        let mut places = 0;
        for Step { question, key, .. } in rounds.iter().flat_map(|round| &round.steps) {
            let right: Vec<[usize; 2]>;
            (places, right) = match key {
                Key::Choice { right, .. } => (question.choices.len(), vec![[*right, 0]]),
                Key::Pairs { pairs, .. } => {
                    let sorted = pairs.iter().map(|&[a, b]| [a.min(b), a.max(b)]);
                    (pairs.len() * (2 * pairs.len() - 1), sorted.collect())
                }
                Key::Spots(spots) => {
                    let mut spots = spots.clone();
                    spots.sort_by_key(|spot| [spot.centre[1], spot.centre[0]]);
                    let wanted = (0..spots.len()).filter(|rank| spots[*rank].wanted);
                    (spots.len(), wanted.map(|rank| [rank, 0]).collect())
                }
                Key::Selection { wanted, .. } => {
                    let regions = (0..wanted.len()).filter(|region| wanted[*region]);
                    (wanted.len(), regions.map(|region| [region, 0]).collect())
                }
                Key::Angles { angles, .. } => {
                    let quarters = angles.iter().map(|angle| *angle as usize / 90);
                    (
                        4 * angles.len(),
                        quarters.zip(0..).map(Into::into).collect(),
                    )
                }
                Key::Point(target) => {
                    let quarter = |axis: usize| {
                        let [least, most] = span_of_points(rounds, axis);
                        (4.0 * (target.centre[axis] - least) / (most + 1.0 - least)) as usize
                    };
                    (16, vec![[0, 1].map(quarter)])
                }
                _ => continue,
            };
            right
                .into_iter()
                .for_each(|place| *counts.entry(place).or_default() += 1.0);
        }
        let mean = counts.values().sum::<f64>() / places as f64;
        let even = counts
            .values()
            .all(|count| (count - mean).abs() < 4.0 * mean.sqrt());
        assert!(even && counts.len() == places, "{}: {counts:?}", kind.name);
        assert!(places > 0 || rounds[0].steps[0].question.input == Input::Text);
    }
}

#[test]
fn an_unknown_setting_or_a_bad_value_is_refused_by_name() {
    for kind in all_and_work() {
        let (_, defaults) = kind.resolve(&Settings::new()).unwrap();
        assert_eq!(kind.resolve(&defaults).unwrap().1, defaults);
        for key in defaults.keys().map(String::as_str).chain(["sparkle"]) {
            for value in ["", "-1", "NaN", "1e99"] {
                let error = kind.recipe(&settings(&[(key, value)])).err();
                assert!(
                    error.is_some_and(|error| error.0.contains(key)),
                    "{} {key}={value}",
                    kind.name
                );
            }
        }
    }
}

#[test]
fn each_number_works_at_both_ends_of_its_range() {
    let deck = starter::deck();
    for kind in all_and_work() {
        for key in kind.resolve(&Settings::new()).unwrap().1.keys() {
            let error = kind.recipe(&settings(&[(key, "?")])).err().unwrap().0;
            let range = error
                .split_once("a number from ")
                .map_or("", |(_, rest)| rest);
            for end in range
                .split([' ', ','])
                .filter(|word| word.parse::<f64>().is_ok())
            {
                match render(kind.name, &settings(&[(key, end)]), &deck, 2) {
                    Ok(rounds) => rounds
                        .iter()
                        .for_each(|round| assert_playable(kind.name, round)),
                    Err(lack) => assert!(
                        lack.0.contains("needs"),
                        "{} {key}={end}: {lack}",
                        kind.name
                    ),
                }
            }
        }
    }
}

#[test]
fn too_few_pictures_are_a_lack_that_says_what_to_import() {
    let untagged = vec![Tags::default(); 40];
    for deck in [deck([]), deck(untagged), deck(photos(&["dog"], 1))] {
        for (kind, rounds) in samples() {
            match render(kind.name, &Settings::new(), &deck, 1) {
                // `slide` needs no tags.
                Ok(_) if kind.name == "slide" => assert_eq!(deck.pictures.len(), 40),
                Ok(_) => assert!(rounds[0].pictures.is_empty(), "{}", kind.name),
                Err(lack) => {
                    assert!(!rounds[0].pictures.is_empty(), "{}", kind.name);
                    assert!(
                        lack.0.contains("needs") && lack.0.contains("import"),
                        "{lack}"
                    );
                }
            }
        }
    }
}

#[test]
fn imported_photos_are_enough() {
    let deck = imported();
    for kind in all() {
        let rounds = render(kind.name, &Settings::new(), &deck, 5).expect(kind.name);
        rounds
            .iter()
            .for_each(|round| assert_playable(kind.name, round));
    }
}

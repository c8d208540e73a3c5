//! Fairness, beyond the contract that every kind keeps.

mod naming;

use std::collections::{HashMap, HashSet};

use rand::SeedableRng;

use super::{Distance, Vocabulary};
use crate::{
    kinds::{
        Random,
        answer::Key,
        contract::{
            decks::{deck, photos, render, settings},
            starter_rounds,
        },
        deck::{Deck, Tags},
        options::{Options, Settings},
        round::Round,
    },
    testing::starter,
};

fn rounds(kind: &str, deck: &Deck) -> Vec<Round> {
    render(kind, &Settings::new(), deck, 60).unwrap()
}

fn lack(kind: &str, tags: Vec<Tags>) -> String {
    render(kind, &Settings::new(), &deck(tags), 1)
        .unwrap_err()
        .0
}

/// The tags of the picture in each cell.
fn shown<'a>(round: &Round, deck: &'a Deck) -> Vec<&'a Tags> {
    let ids = round.pictures.iter();
    ids.map(|id| &*deck.pictures[id.0 as usize].tags).collect()
}

fn right(round: &Round) -> usize {
    let Key::Choice { right, .. } = round.steps[0].key else {
        panic!("not a choice");
    };
    right
}

fn go_together(first: &Tags, second: &Tags) -> bool {
    let names = |a: &Tags, b: &Tags| a.related.iter().any(|word| b.labels.contains(word));
    names(first, second) || names(second, first)
}

fn share_a_word(first: &Tags, second: &Tags) -> bool {
    let mut words = first.labels.iter().chain(&first.related);
    words.any(|word| second.labels.contains(word) || second.related.contains(word))
}

fn cutouts(folders: &[&str], count: usize) -> Vec<Tags> {
    let mut tags = photos(folders, count);
    tags.iter_mut().for_each(|tags| tags.cutout = true);
    tags
}

#[test]
fn an_anomaly_has_nothing_to_do_with_the_rest() {
    let deck = starter::deck();
    for round in starter_rounds("anomaly") {
        let mut usual = shown(round, &deck);
        let odd = usual.remove(right(round));
        assert!(usual.iter().all(|tags| !share_a_word(tags, odd)));
        let common = |label| usual.iter().all(|tags| tags.labels.contains(label));
        assert!(usual[0].labels.iter().any(common));
    }
}

#[test]
fn the_rarer_art_style_is_no_likelier_to_be_the_anomaly() {
    let (deck, mut found, mut expected) = (starter::deck(), 0.0, 0.0_f64);
    for round in starter_rounds("anomaly") {
        let tags = shown(round, &deck);
        let alike = |one: &Tags| tags.iter().filter(|other| other.style == one.style).count();
        found += f64::from(alike(tags[right(round)]) < 3);
        expected += tags.iter().filter(|one| alike(one) < 3).count() as f64 / 6.0;
    }
    assert!(
        (found - expected).abs() < 3.0 * expected.sqrt(),
        "{found}, not {expected}"
    );
}

#[test]
fn near_meanings_are_never_set_against_each_other() {
    // Otter and beaver are far apart by Jiang-Conrath alone, because both words are rare.
    let deck = deck(photos(&["Dogs", "wolf", "otter", "beaver", "piano"], 6));
    for (kind, same) in [("anomaly", None), ("distinguishing", Some(0))] {
        for round in rounds(kind, &deck) {
            let labels: HashSet<&str> = shown(&round, &deck)
                .iter()
                .map(|tags| &*tags.labels[0])
                .collect();
            if same == Some(right(&round)) {
                assert_eq!(labels.len(), 1);
            } else {
                assert!(labels.len() == 2 && labels.contains("piano"), "{labels:?}");
            }
        }
    }
}

#[test]
fn a_library_of_near_meanings_works_only_with_a_lower_distance() {
    let anything = settings(&[("distance", "0")]);
    for kind in ["anomaly", "distinguishing"] {
        let pets = photos(&["cat", "dog"], 6);
        assert!(lack(kind, pets.clone()).contains("`distance`"));
        assert!(render(kind, &anything, &deck(pets), 1).is_ok());
        assert!(render(kind, &anything, &deck(photos(&["poodle", "dog"], 6)), 1).is_err());
    }
}

#[test]
fn five_of_a_subject_and_one_of_another_make_an_anomaly() {
    let deck = deck([photos(&["dog"], 5), photos(&["piano"], 1)].concat());
    for round in rounds("anomaly", &deck) {
        assert_eq!(shown(&round, &deck)[right(&round)].labels, ["piano"]);
    }
}

#[test]
fn photos_are_never_set_against_cutouts() {
    let mixed = [
        photos(&["key>lock", "lock"], 6),
        cutouts(&["bee>rose", "rose", "sock>foot", "foot"], 6),
    ]
    .concat();
    assert!(lack("match", mixed.clone()).contains("the library has 2"));
    let deck = deck(mixed);
    for round in ["anomaly", "distinguishing"]
        .iter()
        .flat_map(|kind| rounds(kind, &deck))
    {
        let tags = shown(&round, &deck);
        assert!(tags.iter().all(|one| one.cutout == tags[0].cutout));
    }
}

#[test]
fn only_the_right_pictures_go_together() {
    let deck = starter::deck();
    for round in starter_rounds("match") {
        let (tags, Key::Pairs { pairs, .. }) = (shown(round, &deck), &round.steps[0].key) else {
            panic!("not pairs");
        };
        for (a, b) in (0..6).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let paired = pairs.contains(&[a, b]) || pairs.contains(&[b, a]);
            assert_eq!(go_together(tags[a], tags[b]), paired);
            assert_eq!(share_a_word(tags[a], tags[b]), paired);
        }
    }
    for round in starter_rounds("related") {
        let tags = shown(round, &deck);
        assert!(go_together(tags[0], tags[right(round) + 1]));
        let linked = tags[1..]
            .iter()
            .filter(|option| share_a_word(tags[0], option));
        assert_eq!(linked.count(), 1);
    }
}

#[test]
fn a_relation_stated_for_one_picture_holds_for_all_of_its_name() {
    let chain = photos(
        &[
            "zorp>blick",
            "zorp",
            "blick",
            "quonk>zorp",
            "quonk",
            "blick>frell",
            "frell",
        ],
        1,
    );
    let error = render("match", &settings(&[("pairs", "2")]), &deck(chain), 1);
    assert!(
        error
            .unwrap_err()
            .0
            .contains("nothing to do with each other")
    );
}

#[test]
fn no_word_is_right_more_often_than_its_turn() {
    let distance = Distance::read(&mut Options::new(&Settings::new())).unwrap();
    let vocabulary = Vocabulary::new(&starter::deck(), distance, 15).unwrap();
    let (mut random, mut tally) = (Random::seed_from_u64(3), HashMap::new());
    for _ in 0..3000 {
        let quiz = vocabulary.quiz(&mut random);
        assert_eq!(quiz.words.iter().collect::<HashSet<_>>().len(), 15);
        for (place, word) in quiz.words.into_iter().enumerate() {
            assert_eq!(
                quiz.picture.tags.labels.contains(&word),
                place == quiz.right
            );
            let (offered, right): &mut (f64, f64) = tally.entry(word).or_default();
            (*offered, *right) = (*offered + 1.0, *right + f64::from(place == quiz.right));
        }
    }
    assert!(tally.len() >= 400);
    for (word, (offered, right)) in tally {
        let turn = offered / 15.0;
        assert!(
            right <= turn + 4.0 * turn.sqrt() + 2.0,
            "{word}: {right} of {offered}"
        );
    }
}

#[test]
fn rows_that_are_alike_only_in_a_broad_label_are_not_called_the_same() {
    let tags = [
        photos(&["dog|animal", "cat|animal"], 3),
        photos(&["piano"], 6),
    ];
    let deck = deck(tags.concat());
    for round in rounds("distinguishing", &deck) {
        for row in shown(&round, &deck)
            .chunks(3)
            .filter(|_| right(&round) == 0)
        {
            let uniform = row.iter().all(|tags| tags.labels == row[0].labels);
            assert_eq!(uniform, row[0].labels == ["piano"]);
        }
    }
}

#[test]
fn a_lack_gives_counts_and_never_a_label() {
    let few = photos(&["walrus>violin", "violin"], 1);
    let near = photos(&["walrus>otter", "otter>beaver", "beaver>walrus"], 6);
    for (kind, tags, count) in [
        ("naming", &few, "the library has 0"),
        ("distinguishing", &few, "the library has 0"),
        ("distinguishing", &near, "the library's 3"),
        ("anomaly", &few, "the library has 0"),
        ("anomaly", &near, "subjects: 3, labelled pictures: 18"),
        ("match", &few, "the library has 1"),
        ("match", &near, "the library's 3"),
        ("related", &few, "the library has 1"),
        ("related", &near, "the library's 3"),
    ] {
        let lack = lack(kind, tags.clone());
        assert!(lack.contains(count), "{kind}: {lack}");
        assert!(!tags.iter().any(|tags| lack.contains(&tags.labels[0])));
    }
}

#[test]
fn pick_wants_exactly_the_named_class_and_shows_one_other() {
    let deck = starter::deck();
    for round in starter_rounds("pick") {
        let step = &round.steps[0];
        let (Key::Selection { wanted, .. }, Some(subject)) = (&step.key, &step.question.subject)
        else {
            panic!("not a pick round");
        };
        let tags = shown(round, &deck);
        let named = tags.iter().map(|tags| tags.labels.contains(subject));
        assert_eq!(Vec::from_iter(named), *wanted);
        let others = Vec::from_iter(tags.iter().filter(|tags| !tags.labels.contains(subject)));
        let common = |label| others.iter().all(|tags| tags.labels.contains(label));
        assert!(wanted.len() == 12 && others[0].labels.iter().any(common));
    }
}

#[test]
fn pick_never_sets_a_class_against_a_kind_of_itself_or_a_near_one() {
    let deck = deck(photos(&["dog", "poodle", "wolf", "Crème Brûlée"], 10));
    let mut subjects = HashSet::new();
    for round in rounds("pick", &deck) {
        let mut tags = shown(&round, &deck).into_iter();
        assert!(tags.any(|tags| tags.labels[0] == "Crème Brûlée"));
        subjects.extend(round.steps[0].question.subject.clone());
    }
    assert!(subjects.contains("Crème Brûlée") && subjects.contains("dog"));
    let mixed = [photos(&["dog"], 10), cutouts(&["piano"], 10)].concat();
    assert!(lack("pick", mixed).contains("both photos or both cut-outs"));
}

//! Which typed words pass.

use super::*;
use crate::kinds::{
    answer::{Answer, Verdict},
    find,
};

fn passes(round: &Round, text: &str) -> bool {
    round.steps[0].key.grade(&Answer::Text(text.into())) == Verdict::Right
}

#[test]
fn naming_forgives_spelling_but_never_takes_another_label() {
    let tags = [
        photos(&["Moose", "Astronaut", "city", "crêpe"], 6),
        photos(&["mouse"], 1),
    ];
    let deck = deck(tags.concat());
    for round in rounds("naming", &deck) {
        let label = &shown(&round, &deck)[0].labels[0];
        for (text, meant) in [
            (" MOOSE ", "Moose"),
            ("moosse", "Moose"),
            ("mouse", "mouse"),
            ("astronot", "Astronaut"),
            ("cities", "city"),
            ("crepes", "crêpe"),
        ] {
            assert_eq!(passes(&round, text), label == meant, "{text} for {label}");
        }
    }
}

#[test]
fn naming_takes_a_synonym_but_not_a_label_that_fits_other_subjects() {
    let deck = deck(photos(&["dog|hound|animal", "cat|animal"], 6));
    for round in rounds("naming", &deck) {
        let dogs = shown(&round, &deck)
            .iter()
            .all(|tags| tags.labels[0] == "dog");
        assert_eq!(passes(&round, "hound"), dogs);
        let subject = round.steps[0].key.solution();
        assert_eq!(
            passes(&round, "animal"),
            subject == Answer::Text("animal".into())
        );
    }
}

#[test]
fn no_starter_label_names_a_subject_that_it_is_not_true_of() {
    let deck = starter::deck();
    let labels: HashSet<&String> = deck
        .pictures
        .iter()
        .flat_map(|one| &one.tags.labels)
        .collect();
    for round in &starter_rounds("naming")[..150] {
        for label in labels.iter().filter(|label| passes(round, label)) {
            assert!(
                shown(round, &deck)
                    .iter()
                    .all(|tags| tags.labels.contains(label)),
                "{label}"
            );
        }
    }
}

#[test]
fn a_naming_round_says_how_easily_its_library_is_guessed() {
    let deck = deck(photos(&["dog|hound", "piano", "rose"], 6));
    assert_eq!(rounds("naming", &deck)[0].guess_rate, Some(1.0 / 3.0));
    let stated = find("naming").unwrap().recipe(&Settings::new()).unwrap();
    assert_eq!(
        starter_rounds("naming")[0].guess_rate,
        Some(stated.guess_rate())
    );
}

#[test]
fn a_plural_folder_takes_the_singular_unless_that_means_something_else() {
    let tags = [
        photos(&["buses", "glasses"], 6),
        photos(&["bus", "glass"], 1),
    ];
    let deck = deck(tags.concat());
    for round in rounds("naming", &deck) {
        assert_eq!(
            passes(&round, "bus"),
            shown(&round, &deck)[0].labels == ["buses"]
        );
        assert!(!passes(&round, "glass"));
    }
}

#[test]
fn a_synonym_on_most_of_a_subject_is_not_a_subject_of_its_own() {
    let tags = [photos(&["car|automobile", "piano"], 6), photos(&["car"], 1)];
    let deck = deck(tags.concat());
    for round in rounds("naming", &deck) {
        assert!(passes(&round, &shown(&round, &deck)[0].labels[0]));
        assert_eq!(round.guess_rate, Some(0.5));
    }
}

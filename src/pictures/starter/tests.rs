use std::collections::{HashMap, HashSet};

use super::*;
use crate::{draw::MAX_SIDE, pictures::catalogue::list};

/// How many concepts have each label.
fn label_counts(catalogue: &Catalogue) -> HashMap<&str, usize> {
    let mut counts = HashMap::new();
    for label in catalogue.concepts.iter().flat_map(|row| list(&row.labels)) {
        *counts.entry(label).or_default() += 1;
    }
    counts
}

#[test]
fn the_library_is_large_enough_for_every_kind() {
    let catalogue = Catalogue::read();
    let names: HashSet<&str> = catalogue.concepts.iter().map(|row| row.name()).collect();
    assert!(names.len() >= 400);
    assert!(catalogue.subjects.len() >= 30);
    assert!(catalogue.relations.len() >= 120);
    assert!(pictures().iter().filter(|one| one.tags.flippable()).count() >= 350);
}

#[test]
fn every_picture_is_a_trimmed_cutout_unlike_any_other() {
    let mut seen = HashMap::new();
    for starter in pictures() {
        let (pixels, source) = (starter.art.original(), &starter.source);
        let (width, height) = pixels.dimensions();
        assert!((64..=MAX_SIDE).contains(&width.max(height)), "{source}");
        let shows = |x, y| pixels.get_pixel(x, y)[3] > 0;
        let row = |y| (0..width).any(|x| shows(x, y));
        let column = |x| (0..height).any(|y| shows(x, y));
        assert!(
            row(0) && row(height - 1) && column(0) && column(width - 1),
            "{source}"
        );
        assert_eq!(
            seen.insert(crc32fast::hash(&pixels), source),
            None,
            "{source}"
        );
    }
}

#[test]
fn a_source_names_its_style_and_code_point() {
    let dog = pictures()
        .iter()
        .find(|one| one.source == "starter:noto/1f415");
    assert_eq!(dog.unwrap().tags.labels, ["dog"]);
}

#[test]
fn a_picture_is_the_one_that_its_row_describes() {
    // One from each part of the catalogue, with its strongest channel.
    for (name, channel) in [("frog", 1), ("strawberry", 0), ("water", 2), ("heart", 0)] {
        let named = pictures().iter().filter(|one| one.tags.labels[0] == name);
        let strongest = named.map(|starter| {
            let pixels = starter.art.original();
            let solid = || pixels.pixels().filter(|pixel| pixel[3] == u8::MAX);
            (0..3).max_by_key(|&at| solid().map(|pixel| u32::from(pixel[at])).sum::<u32>())
        });
        assert_eq!(strongest.collect::<Vec<_>>(), [Some(channel); 2], "{name}");
    }
}

#[test]
fn a_ball_a_key_and_a_guitar_have_no_up() {
    for row in Catalogue::read().concepts {
        assert!(
            ["both", "twemoji", "noto", "neither"].contains(&&*row.upright),
            "{}",
            row.code
        );
        if list(&row.labels).any(|label| ["ball", "key", "guitar"].contains(&label)) {
            assert_eq!(row.upright, "neither", "{}", row.code);
        }
    }
}

#[test]
fn the_listed_subjects_are_the_labels_with_six_pictures() {
    let catalogue = Catalogue::read();
    let counts = label_counts(&catalogue).into_iter();
    let enough = counts.filter(|(_, concepts)| concepts * Style::ALL.len() >= 6);
    let listed: HashSet<&str> = catalogue.subjects.iter().map(|row| &*row.subject).collect();
    assert_eq!(listed, enough.map(|(label, _)| label).collect());
}

#[test]
fn no_picture_has_two_subjects_and_no_synonym_is_another_label() {
    let catalogue = Catalogue::read();
    let (counts, mut synonyms) = (label_counts(&catalogue), HashSet::new());
    for synonym in catalogue
        .subjects
        .iter()
        .flat_map(|row| list(&row.synonyms))
    {
        assert!(
            !counts.contains_key(synonym) && synonyms.insert(synonym),
            "{synonym}"
        );
    }
    for row in &catalogue.concepts {
        let subjects = list(&row.labels).filter(|label| counts[label] >= 3);
        assert!(subjects.count() <= 1, "{}", row.code);
    }
}

#[test]
fn every_label_has_one_sense() {
    let catalogue = Catalogue::read();
    let mut senses = HashMap::new();
    for (label, sense) in catalogue.senses() {
        assert_eq!(*senses.entry(label).or_insert(sense), sense, "{label}");
    }
    for label in pictures().iter().flat_map(|one| &one.tags.labels) {
        assert!(senses.contains_key(&**label), "{label}");
    }
}

#[test]
fn relations_join_labels_and_themes_are_never_labels() {
    let catalogue = Catalogue::read();
    let labels: HashSet<&str> = catalogue.senses().map(|(label, _)| label).collect();
    let mut seen = HashSet::new();
    for row in &catalogue.relations {
        let (label, related) = (&*row.label, &*row.related);
        assert!(
            catalogue.concepts.iter().any(|row| row.name() == label),
            "{label}"
        );
        assert!(labels.contains(related), "{related}");
        assert!(
            seen.insert([label.min(related), label.max(related)]),
            "{label}"
        );
    }
    for row in &catalogue.concepts {
        assert!(!row.themes.is_empty(), "{}", row.code);
        assert!(
            list(&row.themes).all(|theme| !labels.contains(theme)),
            "{}",
            row.code
        );
    }
}

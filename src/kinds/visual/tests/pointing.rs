//! `mosaic` and `slide`: the key is where the picture is, and nothing else points there.

use std::sync::Arc;

use image::{RgbImage, Rgba, RgbaImage};

use super::{decoded, rounds};
use crate::{
    draw::Art,
    kinds::{
        answer::{Key, Target},
        contract::{
            decks::{deck, photos},
            starter_rounds,
        },
        deck::Deck,
        find,
        options::Settings,
        round::Round,
    },
};

fn target(round: &Round) -> &Target {
    let Key::Point(target) = &round.steps[0].key else {
        panic!("not a point")
    };
    target
}

/// Eight flat photos, of which only the first, `zorp`, is black.
fn one_black() -> Deck {
    let labels = [
        "zorp", "blick", "quonk", "frell", "snarf", "vrak", "plib", "gnurr",
    ];
    let mut deck = deck(photos(&labels, 1));
    for picture in &mut deck.pictures {
        let level = if picture.id.0 == 0 { 0 } else { 200 };
        let flat = move || RgbaImage::from_pixel(40, 40, Rgba([level, level, level, 255]));
        picture.art = Arc::new(Art::new(flat));
    }
    deck
}

/// The mean colour of a square.
fn colour(image: &RgbImage, centre: [f64; 2], reach: u32) -> [f64; 3] {
    let [x, y] = centre.map(|at| at as u32);
    let square = (y - reach..=y + reach).flat_map(|y| (x - reach..=x + reach).map(move |x| (x, y)));
    let pixels = f64::from((2 * reach + 1).pow(2));
    let sum = |channel: usize| {
        square
            .clone()
            .map(|at| f64::from(image[at][channel]))
            .sum::<f64>()
    };
    [0, 1, 2].map(|channel| sum(channel) / pixels)
}

fn is_black(image: &RgbImage, centre: [f64; 2], reach: u32) -> bool {
    colour(image, centre, reach)[1] < 100.0
}

#[test]
fn the_named_picture_is_where_the_key_says_and_takes_two_rounds() {
    let mut named_black = 0;
    for round in rounds("mosaic", &[], &one_black(), 40) {
        let question = &round.steps[0].question;
        let is_named = question.subject.as_deref() == Some("zorp");
        assert_eq!(
            is_black(&decoded(&round), target(&round).centre, 8),
            is_named
        );
        assert_eq!(question.prompt.ends_with(": zorp"), is_named);
        named_black += usize::from(is_named);
    }
    assert!(named_black > 0);
    let recipe = find("mosaic").unwrap().recipe(&Settings::new()).unwrap();
    assert!((0.03..0.04).contains(&recipe.guess_rate()));
    assert_eq!(recipe.rounds().to_string(), "2/2");
}

#[test]
fn nothing_covers_any_corner_of_the_topmost_picture() {
    let mut deck = one_black();
    let black = deck.pictures[0].art.clone();
    for picture in &mut deck.pictures {
        (picture.art, picture.tags) = (black.clone(), Arc::default());
    }
    for round in rounds("mosaic", &[("ask", "topmost")], &deck, 20) {
        let (image, [x, y]) = (decoded(&round), target(&round).centre);
        for [across, down] in [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]] {
            assert!(is_black(&image, [x + 22.0 * across, y + 22.0 * down], 6));
        }
        assert_eq!(round.steps[0].question.subject, None);
    }
}

#[test]
fn the_right_gap_shows_the_pieces_picture() {
    let mut black_pieces = 0;
    for round in rounds("slide", &[], &one_black(), 40) {
        let [x, y, width, height] = round.steps[0].question.regions[0].map(f64::from);
        let image = decoded(&round);
        let piece = is_black(&image, [x + width / 2.0, y + height / 2.0], 20);
        assert_eq!(is_black(&image, target(&round).centre, 20), piece);
        black_pieces += usize::from(piece);
    }
    assert!(black_pieces > 0);
}

/// The contract shows that the piece always starts in one place.
#[test]
fn a_pieces_edge_is_no_more_like_its_own_gaps_surroundings_than_another_puzzles() {
    // Points along the left and right sides, `away` from the centre.
    let sides = |image: &RgbImage, [x, y]: [f64; 2], away: f64| {
        let points = [[-away, -20.0], [-away, 20.0], [away, -20.0], [away, 20.0]];
        points.map(|[across, down]| colour(image, [x + across, y + down], 1))
    };
    let edges = starter_rounds("slide").iter().map(|round| {
        let image = decoded(round);
        let around = sides(&image, target(round).centre, 39.0);
        (sides(&image, [200.0, 296.0], 31.0), around)
    });
    let edges: Vec<_> = edges.collect();
    let unlikeness = |piece: usize, gap: usize| -> f64 {
        let pairs = edges[piece]
            .0
            .as_flattened()
            .iter()
            .zip(edges[gap].1.as_flattened());
        pairs
            .map(|(inside, outside)| (inside - outside).abs())
            .sum()
    };
    let own_fits_better =
        (1..edges.len()).filter(|&at| unlikeness(at, at) < unlikeness(at, at - 1));
    let share = own_fits_better.count() as f64 / edges.len() as f64;
    assert!((share - 0.5).abs() < 0.08, "{share}");
}

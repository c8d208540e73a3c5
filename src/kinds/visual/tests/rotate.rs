//! `rotate`: the key is the truth, and nothing but the picture tells it.

use std::collections::HashSet;

use image::{RgbImage, Rgba, RgbaImage};

use super::{all_showing, dark_topped, decoded, rounds};
use crate::{
    kinds::{answer::Key, contract::starter_rounds, round::Round},
    testing::starter,
};

/// Each disc's centre and right answer.
fn discs(round: &Round) -> impl Iterator<Item = ([f64; 2], f64)> {
    let step = &round.steps[0];
    let Key::Angles { angles, .. } = &step.key else {
        panic!("not a rotate round")
    };
    let centre = |&[x, y, side, _]: &[u16; 4]| [x, y].map(|at| f64::from(at + side / 2));
    let centres = step.question.regions.iter().map(centre);
    centres.zip(angles.iter().copied())
}

/// The pixels between two distances from `centre`, each with its offset.
fn ring(image: &RgbImage, centre: [f64; 2], radii: [f64; 2]) -> Vec<([f64; 2], [u8; 3])> {
    let offset = |x, y| {
        [
            f64::from(x) + 0.5 - centre[0],
            f64::from(y) + 0.5 - centre[1],
        ]
    };
    let pixels = image.enumerate_pixels();
    let pixels = pixels.map(|(x, y, pixel)| (offset(x, y), pixel.0));
    let in_ring = |[x, y]: &[f64; 2]| (radii[0]..radii[1]).contains(&x.hypot(*y));
    pixels.filter(|(offset, _)| in_ring(offset)).collect()
}

#[test]
fn the_answer_is_the_clockwise_turn_that_sets_the_top_level() {
    for cutout in [true, false] {
        for round in rounds("rotate", &[], &dark_topped(cutout), 10) {
            let image = decoded(&round);
            for (centre, angle) in discs(&round) {
                let pixels = ring(&image, centre, [0.0, 44.0]);
                let pull = |axis: usize| -> f64 {
                    let dark = pixels.iter().filter(|(_, pixel)| pixel[1] < 100);
                    dark.map(|(offset, _)| offset[axis]).sum()
                };
                let top = pull(0).atan2(-pull(1)).to_degrees();
                let tilt = (top + angle + 180.0).rem_euclid(360.0) - 180.0;
                assert!(tilt.abs() < 1.5, "{tilt}");
            }
        }
    }
}

#[test]
fn a_photo_of_any_shape_fills_its_disc_and_shows_no_corner() {
    for (width, height) in [(320, 240), (90, 320), (64, 64)] {
        let photo = RgbaImage::from_pixel(width, height, Rgba([10, 10, 10, 255]));
        for round in rounds("rotate", &[], &all_showing(false, photo), 3) {
            let image = decoded(&round);
            for (centre, _) in discs(&round) {
                let greens = |radii| {
                    ring(&image, centre, radii)
                        .into_iter()
                        .map(|(_, pixel)| pixel[1])
                };
                assert!(greens([0.0, 74.5]).all(|green| green < 60));
                assert!(greens([77.0, 80.0]).all(|green| green > 200));
            }
        }
    }
}

#[test]
fn a_cut_out_is_no_larger_at_one_angle_than_at_another_and_never_meets_the_edge() {
    let square = RgbaImage::from_pixel(80, 80, Rgba([0, 0, 0, 255]));
    // For squares that are nearly level, and for those that stand nearly on a corner.
    let mut areas = [Vec::new(), Vec::new()];
    for round in rounds("rotate", &[], &all_showing(true, square), 40) {
        let image = decoded(&round);
        for (centre, angle) in discs(&round) {
            let dark = |radii| {
                let pixels = ring(&image, centre, radii).into_iter();
                pixels.filter(|(_, pixel)| pixel[1] < 80).count() as f64
            };
            assert_eq!(dark([75.0, 80.0]), 0.0);
            areas[usize::from((angle + 22.5) % 90.0 > 45.0)].push(dark([0.0, 75.0]));
        }
    }
    let [level, cornered] = areas.map(|areas| areas.iter().sum::<f64>() / areas.len() as f64);
    assert!((level / cornered - 1.0).abs() < 0.04, "{level} {cornered}");
}

#[test]
fn files_have_one_length_and_show_only_pictures_that_can_be_set_level() {
    let (deck, rounds) = (starter::deck(), starter_rounds("rotate"));
    let lengths = rounds.iter().map(|round| round.steps[0].media.bytes.len());
    assert_eq!(lengths.collect::<HashSet<_>>().len(), 1);
    let ids = rounds.iter().flat_map(|round| &round.pictures);
    let tags: Vec<_> = ids.map(|id| &deck.pictures[id.0 as usize].tags).collect();
    assert!(tags.iter().all(|tags| tags.flippable()));
    let shown: HashSet<&str> = tags.iter().map(|tags| &*tags.labels[0]).collect();
    assert!(shown.len() > 80, "{}", shown.len());
    assert!(shown.contains("bus") && shown.contains("panda"));
    for slanting in ["kangaroo", "flamingo", "squirrel"] {
        let mut upright = deck.pictures.iter().filter(|one| one.tags.flippable());
        assert!(
            upright.any(|one| one.tags.labels[0] == slanting),
            "{slanting}"
        );
        assert!(!shown.contains(slanting), "{slanting}");
    }
}

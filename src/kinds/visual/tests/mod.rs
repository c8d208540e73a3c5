//! What the visual kinds promise beyond the contract that all kinds share.

mod pointing;
mod rotate;

use std::{collections::BTreeSet, sync::Arc};

use image::{Rgba, RgbaImage};
use rand::{RngExt, SeedableRng, seq::SliceRandom};

use super::{cast::Cast, scatter::scatter};
use crate::{
    draw::{Art, Rect},
    kinds::{
        Random,
        answer::{Answer, Key, Spot, Verdict},
        contract::decks::{deck, photos, render, settings},
        deck::{Deck, Tags},
        find,
        round::{Round, Step},
    },
    testing::starter,
};

fn rounds(kind: &str, pairs: &[(&str, &str)], deck: &Deck, count: usize) -> Vec<Round> {
    render(kind, &settings(pairs), deck, count).unwrap()
}

/// Thirty unlabelled pictures that are black above and white below.
fn dark_topped(cutout: bool) -> Deck {
    let mut deck = deck(vec![
        Tags {
            upright: true,
            cutout,
            ..Tags::default()
        };
        30
    ]);
    let pixel = |_, y| {
        if y < 40 {
            Rgba([0, 0, 0, 255])
        } else {
            Rgba([255; 4])
        }
    };
    let art = Arc::new(Art::new(move || RgbaImage::from_fn(80, 80, pixel)));
    deck.pictures
        .iter_mut()
        .for_each(|picture| picture.art = art.clone());
    deck
}

fn spots(round: &Round) -> &[Spot] {
    let Key::Spots(spots) = &round.steps[0].key else {
        panic!("not a flip round")
    };
    spots
}

/// How much darker the image is above each spot's centre than below it.
fn top_darkness(round: &Round) -> Vec<i32> {
    let image = image::load_from_memory(&round.steps[0].media.bytes)
        .unwrap()
        .into_luma8();
    let darkness = |spot: &Spot| {
        let [x, y] = spot.centre.map(u32::from);
        let pairs =
            (x - 8..x + 8).flat_map(|x| (16..24).map(move |away| [(x, y + away), (x, y - away)]));
        pairs
            .map(|[below, above]| i32::from(image[below][0]) - i32::from(image[above][0]))
            .sum::<i32>()
            / 128
    };
    spots(round).iter().map(darkness).collect()
}

#[test]
fn the_wanted_pictures_are_the_ones_drawn_upright() {
    for (kind, pairs) in [
        ("flip", &[][..]),
        ("flip", &[("level", "high"), ("backdrop", "true")]),
        ("flip-photo", &[]),
    ] {
        for round in [true, false]
            .iter()
            .flat_map(|cutout| rounds(kind, pairs, &dark_topped(*cutout), 5))
        {
            for (spot, darkness) in spots(&round).iter().zip(top_darkness(&round)) {
                assert_eq!(spot.wanted, darkness > 0, "{kind} {pairs:?}");
            }
        }
    }
}

#[test]
fn a_secret_hue_recolours_cut_outs_at_the_same_brightness_unless_the_pool_wants_true_colours() {
    let centre = |kind: &str, pairs: &[(&str, &str)], cutout: bool, secret_hue: Option<f32>| {
        let mut deck = dark_topped(cutout);
        let red = Arc::new(Art::new(|| {
            RgbaImage::from_pixel(80, 80, Rgba([190, 80, 80, 255]))
        }));
        for picture in &mut deck.pictures {
            (picture.art, picture.secret_hue) = (red.clone(), secret_hue);
        }
        let round = &rounds(kind, pairs, &deck, 1)[0];
        let image = image::load_from_memory(&round.steps[0].media.bytes).unwrap();
        let [x, y] = spots(round)[0].centre.map(u32::from);
        image.into_rgb8()[(x, y)].0.map(i32::from)
    };
    let luma = |[red, green, blue]: [i32; 3]| (299 * red + 587 * green + 114 * blue) / 1000;
    for kind in ["flip", "flip-photo"] {
        let natural = centre(kind, &[], true, None);
        for (turns, strongest) in [(0.0, 0), (1.0 / 3.0, 1), (2.0 / 3.0, 2)] {
            let shown = centre(kind, &[], true, Some(turns));
            assert_eq!(
                shown.iter().max(),
                Some(&shown[strongest]),
                "{kind} {shown:?}"
            );
            assert!((luma(shown) - luma(natural)).abs() <= 3, "{kind} {shown:?}");
        }
        for (pairs, cutout, changed) in [
            (&[][..], false, false),
            (&[("secret_colours", "false")], true, false),
            (&[("tint", "0.3")], true, false),
            (&[("tint", "0.3"), ("secret_colours", "true")], true, true),
        ] {
            let [natural, shown] = [None, Some(0.5)].map(|hue| centre(kind, pairs, cutout, hue));
            assert_eq!(natural != shown, changed, "{kind} {pairs:?}");
        }
    }
}

#[test]
fn higher_levels_fade_pictures_unless_people_get_them_wrong() {
    let contrast = |level: &str, ease: f32| -> i32 {
        let mut deck = dark_topped(false);
        deck.pictures
            .iter_mut()
            .for_each(|picture| picture.ease = ease);
        rounds("flip", &[("level", level)], &deck, 3)
            .iter()
            .flat_map(top_darkness)
            .map(i32::abs)
            .sum()
    };
    let [low, medium, high] = ["low", "medium", "high"].map(|level| contrast(level, 0.0));
    assert!(low > medium && medium > high && contrast("high", 1.0) > low);
}

#[test]
fn flip_shows_eight_different_things_with_an_obvious_up_in_under_40_kb() {
    let (deck, mut counts) = (starter::deck(), BTreeSet::new());
    for round in rounds("flip", &[], &deck, 40) {
        let tags = || {
            round
                .pictures
                .iter()
                .map(|id| &deck.pictures[id.0 as usize].tags)
        };
        assert!(tags().all(|tags| tags.flippable()));
        assert_eq!(
            BTreeSet::from_iter(tags().map(|tags| &tags.labels[0])).len(),
            8
        );
        let media = &round.steps[0].media;
        assert!((media.width, media.height) == (480, 360) && media.bytes.len() < 40_000);
        counts.insert(spots(&round).iter().filter(|spot| spot.wanted).count());
    }
    assert_eq!(counts, BTreeSet::from([2, 3, 4]));
}

#[test]
fn flip_takes_one_rough_click_on_each_upright_picture_in_any_order() {
    let mut random = Random::seed_from_u64(1);
    for round in rounds("flip", &[], &starter::deck(), 30) {
        let grade =
            |clicks: &[[f64; 2]]| round.steps[0].key.grade(&Answer::Clicks(clicks.to_vec()));
        let (wanted, others): (Vec<&Spot>, Vec<&Spot>) =
            spots(&round).iter().partition(|spot| spot.wanted);
        let rough = |spot: &&Spot| {
            spot.centre
                .map(|at| f64::from(at) + random.random_range(-15.0..15.0))
        };
        let mut clicks: Vec<[f64; 2]> = wanted.iter().map(rough).collect();
        clicks.shuffle(&mut random);
        assert_eq!(grade(&clicks), Verdict::Right);
        let with = |extra: [f64; 2]| grade(&[&clicks[..], &[extra]].concat());
        assert_eq!(
            with(others[0].centre.map(f64::from)),
            Verdict::Near(vec![others[0].picture])
        );
        for extra in [clicks[0], [-100.0, 0.0], [f64::NAN; 2]] {
            assert_eq!(with(extra), Verdict::Wrong(vec![]));
        }
        assert_eq!(
            matches!(grade(&clicks[1..]), Verdict::Near(_)),
            clicks.len() > 2
        );
    }
}

#[test]
fn scattered_boxes_never_overlap_and_keep_to_no_grid() {
    let (area, mut random, mut corners) = (
        Rect::new(0, 0, 480, 360),
        Random::seed_from_u64(1),
        BTreeSet::new(),
    );
    for _ in 0..200 {
        let sizes = [(); 8].map(|()| [(); 2].map(|()| random.random_range(70..=110)));
        let boxes = scatter(area, &sizes, &mut random);
        for (place, size) in boxes.iter().zip(sizes) {
            assert_eq!([place.width, place.height], size);
            assert!(place.columns().end <= 480 && place.rows().end <= 360);
            assert_eq!(
                boxes.iter().filter(|other| other.overlaps(*place)).count(),
                1
            );
            corners.insert([place.x / 30, place.y / 30]);
        }
    }
    assert!((0..12).all(|x| (0..8).all(|y| corners.contains(&[x, y]))));
}

#[test]
fn a_cast_finds_the_rare_things_in_a_library_full_of_one() {
    let deck = deck([photos(&["cat"], 500), photos(&["dog", "cow", "hen"], 1)].concat());
    let cast = Cast::new(deck.pictures.iter());
    let drawn = cast.draw(4, &mut Random::seed_from_u64(1));
    assert_eq!(
        BTreeSet::from_iter(drawn.iter().map(|picture| &picture.tags.labels)).len(),
        4
    );
}

#[test]
fn one_folder_of_photos_is_enough_for_flip() {
    let round = &rounds("flip", &[], &deck(photos(&["holiday"], 8)), 1)[0];
    assert_eq!(BTreeSet::from_iter(&round.pictures).len(), 8);
}

#[test]
fn every_click_on_flip_photo_lands_on_a_photo() {
    for (pairs, count) in [(&[][..], 16), (&[("pictures", "7"), ("width", "333")], 7)] {
        let round = &rounds("flip-photo", pairs, &dark_topped(false), 1)[0];
        assert_eq!(spots(round).len(), count);
        let media = &round.steps[0].media;
        let mut clicks =
            (0..media.width).flat_map(|x| (0..media.height).map(move |y| [x, y].map(f64::from)));
        assert!(clicks.all(|click| spots(round).iter().any(|spot| spot.contains(click))));
    }
}

fn code(step: &Step) -> &str {
    let Key::Code { code, .. } = &step.key else {
        panic!("not a collage round")
    };
    code
}

#[test]
fn collage_codes_have_four_to_six_characters_and_no_look_alikes() {
    let rounds = rounds("collage", &[], &deck([]), 40);
    let codes = || rounds.iter().map(|round| code(&round.steps[0]));
    assert_eq!(
        BTreeSet::from_iter(codes().map(str::len)),
        BTreeSet::from([4, 5, 6])
    );
    assert!(codes().all(|code| !code.contains(|c| "0OoQD1IilJ2Zz5Ss6Gb8B9gqUVuv".contains(c))));
}

#[test]
fn collage_ignores_case_unless_told_and_one_slip_is_nearly_right() {
    for match_case in ["false", "true"] {
        for round in rounds(
            "collage",
            &[("match_case", match_case), ("placement", "random")],
            &deck([]),
            5,
        ) {
            let (step, code) = (&round.steps[0], code(&round.steps[0]));
            let grade = |text: String| step.key.grade(&Answer::Text(text));
            assert_eq!(grade(format!(" {code} ")), Verdict::Right);
            let ignored = match_case == "false" || code == code.to_lowercase();
            assert_eq!(grade(code.to_lowercase()) == Verdict::Right, ignored);
            assert_eq!(grade(format!("0{}", &code[1..])), Verdict::Near(vec![]));
            assert_eq!(grade(format!("00{}", &code[2..])), Verdict::Wrong(vec![]));
        }
    }
}

#[test]
fn imagination_asks_for_more_rounds_where_a_bot_has_more_pictures_to_choose_from() {
    let rounds = |pictures| {
        let chosen = settings(&[("pictures", pictures)]);
        let recipe = find("imagination").unwrap().recipe(&chosen).unwrap();
        recipe.rounds().to_string()
    };
    assert_eq!(
        ["4", "5", "8", "12"].map(rounds),
        ["3/3", "4/4", "4/4", "5/5"]
    );
}

#[test]
fn a_click_near_each_centre_leads_to_the_words_for_that_picture() {
    let deck = starter::deck();
    for round in rounds("imagination", &[], &deck, 2) {
        let first = &round.steps[0];
        let Key::Centres { centres, radius } = &first.key else {
            panic!("not an imagination round")
        };
        assert_eq!(
            (
                first.media.width,
                first.media.height,
                centres.len(),
                round.steps.len()
            ),
            (800, 600, 4, 5)
        );
        assert!(
            u32::from(*radius) * 2 * 360 / 800 >= 44,
            "too small for a finger on a phone"
        );
        for (index, &[x, y]) in centres.iter().enumerate() {
            let grade = |away: f64| {
                first.key.grade(&Answer::Clicks(vec![[
                    x.into(),
                    f64::from(y) + away * f64::from(*radius),
                ]]))
            };
            assert_eq!(grade(0.9), Verdict::Follow(index + 1));
            assert_ne!(grade(1.1), Verdict::Follow(index + 1));
            let Step { question, key, .. } = &round.steps[index + 1];
            let Key::Choice { right, .. } = key else {
                panic!("not a follow-up")
            };
            assert_eq!(BTreeSet::from_iter(&question.choices).len(), 15);
            assert_eq!(
                question.choices[*right],
                deck.pictures[round.pictures[index].0 as usize].tags.labels[0]
            );
        }
    }
}

#[test]
fn settings_that_contradict_each_other_are_refused_by_name() {
    for (kind, pairs, name) in [
        (
            "flip",
            &[("min_upright", "4"), ("max_upright", "3")][..],
            "max_upright",
        ),
        (
            "flip",
            &[("pictures", "5"), ("max_upright", "4")],
            "max_upright",
        ),
        (
            "collage",
            &[("min_length", "6"), ("max_length", "5")],
            "max_length",
        ),
        (
            "imagination",
            &[("min_factor", "1.2"), ("max_factor", "1")],
            "max_factor",
        ),
        (
            "imagination",
            &[("distortions", "dither+blur")],
            "distortions",
        ),
        ("imagination", &[("distortions", "")], "distortions"),
    ] {
        let error = find(kind).unwrap().recipe(&settings(pairs)).err().unwrap();
        assert!(error.0.starts_with(name), "{error}");
    }
}

fn decoded(round: &Round) -> image::RgbImage {
    let image = image::load_from_memory(&round.steps[0].media.bytes);
    image.unwrap().into_rgb8()
}

/// `dark_topped`, with this picture in place of each.
fn all_showing(cutout: bool, image: RgbaImage) -> Deck {
    let (mut deck, art) = (
        dark_topped(cutout),
        Arc::new(Art::new(move || image.clone())),
    );
    (deck.pictures.iter_mut()).for_each(|picture| picture.art = art.clone());
    deck
}

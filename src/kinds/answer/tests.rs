use proptest::prelude::*;

use super::*;

fn picture(number: usize) -> PictureId {
    PictureId(number as i64)
}

/// Eight spots in a row, 100 pixels apart, that reach 40 pixels each way.
fn row(wanted: [bool; 8]) -> Key {
    let spot = |at: usize| Spot {
        centre: [50 + 100 * at as u16, 50],
        reach: [40, 40],
        corner: 20,
        wanted: wanted[at],
        picture: picture(at),
    };
    Key::Spots((0..8).map(spot).collect())
}

fn label(accepted: &str, rival: &str) -> Key {
    Key::Label {
        accepted: vec![accepted.into()],
        rivals: vec![rival.into()],
        similarity: 80,
        pictures: vec![],
    }
}

fn gap() -> Key {
    Key::Point(Target {
        centre: [200.0; 2],
        reach: 5.0,
        near: 10.0,
        picture: picture(1),
    })
}

fn types(key: &Key, text: &str) -> Verdict {
    key.grade(&Answer::Text(text.into()))
}

fn any_answer() -> impl Strategy<Value = Answer> {
    prop_oneof![
        prop::collection::vec([prop::num::f64::ANY; 2], 0..12).prop_map(Answer::Clicks),
        any::<String>().prop_map(Answer::Text),
        (3..usize::MAX).prop_map(Answer::Choice),
        any::<Vec<[usize; 2]>>().prop_map(Answer::Pairs),
        any::<Vec<usize>>().prop_map(Answer::Selected),
        prop::collection::vec(prop::num::f64::ANY, 0..5).prop_map(Answer::Angles),
        [prop::num::f64::ANY; 2].prop_map(Answer::Point),
    ]
}

proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn clicks_are_right_exactly_when_each_wanted_spot_has_one_and_no_other_has_any(
        wanted: [bool; 8],
        slips in prop::collection::vec(0..8usize, 0..3),
        order in Just((0..8).collect::<Vec<usize>>()).prop_shuffle(),
        offset in [-30.0..30.0, -30.0..30.0],
    ) {
        let mut clicked = wanted;
        slips.iter().for_each(|at| clicked[*at] ^= true);
        let click = |at: usize| [50.0 + 100.0 * at as f64 + offset[0], 50.0 + offset[1]];
        let mut clicks: Vec<_> = order.into_iter().filter(|at| clicked[*at]).map(click).collect();
        let is_right = |clicks: &[[f64; 2]]| row(wanted).grade(&Answer::Clicks(clicks.to_vec())) == Verdict::Right;
        prop_assert_eq!(is_right(&clicks), clicked == wanted);
        // A second click on one spot, or one on the background, is never right.
        clicks.push(clicks.first().copied().unwrap_or([100.0, 50.0]));
        prop_assert!(!is_right(&clicks));
    }

    #[test]
    fn pairs_are_right_in_any_order_and_only_when_they_are_the_same_pairs(
        regions in Just((0..6).collect::<Vec<usize>>()).prop_shuffle(),
    ) {
        let key = Key::Pairs { pairs: vec![[0, 1], [2, 3], [4, 5]], pictures: vec![] };
        let mut given: Vec<[usize; 2]> = regions.chunks(2).map(|pair| [pair[0], pair[1]]).collect();
        let same = given.iter().all(|[a, b]| a / 2 == b / 2);
        prop_assert_eq!(key.grade(&Answer::Pairs(given.clone())) == Verdict::Right, same);
        given.extend([[0, 1], [2, 3], [4, 5]]);
        prop_assert_ne!(key.grade(&Answer::Pairs(given)), Verdict::Right);
    }

    #[test]
    fn a_selection_is_right_in_any_order_and_near_with_eleven_of_twelve(
        wanted: [bool; 12],
        slips in prop::collection::btree_set(0..12usize, 0..4),
        order in Just((0..12).collect::<Vec<usize>>()).prop_shuffle(),
    ) {
        let key = Key::Selection { wanted: wanted.into(), pictures: (0..12).map(picture).collect() };
        let mut given: Vec<usize> = order.into_iter().filter(|at| wanted[*at] != slips.contains(at)).collect();
        let missed = slips.iter().copied().map(picture).collect();
        let expected = match slips.len() {
            0 => Verdict::Right,
            1 => Verdict::Near(missed),
            _ => Verdict::Wrong(missed),
        };
        prop_assert_eq!(key.grade(&Answer::Selected(given.clone())), expected);
        // A region twice, or one that is not there.
        given.push(given.first().copied().unwrap_or(12));
        prop_assert_eq!(key.grade(&Answer::Selected(given)), Verdict::Wrong(vec![]));
    }

    #[test]
    fn angles_are_right_within_eight_degrees_however_many_whole_turns_are_added(
        right in [0..360_i32, 0..360, 0..360],
        errors in [-9..=9_i32, -9..=9, -20..=20],
        turns in -3..=3_i32,
    ) {
        let key = Key::Angles { angles: right.map(f64::from).into(), window: 16.0, pictures: (0..3).map(picture).collect() };
        let given = (0..3).map(|disc| f64::from(right[disc] + errors[disc] + 360 * turns));
        let missed = Vec::from_iter((0..3).filter(|disc| errors[*disc].abs() > 8));
        let pictures = missed.iter().copied().map(picture).collect();
        let expected = match missed[..] {
            [] => Verdict::Right,
            [disc] if errors[disc].abs() <= 16 => Verdict::Near(pictures),
            _ => Verdict::Wrong(pictures),
        };
        prop_assert_eq!(key.grade(&Answer::Angles(given.collect())), expected);
    }

    #[test]
    fn a_point_is_right_within_its_reach_on_both_axes(offset in [-12..=12_i32, -12..=12]) {
        let expected = match offset[0].abs().max(offset[1].abs()) {
            0..=5 => Verdict::Right,
            6..=10 => Verdict::Near(vec![]),
            _ => Verdict::Wrong(vec![picture(1)]),
        };
        prop_assert_eq!(gap().grade(&Answer::Point(offset.map(|by| f64::from(200 + by)))), expected);
    }

    #[test]
    fn an_arbitrary_answer_of_any_shape_is_wrong(answer in any_answer()) {
        for key in [
            row([true, true, false, false, false, false, false, false]),
            Key::Centres { centres: vec![[300, 300]], radius: 30 },
            Key::Code { code: "K7WX4".into(), match_case: false },
            label("astronaut", "cat"),
            Key::Choice { right: 2, pictures: vec![] },
            Key::Pairs { pairs: vec![[0, 1], [2, 3]], pictures: vec![] },
            Key::Selection { wanted: vec![true, true, false], pictures: (0..3).map(picture).collect() },
            Key::Angles { angles: vec![100.5, 200.5, 300.5], window: 16.0, pictures: (0..3).map(picture).collect() },
            gap(),
        ] {
            prop_assert!(matches!(key.grade(&answer), Verdict::Wrong(_)), "{key:?}");
        }
    }
}

#[test]
fn one_slip_is_near_and_names_its_picture() {
    let key = row([true, true, true, false, false, false, false, false]);
    let clicks = |spots: &[u16]| {
        Answer::Clicks(
            spots
                .iter()
                .map(|at| [f64::from(50 + 100 * at), 50.0])
                .collect(),
        )
    };
    assert_eq!(key.grade(&clicks(&[0, 1])), Verdict::Near(vec![picture(2)]));
    assert_eq!(
        key.grade(&clicks(&[0, 1, 2, 7])),
        Verdict::Near(vec![picture(7)])
    );
    assert_eq!(
        key.grade(&clicks(&[0, 1, 7])),
        Verdict::Wrong(vec![picture(2), picture(7)])
    );
}

#[test]
fn a_label_forgives_spelling_but_is_never_another_label() {
    assert_eq!(
        types(&label("astronaut", "cat"), "  ASTRONÖT "),
        Verdict::Right
    );
    assert_ne!(types(&label("cat", "dog"), "car"), Verdict::Right);
    assert_ne!(types(&label("moose", "mouse"), "mouse"), Verdict::Right);
    assert_eq!(types(&label("moose", "mouse"), "Moose"), Verdict::Right);
}

#[test]
fn a_code_ignores_spaces_and_by_default_case() {
    let code = |match_case| Key::Code {
        code: "K7wX".into(),
        match_case,
    };
    assert_eq!(types(&code(false), " k7-W x"), Verdict::Right);
    assert_eq!(types(&code(true), "K7wX"), Verdict::Right);
    assert_eq!(types(&code(true), "K7WX"), Verdict::Near(vec![]));
    assert_eq!(types(&code(false), "K7wXX"), Verdict::Wrong(vec![]));
}

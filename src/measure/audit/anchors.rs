//! The best places to click without looking.

use crate::kinds::answer::{Answer, Key, Verdict};

/// The distance between the places that are tried, in pixels.
const STEP: usize = 10;

/// A place is as good as the best if it lands on something this often, relative to the best.
const NEARLY: f64 = 0.9;

/// Which picture a click lands on, wanted or not.
fn target(key: &Key, click: [f64; 2]) -> Option<usize> {
    match key {
        Key::Spots(spots) => spots.iter().position(|spot| spot.contains(click)),
        _ => match key.grade(&Answer::Clicks(vec![click])) {
            Verdict::Follow(step) => Some(step),
            _ => None,
        },
    }
}

/// Whether a click there is part of a right answer.
pub fn is_wanted(key: &Key, click: [f64; 2]) -> bool {
    target(key, click).is_some_and(|index| match key {
        Key::Spots(spots) => spots[index].wanted,
        _ => true,
    })
}

/// At least `needed` places that most often land on pictures, each on a different one.
pub fn find(keys: &[&Key], [width, height]: [u16; 2], needed: usize) -> Vec<[f64; 2]> {
    let steps = |side: u16| {
        (STEP / 2..usize::from(side))
            .step_by(STEP)
            .map(|at| at as f64)
    };
    let places = steps(height).flat_map(|y| steps(width).map(move |x| [x, y]));
    let mut places: Vec<([f64; 2], Vec<Option<usize>>)> = places
        .map(|place| (place, keys.iter().map(|key| target(key, place)).collect()))
        .collect();
    let (mut anchors, mut best) = (Vec::new(), 0);
    loop {
        let hits = places
            .iter()
            .map(|(_, targets)| targets.iter().flatten().count());
        let Some((index, hits)) = hits.enumerate().max_by_key(|(_, hits)| *hits) else {
            return anchors;
        };
        best = best.max(hits);
        if hits == 0 || (anchors.len() >= needed && (hits as f64) < best as f64 * NEARLY) {
            return anchors;
        }
        let (anchor, taken) = places.swap_remove(index);
        anchors.push(anchor);
        // A second click on one picture is a wrong answer.
        for (_, targets) in &mut places {
            for (target, _) in targets
                .iter_mut()
                .zip(&taken)
                .filter(|(target, taken)| *target == *taken)
            {
                *target = None;
            }
        }
    }
}

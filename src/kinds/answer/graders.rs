//! How each shape of answer is compared with its key.

use super::{Spot, Target, Verdict};
use crate::kinds::{deck::PictureId, similarity::fold};

fn distance(centre: [u16; 2], click: [f64; 2]) -> f64 {
    (click[0] - f64::from(centre[0])).hypot(click[1] - f64::from(centre[1]))
}

pub fn grade_spots(spots: &[Spot], clicks: &[[f64; 2]]) -> Verdict {
    let mut clicked = vec![false; spots.len()];
    for &click in clicks {
        // Margins can overlap; the click then belongs to the nearer picture.
        let under = spots
            .iter()
            .enumerate()
            .filter(|(_, spot)| spot.contains(click));
        match under.min_by(|(_, a), (_, b)| {
            distance(a.centre, click).total_cmp(&distance(b.centre, click))
        }) {
            Some((index, _)) if !clicked[index] => clicked[index] = true,
            _ => return Verdict::Wrong(vec![]),
        }
    }
    let slips = spots
        .iter()
        .zip(clicked)
        .filter(|(spot, clicked)| spot.wanted != *clicked);
    let slips: Vec<PictureId> = slips.map(|(spot, _)| spot.picture).collect();
    match slips.len() {
        0 => Verdict::Right,
        // A single click lands on some wanted picture too often to count as nearly right.
        1 if clicks.len() >= 2 => Verdict::Near(slips),
        _ => Verdict::Wrong(slips),
    }
}

pub fn grade_centres(centres: &[[u16; 2]], radius: f64, clicks: &[[f64; 2]]) -> Verdict {
    let &[click] = clicks else {
        return Verdict::Wrong(vec![]);
    };
    let distances = centres
        .iter()
        .map(|centre| distance(*centre, click))
        .enumerate();
    match distances.min_by(|a, b| a.1.total_cmp(&b.1)) {
        Some((index, nearest)) if nearest <= radius => Verdict::Follow(index + 1),
        Some((_, nearest)) if nearest <= radius * 1.25 => Verdict::Near(vec![]),
        _ => Verdict::Wrong(vec![]),
    }
}

pub fn grade_code(code: &str, match_case: bool, text: &str) -> Verdict {
    let plain = |text: &str| -> Vec<char> {
        let text = if match_case {
            text.to_owned()
        } else {
            fold(text)
        };
        text.chars()
            .filter(|c| !c.is_whitespace() && *c != '-')
            .collect()
    };
    let (code, text) = (plain(code), plain(text));
    let slips = code.iter().zip(&text).filter(|(a, b)| a != b).count();
    match (code.len() == text.len(), slips) {
        (true, 0) => Verdict::Right,
        (true, 1) => Verdict::Near(vec![]),
        _ => Verdict::Wrong(vec![]),
    }
}

pub fn grade_pairs(pairs: &[[usize; 2]], pictures: &[PictureId], given: &[[usize; 2]]) -> Verdict {
    let missed = pairs
        .iter()
        .filter(|&&[a, b]| !given.contains(&[a, b]) && !given.contains(&[b, a]));
    let missed: Vec<usize> = missed.flatten().copied().collect();
    if missed.is_empty() && given.len() == pairs.len() {
        return Verdict::Right;
    }
    Verdict::Wrong(
        missed
            .iter()
            .filter_map(|region| pictures.get(*region).copied())
            .collect(),
    )
}

pub fn grade_selection(wanted: &[bool], pictures: &[PictureId], given: &[usize]) -> Verdict {
    let mut selected = vec![false; wanted.len()];
    for &region in given {
        match selected.get_mut(region) {
            Some(slot) if !*slot => *slot = true,
            _ => return Verdict::Wrong(vec![]),
        }
    }
    let slips = (0..wanted.len()).filter(|&region| wanted[region] != selected[region]);
    let slips: Vec<PictureId> = slips.map(|region| pictures[region]).collect();
    match slips.len() {
        0 => Verdict::Right,
        1 => Verdict::Near(slips),
        _ => Verdict::Wrong(slips),
    }
}

pub fn grade_angles(right: &[f64], window: f64, pictures: &[PictureId], given: &[f64]) -> Verdict {
    if given.len() != right.len() || !given.iter().all(|angle| angle.is_finite()) {
        return Verdict::Wrong(vec![]);
    }
    let error = |disc: usize| {
        let turn = (given[disc].rem_euclid(360.0) - right[disc]).abs();
        turn.min(360.0 - turn)
    };
    let missed = Vec::from_iter((0..right.len()).filter(|&disc| error(disc) > window / 2.0));
    let slips = missed.iter().map(|&disc| pictures[disc]).collect();
    match missed[..] {
        [] => Verdict::Right,
        [disc] if error(disc) <= window => Verdict::Near(slips),
        _ => Verdict::Wrong(slips),
    }
}

pub fn grade_point(target: &Target, point: [f64; 2]) -> Verdict {
    let within = |reach: f64| (0..2).all(|axis| (point[axis] - target.centre[axis]).abs() <= reach);
    if within(target.reach) {
        Verdict::Right
    } else if within(target.near) {
        // The visitor found the place, so the picture is not to blame.
        Verdict::Near(vec![])
    } else {
        Verdict::Wrong(vec![target.picture])
    }
}

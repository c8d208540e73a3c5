//! Where a mosaic's cards lie, and which covers which.

use std::ops::RangeInclusive;

use rand::{RngExt, seq::SliceRandom};

use crate::{
    draw::Rect,
    kinds::{Random, visual::lattice::Lattice},
};

pub const AREA: Rect = Rect::new(0, 0, 400, 400);
/// The side of every card, real or fake. It gives the paper's guess rate, of 3 to 4%.
pub const SIDE: usize = 65;

/// Neighbours overlap by up to a sixth.
pub const PLACES: Lattice = Lattice {
    area: AREA,
    size: [SIDE; 2],
    shape: [3, 3],
    jitter: 58,
};

/// A real picture's card, and the fake that lies on one of its corners.
pub struct Layer {
    pub card: Rect,
    pub cover: Rect,
}

/// From the bottom up. A cover reaches `depths` pixels into its card, across and down.
pub fn layers(count: usize, depths: RangeInclusive<usize>, random: &mut Random) -> Vec<Layer> {
    let cards = PLACES.draw(count, random);
    let layer = |(height, &card): (usize, &Rect)| {
        let depth = [(); 2].map(|()| random.random_range(depths.clone()));
        let mut covers = [[0, 0], [0, 1], [1, 0], [1, 1]].map(|corner| over(card, corner, depth));
        covers.shuffle(random);
        let hidden = |cover: &Rect| -> usize {
            let beneath = cards[..height].iter();
            beneath.map(|other| other.shared_area(*cover)).sum()
        };
        let cover = covers.into_iter().min_by_key(hidden).unwrap_or(covers[0]);
        Layer { card, cover }
    };
    cards.iter().enumerate().map(layer).collect()
}

/// A card anywhere.
pub fn anywhere(random: &mut Random) -> Rect {
    let [x, y] = [(); 2].map(|()| random.random_range(0..=AREA.width - SIDE));
    Rect::new(x, y, SIDE, SIDE)
}

/// As much of a card on that corner as lies in the image.
fn over(card: Rect, corner: [usize; 2], depth: [usize; 2]) -> Rect {
    let [(x, width), (y, height)] = [(0, card.x), (1, card.y)].map(|(axis, start)| {
        let end = [start + depth[axis], start + 2 * SIDE - depth[axis]][corner[axis]];
        let from = end.saturating_sub(SIDE);
        (from, end.min(AREA.width) - from)
    });
    Rect::new(x, y, width, height)
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn every_card_is_plainly_covered_and_mostly_visible() {
        let mut random = Random::seed_from_u64(1);
        let mut shares = Vec::new();
        for _ in 0..300 {
            let layers = layers(9, 26..=32, &mut random);
            for (height, Layer { card, cover }) in layers.iter().enumerate() {
                assert!(card.shared_area(*cover) >= 26 * 26);
                assert_eq!(AREA.shared_area(*cover), cover.width * cover.height);
                let above = layers[height + 1..].iter();
                let above = above.flat_map(|layer| [layer.card, layer.cover]);
                let hidden: usize = above.chain([*cover]).map(|it| it.shared_area(*card)).sum();
                shares.push(hidden as f64 / (SIDE * SIDE) as f64);
            }
        }
        let half_hidden = shares.iter().filter(|share| **share > 0.5).count();
        assert!(half_hidden * 200 < shares.len(), "{half_hidden}");
    }
}

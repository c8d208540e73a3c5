//! How often the best blind click lands near a centre.
//!
//! The paper divides the area of the eight discs by the area of the image. But centres are likelier
//! in some places than in others, and a guesser can aim there, so this counts instead.

use rand::SeedableRng;

use crate::{draw::Rect, kinds::Random};

/// Enough to give the chance to within about 0.02.
const PARTITIONS: usize = 600;

/// The distance between the clicks that are tried, in pixels.
const STEP: usize = 8;

pub fn best_click(area: Rect, pictures: usize, radius: u16) -> f64 {
    let mut random = Random::seed_from_u64(0);
    let (columns, rows) = (area.width / STEP + 1, area.height / STEP + 1);
    let reach = f32::from(radius) / STEP as f32;
    // For each click: how many partitions it hit, and the last of them.
    let mut clicks = vec![(0_u32, usize::MAX); columns * rows];
    for partition in 0..PARTITIONS {
        for tile in area.partition(pictures, &mut random) {
            let [x, y] = tile.centre().map(|at| at / STEP as f32);
            let near =
                |at: f32, limit: usize| (at - reach) as usize..limit.min((at + reach) as usize + 1);
            for row in near(y, rows) {
                for column in near(x, columns) {
                    let (across, down) = (column as f32 - x, row as f32 - y);
                    let (hits, last) = &mut clicks[row * columns + column];
                    if across * across + down * down <= reach * reach && *last != partition {
                        (*hits, *last) = (*hits + 1, partition);
                    }
                }
            }
        }
    }
    let most = clicks.iter().map(|(hits, _)| *hits).max().unwrap_or(0);
    f64::from(most) / PARTITIONS as f64
}

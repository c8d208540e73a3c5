//! Finds tiles: cuts an image again and again along its clearest straight edge.

use super::{Window, field::Field};
use crate::draw::Rect;

/// A step this large across a line counts as part of a border.
const STEP: f32 = 14.0;

/// The `count` rectangles that the clearest borders divide the image into.
pub fn find(field: &Field, count: usize) -> Vec<Window> {
    let mut parts = vec![Rect::new(0, 0, field.width, field.height)];
    // No tile is narrower than about half of an even one.
    let narrowest = (field.width * field.height / count.max(1)).isqrt() / 2;
    while parts.len() < count {
        let cuts = parts.iter().enumerate().flat_map(|(index, part)| {
            cuts(*part, narrowest).map(move |halves| (clarity(field, halves), index, halves))
        });
        let Some((_, index, [first, second])) = cuts.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            break;
        };
        parts[index] = first;
        parts.push(second);
    }
    let enlarged = |part: Rect| {
        let [centre, size] =
            [part.centre(), part.size()].map(|pair| pair.map(|value| value * field.scale as f32));
        Window { centre, size }
    };
    parts.into_iter().map(enlarged).collect()
}

fn cuts(part: Rect, narrowest: usize) -> impl Iterator<Item = [Rect; 2]> {
    let across = (narrowest..part.width.saturating_sub(narrowest)).map(move |width| {
        [
            Rect { width, ..part },
            Rect {
                x: part.x + width,
                width: part.width - width,
                ..part
            },
        ]
    });
    let down = (narrowest..part.height.saturating_sub(narrowest)).map(move |height| {
        [
            Rect { height, ..part },
            Rect {
                y: part.y + height,
                height: part.height - height,
                ..part
            },
        ]
    });
    across.chain(down)
}

/// The share of the line between two halves that is an edge, with a slight favour for long lines.
fn clarity(field: &Field, [first, second]: [Rect; 2]) -> f32 {
    let start = second.y * field.width + second.x;
    let (axis, length, stride) = if first.y == second.y {
        (0, second.height, field.width)
    } else {
        (1, second.width, 1)
    };
    let line = (0..length).map(|along| field.gradients[start + along * stride]);
    let edges =
        line.filter(|gradient| gradient[axis].abs() > STEP.max(2.0 * gradient[1 - axis].abs()));
    edges.count() as f32 / (length as f32 + 20.0)
}

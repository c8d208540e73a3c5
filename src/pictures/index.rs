//! Finds the picture that a file is a copy of, without comparing it to every picture.

use super::fingerprint::{Fingerprint, SUMMARY_SLACK, Summary};
use crate::kinds::deck::PictureId;

/// A k-d tree over the prints' summaries. Level `n` splits on the summary's number `n`.
#[derive(Default)]
pub struct Index {
    nodes: Vec<Node>,
}

struct Node {
    summary: Summary,
    /// Below the split, and at or above it. The root is nobody's child, so 0 means none.
    children: [u32; 2],
    id: PictureId,
    /// Boxed, to keep the tree small enough for the processor's cache.
    print: Box<Fingerprint>,
}

impl Index {
    pub fn original_of(&self, print: &Fingerprint) -> Option<PictureId> {
        let summary = print.summary();
        let near = |node: &&Node| {
            let mut pairs = node.summary.iter().zip(summary);
            pairs.all(|(theirs, ours)| theirs.abs_diff(ours) <= SUMMARY_SLACK)
        };
        let mut candidates = self.reachable(&summary).filter(near);
        let original = candidates.find(|node| print.is_copy_of(&node.print));
        original.map(|node| node.id)
    }

    /// The nodes of every branch that could hold a summary within the slack.
    fn reachable(&self, summary: &Summary) -> impl Iterator<Item = &Node> {
        let mut pending = vec![(0, 0)];
        std::iter::from_fn(move || {
            let (at, axis) = pending.pop()?;
            let node = self.nodes.get(at as usize)?;
            let (value, split) = (summary[axis], node.summary[axis]);
            let open = [
                value.saturating_sub(SUMMARY_SLACK) < split,
                value.saturating_add(SUMMARY_SLACK) >= split,
            ];
            for (child, open) in node.children.into_iter().zip(open) {
                if open && child != 0 {
                    pending.push((child, (axis + 1) % summary.len()));
                }
            }
            Some(node)
        })
    }

    pub fn insert(&mut self, id: PictureId, print: Fingerprint) {
        let (summary, new) = (print.summary(), self.nodes.len() as u32);
        let (mut at, mut axis) = (0, 0);
        while let Some(node) = self.nodes.get_mut(at) {
            let child = &mut node.children[usize::from(summary[axis] >= node.summary[axis])];
            if *child == 0 {
                *child = new;
                break;
            }
            (at, axis) = (*child as usize, (axis + 1) % summary.len());
        }
        self.nodes.push(Node {
            summary,
            children: [0; 2],
            id,
            print: Box::new(print),
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pictures::fixtures::photo;

    #[test]
    fn every_copy_is_found_by_visiting_a_small_part_of_the_index() {
        const COUNT: u64 = 3000;
        let mut index = Index::default();
        for seed in 0..COUNT {
            let print = Fingerprint::of(&photo(seed, 32, 32));
            index.insert(PictureId(seed.cast_signed()), print);
        }
        let mut visited = 0;
        for seed in (0..COUNT).step_by(30) {
            let copy = Fingerprint::of(&photo(seed, 75, 75));
            assert_eq!(
                index.original_of(&copy),
                Some(PictureId(seed.cast_signed()))
            );
            visited += index.reachable(&copy.summary()).count();
        }
        assert!(visited / 100 < index.nodes.len() / 10, "{visited}");
        assert_eq!(
            index.original_of(&Fingerprint::of(&photo(COUNT, 32, 32))),
            None
        );
    }
}

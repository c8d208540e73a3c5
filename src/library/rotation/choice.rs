//! Chooses the pictures that a pool is short of.

use std::{collections::HashMap, sync::Arc};

use crate::kinds::deck::{PictureId, Tags};

/// No kind shows more pictures of one subject by default.
const GROUP: usize = 8;
/// One worn picture in this many is reused at a time, so that each rests three times as long as it
/// works.
const REUSED_SHARE: usize = 4;

#[derive(Clone)]
pub struct Candidate {
    pub id: PictureId,
    pub tags: Arc<Tags>,
    pub starter: bool,
}

/// Pictures that the pool's kind can use, the best first.
pub struct Candidates {
    pub held: Vec<Candidate>,
    pub fresh: Vec<Candidate>,
    pub worn: Vec<Candidate>,
}

impl Candidates {
    /// Cuts `fresh` and `worn` down to those to add. The reserve brings the pool's imported
    /// pictures up to `least`, and either gives whatever more the kind needs to be `enough`.
    /// False if nothing would be enough.
    pub fn choose(&mut self, least: usize, enough: impl Fn(Vec<&Candidate>) -> bool) -> bool {
        let (held, fresh, worn) = (self.held.len(), self.fresh.len(), self.worn.len());
        let imported = self.held.iter().filter(|one| !one.starter).count();
        let from_reserve = least.saturating_sub(imported).min(fresh);
        let floor = least.min((held + fresh + worn) / REUSED_SHARE);
        let mut count = from_reserve.max(floor.saturating_sub(held));

        let works = |this: &Self, count: usize| {
            let added = this.fresh.iter().chain(&this.worn).take(count);
            enough(this.held.iter().chain(added).collect())
        };
        let already = works(self, count);
        let possible = already || works(self, fresh + worn);
        if !possible {
            count = from_reserve;
        } else if !already {
            group(&mut self.fresh[count.min(fresh)..]);
            group(&mut self.worn[count.saturating_sub(fresh)..]);
            // The bare minimum would be the same two or three subjects in every puzzle.
            count = count.max((count + least).min(fresh));
            while count < fresh + worn && !works(self, count) {
                let end = if count < fresh { fresh } else { fresh + worn };
                count = (count + count / 2 + 1).min(end);
            }
        }
        self.fresh.truncate(count);
        self.worn.truncate(count.saturating_sub(fresh));
        possible
    }
}

/// Brings a few pictures of each subject together, since some kinds need several of one, and a
/// random part of a large library has no two alike.
fn group(candidates: &mut [Candidate]) {
    let (mut open, mut places) = (HashMap::new(), HashMap::new());
    for (index, candidate) in candidates.iter().enumerate() {
        let (place, members) = open
            .entry(candidate.tags.labels.first())
            .or_insert((index, 0));
        if *members == GROUP {
            (*place, *members) = (index, 0);
        }
        *members += 1;
        places.insert(candidate.id, *place);
    }
    candidates.sort_by_key(|candidate| places[&candidate.id]);
}

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use super::*;

    /// A thousand subjects take turns.
    fn pictures(ids: Range<i64>) -> Vec<Candidate> {
        let picture = |id| Candidate {
            id: PictureId(id),
            tags: Arc::new(Tags {
                labels: vec![(id % 1000).to_string()],
                ..Tags::default()
            }),
            starter: false,
        };
        ids.map(picture).collect()
    }

    /// How many fresh and worn pictures are added.
    fn added(
        [held, fresh, worn]: [i64; 3],
        enough: impl Fn(Vec<&Candidate>) -> bool,
    ) -> [usize; 2] {
        let mut candidates = Candidates {
            held: pictures(0..held),
            fresh: pictures(held..held + fresh),
            worn: pictures(held + fresh..held + fresh + worn),
        };
        candidates.choose(100, enough);
        [candidates.fresh.len(), candidates.worn.len()]
    }

    #[test]
    fn worn_pictures_are_reused_only_when_the_reserve_falls_short() {
        let eight = |deck: Vec<&Candidate>| deck.len() >= 8;
        assert_eq!(added([100, 500, 500], eight), [0, 0]);
        assert_eq!(added([30, 500, 500], eight), [70, 0]);
        assert_eq!(added([30, 20, 500], eight), [20, 50]);
        assert_eq!(added([0, 0, 40], eight), [0, 10]);
        assert_eq!(added([0, 0, 8], eight), [0, 8]);
        assert_eq!(added([0, 9, 12], eight), [9, 0]);
    }

    #[test]
    fn nothing_is_reused_for_a_pool_that_it_would_not_help() {
        assert_eq!(added([0, 500, 500], |_| false), [100, 0]);
    }

    #[test]
    fn a_kind_that_needs_several_of_a_subject_gets_them_without_the_whole_reserve() {
        let six_alike = |deck: Vec<&Candidate>| {
            let alike = |one: &Candidate| deck.iter().filter(|c| c.tags == one.tags).count();
            deck.iter().any(|one| alike(one) >= 6)
        };
        assert_eq!(added([100, 8000, 50], six_alike), [100, 0]);
    }
}

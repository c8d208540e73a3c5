use proptest::prelude::*;

use super::*;
use crate::kinds::round::{Input, Media, Step};

pub fn keys() -> Keyring {
    Keyring::new(MasterKey::from_hex(&"1".repeat(64)).unwrap(), [])
}

/// Each entry is the media of its steps. A step's first byte is its answer and picks its question,
/// and an entry's first byte is its picture.
pub fn sealed(keys: &Keyring, id: u8, entries: impl IntoIterator<Item = Vec<Vec<u8>>>) -> Sealed {
    let step = |bytes: &Vec<u8>| Step {
        question: question(bytes),
        key: Key::Choice {
            right: bytes[0].into(),
            pictures: Vec::new(),
        },
        media: Media {
            format: Format::Png,
            width: 1,
            height: 1,
            bytes: bytes.clone(),
        },
    };
    let mut draft = Draft::new(PackId([id; 16]), "test", Rounds::all(1));
    for steps in entries {
        let first = Round::single(step(&steps[0]), vec![PictureId(steps[0][0].into())]);
        draft.push(Round {
            steps: steps.iter().map(step).collect(),
            ..first
        });
    }
    draft.seal(keys.current())
}

fn question(media: &[u8]) -> Question {
    Question::new(Input::Choice, (media[0] % 3).to_string())
}

fn entries() -> impl Strategy<Value = Vec<Vec<Vec<u8>>>> {
    use prop::collection::vec;
    vec(vec(vec(any::<u8>(), 1..20), 1..4), 1..6)
}

proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn every_step_reads_back_with_its_own_media_question_and_answer(entries in entries()) {
        let keys = keys();
        let Sealed { object, row, answers } = sealed(&keys, 1, entries.clone());
        let manifest = Manifest::open(&keys, row.id, &row.manifest).unwrap();
        prop_assert!(manifest.describes(&object) && manifest.questions.len() <= 3);
        prop_assert_eq!(answers.len(), entries.concat().len());
        for ((steps, listed), entry) in entries.iter().zip(&manifest.entries).zip(0..) {
            let record = |step| -> AnswerRecord {
                let row_key = StepId { key_id: row.key_id, pack: row.id, entry, step }.answer_key(keys.current());
                let (_, sealed) = answers.iter().find(|(key, _)| *key == row_key).unwrap();
                keys.open_record(Purpose::Answer, &row_key, sealed).unwrap()
            };
            let shown = [vec![(manifest.questions[listed.question].clone(), listed.media)], record(0).follow_ups].concat();
            prop_assert_eq!(shown.len(), steps.len());
            for ((media, (asked, slice)), step) in steps.iter().zip(shown).zip(0..) {
                prop_assert_eq!((&object[slice.range()], slice.checksum), (&media[..], crc32fast::hash(media)));
                prop_assert_eq!(asked, question(media));
                prop_assert_eq!(record(step).key, Key::Choice { right: media[0].into(), pictures: Vec::new() });
            }
        }
    }

    #[test]
    fn a_changed_shortened_or_swapped_pack_is_refused(entries in entries(), at: prop::sample::Index, flip in 1..=u8::MAX) {
        let keys = keys();
        let Sealed { object, row, .. } = sealed(&keys, 1, entries);
        let damaged = |bytes: &[u8]| {
            let (mut changed, at) = (bytes.to_vec(), at.index(bytes.len()));
            changed[at] ^= flip;
            [changed, bytes[..at].to_vec()]
        };
        let manifest = Manifest::open(&keys, row.id, &row.manifest).unwrap();
        prop_assert!(damaged(&object).iter().all(|object| !manifest.describes(object)));
        prop_assert!(damaged(&row.manifest).iter().all(|sealed| Manifest::open(&keys, row.id, sealed).is_err()));
        prop_assert!(Manifest::open(&keys, PackId([2; 16]), &row.manifest).is_err());
    }

    #[test]
    fn a_manifest_that_points_outside_its_pack_is_refused(entries in entries(), past in 1..u32::MAX / 2, in_media: bool) {
        let keys = keys();
        let Sealed { object, row, .. } = sealed(&keys, 1, entries);
        let mut manifest = Manifest::open(&keys, row.id, &row.manifest).unwrap();
        match in_media {
            true => manifest.entries[0].media.length = object.len() as u32 + past,
            false => manifest.entries[0].question = 2 + past as usize,
        }
        prop_assert!(!manifest.describes(&object));
    }
}

//! The stored form of a pack. Its object is the media of its entries, end to end; its row holds a
//! sealed manifest that says where each one is; and each step has a sealed answer row.

use std::{ops::Range, sync::Arc};

use bytes::Bytes;
use serde::{Deserialize, Serialize};

use crate::{
    db::{
        answers::AnswerKey,
        packs::{PackId, Rendered},
    },
    keys::{KeyError, KeyId, Keyring, MasterKey, Purpose},
    kinds::{
        answer::Key,
        attempt::Rounds,
        deck::PictureId,
        round::{Format, Question, Round},
        task::SolvedWork,
    },
};

/// Claiming 256 at a time is about 16 times faster than one at a time, and more gains little.
pub const MOST_ENTRIES: i64 = 256;
/// A pack ends at the first entry past this size, which bounds what a node holds in memory.
pub const FULL_BYTES: usize = 4 << 20;

#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub kind: Arc<str>,
    /// The rounds that these entries' guess rate calls for.
    pub rounds: Rounds,
    /// CRC-32 of the whole object.
    pub checksum: u32,
    /// Each distinct question of a first step, once.
    pub questions: Vec<Question>,
    pub entries: Vec<Entry>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Entry {
    pub question: usize,
    pub media: Slice,
    pub pictures: Vec<PictureId>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub work: Option<SolvedWork>,
}

/// One step's media within the pack's object.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Slice {
    pub offset: u32,
    pub length: u32,
    pub checksum: u32,
    pub format: Format,
    pub size: [u16; 2],
}

impl Slice {
    pub fn range(&self) -> Range<usize> {
        self.offset as usize..self.offset as usize + self.length as usize
    }
}

/// What an answer row holds. Follow-ups are here, not in the manifest, so that the node that
/// grades a step can issue the next one, and nothing names a follow-up before it has been earned.
#[derive(Debug, Serialize, Deserialize)]
pub struct AnswerRecord {
    pub key: Key,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub follow_ups: Vec<(Question, Slice)>,
}

/// Names one step of one entry.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct StepId {
    /// The master key that the pack's answer rows are indexed by.
    pub key_id: KeyId,
    pub pack: PackId,
    pub entry: u16,
    pub step: u16,
}

impl StepId {
    pub fn answer_key(&self, key: &MasterKey) -> AnswerKey {
        key.index(
            Purpose::Answer,
            &[
                &self.pack.0[..],
                &self.entry.to_be_bytes(),
                &self.step.to_be_bytes(),
            ]
            .concat(),
        )
    }
}

impl Manifest {
    pub fn open(keys: &Keyring, id: PackId, sealed: &[u8]) -> Result<Self, KeyError> {
        keys.open_record(Purpose::Manifest, &id.0, sealed)
    }

    /// Whether `object` is whole, and every entry can be served from it.
    pub fn describes(&self, object: &[u8]) -> bool {
        let fits = |entry: &Entry| {
            entry.question < self.questions.len() && entry.media.range().end <= object.len()
        };
        crc32fast::hash(object) == self.checksum && self.entries.iter().all(fits)
    }
}

/// A pack being filled.
pub struct Draft {
    id: PackId,
    manifest: Manifest,
    object: Vec<u8>,
    /// For each entry, for each step.
    answers: Vec<Vec<AnswerRecord>>,
}

/// A pack that is ready to be stored.
pub struct Sealed {
    pub object: Bytes,
    pub row: Rendered,
    pub answers: Vec<(AnswerKey, Vec<u8>)>,
}

impl Draft {
    pub fn new(id: PackId, kind: &str, rounds: Rounds) -> Self {
        let manifest = Manifest {
            kind: kind.into(),
            rounds,
            checksum: 0,
            questions: Vec::new(),
            entries: Vec::new(),
        };
        Self {
            id,
            manifest,
            object: Vec::new(),
            answers: Vec::new(),
        }
    }

    pub fn entries(&self) -> usize {
        self.manifest.entries.len()
    }

    /// Pushes them all, with room made for their media at once.
    pub fn extend(&mut self, rounds: Vec<Round>) {
        let steps = rounds.iter().flat_map(|round| &round.steps);
        (self.object).reserve_exact(steps.map(|step| step.media.bytes.len()).sum());
        rounds.into_iter().for_each(|round| self.push(round));
    }

    fn push(&mut self, round: Round) {
        // A small library can make a kind easier to guess than its recipe assumes.
        let rounds = round.guess_rate.map(Rounds::against_guessing);
        if let Some(more) = rounds.filter(|rounds| rounds.needed > self.manifest.rounds.needed) {
            self.manifest.rounds = more;
        }
        let (mut shown, mut answers) = (Vec::new(), Vec::new());
        for step in round.steps {
            let slice = Slice {
                offset: self.object.len() as u32,
                length: step.media.bytes.len() as u32,
                checksum: crc32fast::hash(&step.media.bytes),
                format: step.media.format,
                size: [step.media.width, step.media.height],
            };
            self.object.extend(step.media.bytes);
            shown.push((step.question, slice));
            answers.push(AnswerRecord {
                key: step.key,
                follow_ups: Vec::new(),
            });
        }
        let (question, media) = shown.remove(0);
        answers[0].follow_ups = shown;
        self.answers.push(answers);

        let questions = &mut self.manifest.questions;
        let question = questions
            .iter()
            .position(|known| *known == question)
            .unwrap_or_else(|| {
                questions.push(question);
                questions.len() - 1
            });
        self.manifest.entries.push(Entry {
            question,
            media,
            pictures: round.pictures,
            work: round.work,
        });
    }

    pub fn seal(mut self, key: &MasterKey) -> Sealed {
        self.manifest.checksum = crc32fast::hash(&self.object);
        let mut answers = Vec::new();
        for (records, entry) in self.answers.iter().zip(0..) {
            for (record, step) in records.iter().zip(0..) {
                let row_key = StepId {
                    key_id: key.id,
                    pack: self.id,
                    entry,
                    step,
                }
                .answer_key(key);
                answers.push((row_key, key.seal_record(Purpose::Answer, &row_key, record)));
            }
        }
        let row = Rendered {
            id: self.id,
            entries: self.entries() as i32,
            steps: self.answers.iter().map(Vec::len).max().unwrap_or(0) as i32,
            key_id: key.id,
            bytes: self.object.len() as i64,
            manifest: key.seal_record(Purpose::Manifest, &self.id.0, &self.manifest),
        };
        Sealed {
            object: self.object.into(),
            row,
            answers,
        }
    }
}

#[cfg(test)]
pub(super) mod tests;

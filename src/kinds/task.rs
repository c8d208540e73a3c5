//! What a work entry holds, and the task that a visitor is given from it.

use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Cost {
    pub(super) memory_kib: u32,
    pub(super) iterations: u32,
    /// The window of each part at the least work.
    pub(super) span: u32,
}

/// A part's salt, counter and tag. It is a tuple because a pack's manifest holds a thousand.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Solution(pub String, pub u32, pub String);

/// An entry with its counters. It is stored only in the sealed manifest, never in the object store.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SolvedWork {
    pub(super) cost: Cost,
    pub(super) parts: Vec<Solution>,
}

/// For each part, find the counter whose Argon2id hash is `tag`: version 0x13, one lane and 16
/// bytes out, with the counter in decimal as the password and the decoded `salt`.
#[derive(Debug, Serialize, ToSchema)]
pub struct Work {
    /// Always `argon2id`.
    algorithm: &'static str,
    pub(super) memory_kib: u32,
    pub(super) iterations: u32,
    pub(super) parts: Vec<Part>,
}

/// The counter is one of `start` to `start + span - 1`, each as likely as the others.
#[derive(Debug, Serialize, ToSchema)]
pub struct Part {
    pub(super) salt: String,
    pub(super) start: u32,
    pub(super) span: u32,
    pub(super) tag: String,
}

impl Work {
    /// Takes no computing at all.
    pub const NONE: Self = Self {
        algorithm: "argon2id",
        memory_kib: 1024,
        iterations: 1,
        parts: Vec::new(),
    };
}

impl SolvedWork {
    /// The task at `multiple` times the least work. At 0, each window is the counter alone.
    pub fn task(&self, multiple: u8, random: &mut impl Rng) -> Work {
        let span = (self.cost.span * u32::from(multiple)).max(1);
        let part = |Solution(salt, counter, tag): &Solution| Part {
            salt: salt.clone(),
            start: counter - random.random_range(0..span),
            span,
            tag: tag.clone(),
        };
        Work {
            memory_kib: self.cost.memory_kib,
            iterations: self.cost.iterations,
            parts: self.parts.iter().map(part).collect(),
            ..Work::NONE
        }
    }
}

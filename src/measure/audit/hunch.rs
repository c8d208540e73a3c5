//! Ways to rank the possible answers without looking at the media.

use std::collections::HashMap;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hunch {
    /// The position or fixed answer that has been right most often.
    Position,
    /// The answer whose media has been nearest to this size.
    MediaSize,
    /// The answer whose reply has been nearest to this length.
    ReplyLength,
    /// The word that has most often been right when it was offered.
    LuckyWord,
    CommonWord,
    RareWord,
    LongWord,
    ShortWord,
}

impl Hunch {
    pub const BLIND: &[Self] = &[Self::Position];
    pub const ALL: &[Self] = &[
        Self::Position,
        Self::MediaSize,
        Self::ReplyLength,
        Self::LuckyWord,
        Self::CommonWord,
        Self::RareWord,
        Self::LongWord,
        Self::ShortWord,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Position => "position",
            Self::MediaSize => "media size",
            Self::ReplyLength => "reply length",
            Self::LuckyWord | Self::CommonWord | Self::RareWord => "word frequency",
            Self::LongWord | Self::ShortWord => "word length",
        }
    }
}

/// All that is known of a step without its media.
pub struct Clues {
    pub media_size: f64,
    pub reply_length: f64,
    /// A name for each possible answer, or part of one, in order of position.
    pub options: Vec<String>,
}

#[derive(Default, Clone, Copy)]
struct Record {
    offered: f64,
    right: f64,
    /// Sums over the times that it was right.
    media_size: f64,
    reply_length: f64,
}

/// What earlier steps and their answers have shown.
#[derive(Default)]
pub struct Memory {
    positions: HashMap<usize, f64>,
    words: HashMap<String, Record>,
}

impl Memory {
    pub fn learn(&mut self, clues: &Clues, right: &[bool]) {
        for (position, (word, &right)) in clues.options.iter().zip(right).enumerate() {
            let record = self.words.entry(word.clone()).or_default();
            record.offered += 1.0;
            if right {
                *self.positions.entry(position).or_default() += 1.0;
                record.right += 1.0;
                record.media_size += clues.media_size;
                record.reply_length += clues.reply_length;
            }
        }
    }

    /// Higher is likelier.
    pub fn scores(&self, hunch: Hunch, clues: &Clues) -> Vec<f64> {
        let score = |(position, word): (usize, &String)| {
            let record = self.words.get(word).copied().unwrap_or_default();
            let nearness = |value: f64, sum: f64| {
                if record.right > 0.0 {
                    -(value - sum / record.right).abs()
                } else {
                    f64::MIN
                }
            };
            match hunch {
                Hunch::Position => self.positions.get(&position).copied().unwrap_or(0.0),
                Hunch::MediaSize => nearness(clues.media_size, record.media_size),
                Hunch::ReplyLength => nearness(clues.reply_length, record.reply_length),
                Hunch::LuckyWord => {
                    (record.right + 1.0) / (record.offered + clues.options.len() as f64)
                }
                Hunch::CommonWord => record.offered,
                Hunch::RareWord => -record.offered,
                Hunch::LongWord => word.len() as f64,
                Hunch::ShortWord => -(word.len() as f64),
            }
        };
        clues.options.iter().enumerate().map(score).collect()
    }
}

//! What a kind renders: one round, of one step or of a step and its follow-ups.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub use super::answer::Input;
use super::{answer::Key, deck::PictureId, task::SolvedWork};

#[derive(Debug, Clone, PartialEq)]
pub struct Round {
    /// The first is handed out. The rest are the follow-ups that its `Key::Centres` leads to.
    pub steps: Vec<Step>,
    /// Every picture that any step shows, once each, backdrops included.
    pub pictures: Vec<PictureId>,
    /// The chance that a blind guess is right, where the library decides it and not the recipe.
    pub guess_rate: Option<f64>,
    /// For the kind `work`, in place of media.
    pub work: Option<SolvedWork>,
}

impl Round {
    pub fn single(step: Step, pictures: Vec<PictureId>) -> Self {
        Self {
            steps: vec![step],
            pictures,
            guess_rate: None,
            work: None,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Step {
    pub question: Question,
    pub media: Media,
    pub key: Key,
}

/// What the visitor is told. None of it may depend on which answer is right.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Question {
    pub input: Input,
    /// The task, in English.
    pub prompt: String,
    /// For `choice`: the text of each option, in the order that `choice` counts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub choices: Vec<String>,
    /// Where each option, disc or piece is in the image, as `[x, y, width, height]`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub regions: Vec<[u16; 4]>,
    /// For `clicks`: the most that any puzzle of this pool needs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_clicks: Option<u8>,
    /// The label of what is asked for. The prompt ends with it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub subject: Option<String>,
    /// For `point`: the corners of the piece to move, as `[x, y]` from its region's top left.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub outline: Vec<[u16; 2]>,
}

impl Question {
    pub fn new(input: Input, prompt: impl Into<String>) -> Self {
        Self {
            input,
            prompt: prompt.into(),
            choices: Vec::new(),
            regions: Vec::new(),
            max_clicks: None,
            subject: None,
            outline: Vec::new(),
        }
    }

    /// Ends the prompt with a label of the library's.
    pub fn about(&self, subject: &str) -> Self {
        Self {
            prompt: format!("{} {}", self.prompt, subject.trim()),
            subject: Some(subject.trim().to_owned()),
            ..self.clone()
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Media {
    pub format: Format,
    /// Both are 0 for sound.
    pub width: u16,
    pub height: u16,
    pub bytes: Vec<u8>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Jpeg,
    Png,
    Wav,
    /// Work has no media.
    Empty,
}

impl Format {
    pub fn mime(self) -> &'static str {
        match self {
            Self::Jpeg => "image/jpeg",
            Self::Png => "image/png",
            Self::Wav => "audio/wav",
            Self::Empty => "application/octet-stream",
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Jpeg => "jpg",
            Self::Png => "png",
            Self::Wav => "wav",
            Self::Empty => "bin",
        }
    }
}

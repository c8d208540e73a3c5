//! `audio`: spoken digits over noise, for visitors who cannot see the pictures.

mod speech;
mod track;

use rand::{RngExt, seq::IndexedRandom};

use super::{
    Kind, Lack, Random, Recipe, Renderer,
    answer::Key,
    deck::{Deck, Tags},
    options::{OptionError, Options},
    round::{Format, Input, Media, Question, Round, Step},
};
use track::Track;

pub const KIND: Kind = Kind {
    name: "audio",
    summary: "type the digits that are spoken over noise",
    configure,
};

const DIGITS: [&str; 10] = [
    "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine",
];
/// Played backwards, these sound like talk in the next room, and like no digit.
const MURMURS: [&str; 6] = [
    "yellow marmalade",
    "a rolling meadow",
    "early morning rain",
    "willow and laurel",
    "a lower valley",
    "warm lemonade",
];

/// Seconds before the first digit, for a screen reader to fall silent.
const LEAD_IN: f32 = 0.6;
/// Seconds for each digit: the slowest one, and time to type it. Fixing this makes all of a pool's
/// clips one size, whatever they say.
const SLOT: f32 = 1.25;

#[derive(Clone, Copy)]
struct Audio {
    digits: u8,
    /// The loudness of the hiss and of the murmur, where a digit's is 1.
    noise: f32,
}

fn configure(options: &mut Options) -> Result<Box<dyn Recipe>, OptionError> {
    Ok(Box::new(Audio {
        digits: options.number("digits", 5, 3..=10)?,
        // The two together lie about 21, 16 and 12 dB below the speech.
        noise: options.choice("noise", &[("low", 0.06), ("medium", 0.11), ("high", 0.18)])?,
    }))
}

impl Recipe for Audio {
    fn guess_rate(&self) -> f64 {
        0.1_f64.powi(self.digits.into())
    }

    fn wants(&self, _: &Tags) -> bool {
        false
    }

    fn prepare(&self, _: &Deck) -> Result<Box<dyn Renderer>, Lack> {
        Ok(Box::new(*self))
    }
}

impl Renderer for Audio {
    fn render(&self, random: &mut Random) -> Result<Round, Lack> {
        let mut track = self.background(random);
        let mut code = String::new();
        for place in 0..self.digits {
            let digit = random.random_range(0..10_u8);
            code.push(char::from(b'0' + digit));
            let sound = speech::say(DIGITS[usize::from(digit)], random);
            let slack = (SLOT - track::seconds(&sound)).max(0.0);
            // The slot's end stays free, so that two digits never run together.
            let start = LEAD_IN + f32::from(place) * SLOT + slack * random.random_range(0.0..0.6);
            track.add(&sound, start, random.random_range(0.85..1.15));
        }
        let step = Step {
            question: Question::new(Input::Text, "Type the digits you hear."),
            media: Media {
                format: Format::Wav,
                width: 0,
                height: 0,
                bytes: track.into_wav(),
            },
            key: Key::Code {
                code,
                match_case: false,
            },
        };
        Ok(Round::single(step, Vec::new()))
    }
}

impl Audio {
    fn background(self, random: &mut Random) -> Track {
        let length = LEAD_IN + f32::from(self.digits) * SLOT;
        let mut track = Track::hiss(length, self.noise, random);
        // One phrase is synthesised and then repeated, since synthesis is most of the cost.
        let phrase = MURMURS.choose(random).unwrap_or(&MURMURS[0]);
        let mut murmur = speech::say(phrase, random);
        murmur.reverse();
        let mut start = 0.0;
        while start < length {
            track.add(&murmur, start, self.noise * random.random_range(0.6..1.2));
            start += random.random_range(0.5..1.2);
        }
        track
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::kinds::answer::{Answer, Verdict};

    fn step(seed: u64) -> Step {
        let audio = Audio {
            digits: 5,
            noise: 0.1,
        };
        let round = audio.render(&mut Random::seed_from_u64(seed)).unwrap();
        round.steps.into_iter().next().unwrap()
    }

    #[test]
    fn a_seed_fixes_the_clip_whatever_was_spoken_before() {
        let first = step(1);
        assert_ne!(step(2).media, first.media);
        assert_eq!(step(1), first);
    }

    #[test]
    fn every_clip_is_a_small_wav_of_one_size() {
        let size = step(0).media.bytes.len();
        assert!(size < 80_000, "{size}");
        for seed in 1..10 {
            let bytes = step(seed).media.bytes;
            assert_eq!(bytes.len(), size);
            assert_eq!(&bytes[..4], b"RIFF");
            assert_eq!(bytes[4..8], (size as u32 - 8).to_le_bytes());
        }
    }

    #[test]
    fn digits_may_be_typed_with_spaces() {
        let key = step(3).key;
        let Answer::Text(code) = key.solution() else {
            panic!("the answer is not text");
        };
        assert_eq!(code.len(), 5);
        let spaced = code.chars().flat_map(|digit| [digit, ' ']).collect();
        assert_eq!(key.grade(&Answer::Text(spaced)), Verdict::Right);
    }

    #[test]
    fn every_voice_fits_its_slot_and_differs_from_the_last() {
        let mut random = Random::seed_from_u64(4);
        for word in DIGITS {
            let takes: Vec<_> = (0..8).map(|_| speech::say(word, &mut random)).collect();
            assert!(takes.windows(2).all(|pair| pair[0] != pair[1]));
            for take in takes {
                let seconds = track::seconds(&take);
                assert!((0.15..SLOT - 0.2).contains(&seconds), "{word}: {seconds}");
            }
        }
    }
}

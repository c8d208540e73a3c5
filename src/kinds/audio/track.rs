//! Mixes sounds and writes them as a WAV file.

use rand::RngExt;

use crate::kinds::Random;

/// Samples a second. At one byte each this is a third of the synthesiser's own output, every
/// browser plays it, and the noise covers the rounding.
pub const RATE: u32 = 11_025;
/// Seconds over which a clip fades in and out, so that it does not click in headphones.
const FADE: f32 = 0.15;

pub struct Track(Vec<f32>);

impl Track {
    /// Noise with most of its treble taken off, like rain, so that consonants stay clear.
    pub fn hiss(seconds: f32, loudness: f32, random: &mut Random) -> Self {
        let smoothing = random.random_range(0.75..0.92);
        let mut level = 0.0;
        let mut samples: Vec<f32> = (0..count(seconds))
            .map(|_| {
                level = level * smoothing + random.random::<f32>() - 0.5;
                level
            })
            .collect();
        normalise(&mut samples, loudness);
        Self(samples)
    }

    /// Whatever runs past the end is dropped.
    pub fn add(&mut self, sound: &[f32], start: f32, gain: f32) {
        for (mixed, sample) in self.0.iter_mut().skip(count(start)).zip(sound) {
            *mixed += sample * gain;
        }
    }

    /// Mono, 8-bit PCM, as loud as it can be without clipping.
    pub fn into_wav(mut self) -> Vec<u8> {
        // RIFF chunks have even lengths.
        self.0.truncate(self.0.len() & !1);
        let length = self.0.len();
        let peak = (self.0.iter()).fold(f32::EPSILON, |peak, sample| peak.max(sample.abs()));
        let mut wav = header(length as u32);
        wav.extend(self.0.iter().enumerate().map(|(index, sample)| {
            let fade = (index.min(length - index) as f32 / count(FADE) as f32).min(1.0);
            (128.5 + 126.0 * fade * sample / peak) as u8
        }));
        wav
    }
}

fn header(samples: u32) -> Vec<u8> {
    let [pcm, channels, frame_bytes, bits] = [1_u16, 1, 1, 8].map(u16::to_le_bytes);
    let rate = RATE.to_le_bytes();
    let format = [&pcm[..], &channels, &rate, &rate, &frame_bytes, &bits].concat();
    [
        &b"RIFF"[..],
        &(36 + samples).to_le_bytes(),
        b"WAVEfmt ",
        &(format.len() as u32).to_le_bytes(),
        &format,
        b"data",
        &samples.to_le_bytes(),
    ]
    .concat()
}

fn count(seconds: f32) -> usize {
    (seconds * RATE as f32) as usize
}

pub fn seconds(sound: &[f32]) -> f32 {
    sound.len() as f32 / RATE as f32
}

/// Scales a sound so that its root mean square is `loudness`.
pub fn normalise(sound: &mut [f32], loudness: f32) {
    let power = sound.iter().map(|sample| sample * sample).sum::<f32>() / sound.len() as f32;
    let gain = loudness / power.sqrt().max(f32::EPSILON);
    sound.iter_mut().for_each(|sample| *sample *= gain);
}

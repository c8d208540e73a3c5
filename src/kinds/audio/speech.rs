//! Words in a new voice each time.

use std::cell::RefCell;

use flite_rs::Engine;
use rand::RngExt;

use super::track::{self, RATE};
use crate::kinds::Random;

thread_local! {
    // Choosing a voice needs `&mut`, and building an engine costs more than a clip does.
    static ENGINE: RefCell<Engine> = RefCell::new({
        let mut engine = Engine::new();
        engine.select_voice("kal16");
        engine
    });
}

/// Samples at `RATE`, without leading or trailing silence, at a loudness of 1.
pub fn say(words: &str, random: &mut Random) -> Vec<f32> {
    // Playing faster moves the formants as a shorter throat would, so one speaker becomes many.
    let speed: f32 = random.random_range(0.96..1.12);
    let audio = ENGINE.with_borrow_mut(|engine| {
        let voice = engine.params_mut();
        voice.int_f0_target_mean = random.random_range(88.0..140.0);
        voice.int_f0_target_stddev = random.random_range(8.0..20.0);
        voice.duration_stretch = speed * random.random_range(0.95..1.3);
        engine.synthesize(words)
    });
    let stride = speed * audio.sample_rate as f32 / RATE as f32;
    let mut sound = resample(trim(&audio.samples), stride);
    track::normalise(&mut sound, 1.0);
    sound
}

fn trim(samples: &[i16]) -> &[i16] {
    // Low enough to keep the faint start of "five" and "three".
    let audible = |sample: &i16| sample.unsigned_abs() > 80;
    let start = samples.iter().position(audible).unwrap_or(0);
    let end = samples.iter().rposition(audible).map_or(0, |last| last + 1);
    &samples[start..end]
}

/// Unfiltered on purpose: the hiss of an "s" lies above what `RATE` holds, and folds down into it.
fn resample(samples: &[i16], stride: f32) -> Vec<f32> {
    (0..)
        .map_while(|index| {
            let at = index as f32 * stride;
            let pair = samples.get(at as usize..at as usize + 2)?;
            let (before, after) = (f32::from(pair[0]), f32::from(pair[1]));
            Some(before + (after - before) * at.fract())
        })
        .collect()
}

//! The composite distortions that a follow-up's picture goes through.

use rand::RngExt;

use super::Dithering;
use crate::{draw::Canvas, kinds::Random};

/// What `stockade audit imagination` chooses among. People can still name a picture after each.
pub const CANDIDATES: [&str; 12] = [
    "dither",
    "quantise+noise",
    "recolour+noise",
    "partition+dither",
    "partition+quantise+noise",
    "partition+recolour+quantise",
    "cut+dither",
    "cut+recolour+noise",
    "cut+partition+dither",
    "cut+partition+recolour+dither",
    "cut+partition+recolour+quantise+noise",
    "cut+partition+recolour+quantise+noise+dither",
];

/// The candidates that `stockade audit imagination` admits on the starter library.
pub const ADMITTED: &str = "quantise+noise,partition+recolour+quantise,cut+partition+dither,cut+partition+recolour+dither,cut+partition+recolour+quantise+noise,cut+partition+recolour+quantise+noise+dither";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// Cuts strips away, and resizes the rest to fill the image.
    Cut,
    /// Later stages treat each part of a random partition differently.
    Partition,
    Recolour,
    Quantise,
    Noise,
    Dither,
}

const STAGES: [(&str, Stage); 6] = [
    ("cut", Stage::Cut),
    ("partition", Stage::Partition),
    ("recolour", Stage::Recolour),
    ("quantise", Stage::Quantise),
    ("noise", Stage::Noise),
    ("dither", Stage::Dither),
];

/// Stages in order, written with `+` between them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Distortion(Vec<Stage>);

impl Distortion {
    pub const EXPECTED: &str = "a list such as cut+dither,partition+recolour+noise, with up to 8 stages each from cut, partition, recolour, quantise, noise and dither";

    pub fn parse(text: &str) -> Option<Self> {
        let stage = |name: &str| {
            STAGES
                .iter()
                .find(|(known, _)| name.trim().eq_ignore_ascii_case(known))
        };
        let stages: Option<Vec<Stage>> = text.split('+').map(|name| Some(stage(name)?.1)).collect();
        stages.filter(|stages| stages.len() <= 8).map(Self)
    }

    pub(super) fn apply(
        &self,
        mut canvas: Canvas,
        dithering: &Dithering,
        random: &mut Random,
    ) -> Canvas {
        let mut parts = vec![canvas.area()];
        for stage in &self.0 {
            match stage {
                Stage::Cut => {
                    let columns = cut(canvas.width(), random);
                    canvas = canvas.rearranged(&columns, &cut(canvas.height(), random));
                }
                Stage::Partition => {
                    parts = canvas.area().partition(random.random_range(4..=7), random)
                }
                Stage::Recolour => parts
                    .iter()
                    .for_each(|part| canvas.recolour(*part, 1.8, random)),
                Stage::Quantise => parts
                    .iter()
                    .for_each(|part| canvas.quantise(*part, random.random_range(6..=9))),
                Stage::Noise => parts
                    .iter()
                    .for_each(|part| canvas.add_noise(*part, random.random_range(20..=56), random)),
                Stage::Dither => dithering.apply(&mut canvas, &parts, random),
            }
        }
        canvas
    }
}

/// Which old line each new one shows. Up to a tenth goes from each end and a thin strip from
/// within; the pieces on either side of the strip are stretched by different amounts.
fn cut(length: usize, random: &mut Random) -> Vec<usize> {
    let mut share = |from: usize, to: usize| length * random.random_range(from..=to) / 100;
    let (start, end, strip) = (share(0, 10), share(90, 100), share(38, 58));
    let (resumed, seam) = (strip + share(2, 4), strip + share(0, 20) - length * 8 / 100);
    let stretch = |from: usize, to: usize, lines: usize| {
        (0..lines).map(move |line| from + line * (to - from) / lines)
    };
    stretch(start, strip, seam)
        .chain(stretch(resumed, end, length - seam))
        .collect()
}

//! Settings that several kinds have.

use std::ops::RangeInclusive;

use crate::{
    draw::Variety,
    kinds::options::{OptionError, Options},
};

/// Reads `min_NAME` and `max_NAME`. Where only one is set, the other's default gives way to it.
pub fn span(
    options: &mut Options,
    name: &str,
    [least, most]: [usize; 2],
    limits: RangeInclusive<usize>,
) -> Result<RangeInclusive<usize>, OptionError> {
    let (min, max, limit) = (format!("min_{name}"), format!("max_{name}"), *limits.end());
    let most = options.number(&max, most.min(limit), limits.clone())?;
    let least = options.number(&min, least.min(most), limits)?;
    Ok(least..=options.number(&max, most.max(least), least..=limit)?)
}

/// Reads `width` and `height`. Either alone implies the other, at 4:3.
pub fn size(
    options: &mut Options,
    default_width: usize,
    widths: RangeInclusive<usize>,
) -> Result<[usize; 2], OptionError> {
    let heights = widths.start() * 3 / 4..=widths.end() * 3 / 4;
    let height = options.number("height", default_width * 3 / 4, heights.clone())?;
    let width = options.number("width", height * 4 / 3, widths)?;
    Ok([width, options.number("height", width * 3 / 4, heights)?])
}

/// Reads `tilt`, `warp` and `tint`.
pub fn variety(options: &mut Options, default: Variety) -> Result<Variety, OptionError> {
    Ok(Variety {
        // Any further, and a picture is on its side as much as it is upright.
        tilt: options.number("tilt", default.tilt, 0.0..=35.0)?,
        warp: options.number("warp", default.warp, 0.0..=1.0)?,
        tint: options.number("tint", default.tint, 0.0..=1.0)?,
    })
}

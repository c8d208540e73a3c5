//! Copies the starter catalogue's pictures out of the two art crates, so that the binary embeds
//! only those that it uses and the repository holds none.

use std::{env, error::Error, fmt::Write, fs, path::PathBuf};

use ttf_parser::{Face, RasterImageFormat};
use twemoji_assets::svg::SvgTwemojiAsset;

const CATALOGUE: &str = "assets/catalogue.csv";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={CATALOGUE}");
    // `sqlx::migrate!` embeds this folder, but cannot tell cargo when a file is added to it.
    println!("cargo::rerun-if-changed=migrations");
    let font = Face::parse(damascene_fonts_emoji::NOTO_COLOR_EMOJI, 0)?;
    let mut art = Vec::new();
    let mut spans = String::new();
    for row in fs::read_to_string(CATALOGUE)?.lines().skip(1) {
        let code = row.split(',').next().unwrap_or_default();
        let emoji = u32::from_str_radix(code, 16)
            .ok()
            .and_then(char::from_u32)
            .ok_or_else(|| format!("{CATALOGUE}: {code:?} is not a code point"))?;
        let start = art.len();
        art.extend(twemoji(emoji).ok_or_else(|| format!("Twemoji has no {code}"))?);
        let middle = art.len();
        art.extend(noto(&font, emoji).ok_or_else(|| format!("Noto has no {code}"))?);
        let end = art.len();
        writeln!(spans, "({code:?}, [{start}..{middle}, {middle}..{end}]),")?;
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo did not set OUT_DIR")?);
    fs::write(out.join("starter.bin"), art)?;
    fs::write(out.join("starter.rs"), format!("&[\n{spans}]"))?;
    Ok(())
}

/// Some are filed with the emoji variation selector and some without.
fn twemoji(emoji: char) -> Option<&'static [u8]> {
    let asset = SvgTwemojiAsset::from_emoji(&emoji.to_string())
        .or_else(|| SvgTwemojiAsset::from_emoji(&format!("{emoji}\u{fe0f}")))?;
    Some(asset.data.0.as_bytes())
}

fn noto<'a>(font: &'a Face, emoji: char) -> Option<&'a [u8]> {
    let image = font.glyph_raster_image(font.glyph_index(emoji)?, u16::MAX)?;
    (image.format == RasterImageFormat::PNG).then_some(image.data)
}

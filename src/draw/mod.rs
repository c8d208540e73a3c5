//! Pixels: shapes, warping, dithering and encoding.
//!
//! The inner loops work on 16 pixels at a time, with the best instructions that the processor
//! has. They use integers and exactly rounded float operations only, so every processor draws the
//! same bytes.

mod angle;
mod art;
mod background;
mod canvas;
mod clutter;
mod colour;
mod dither;
mod edges;
mod filter;
mod glyph;
mod jpeg;
mod lanes;
mod level;
mod look;
mod partition;
mod place;
mod rect;
mod sample;
mod shape;
mod shuffle;
mod sprite;
mod stencil;
#[cfg(test)]
mod tests;
mod tiles;
mod warp;

pub use angle::direction;
pub use art::{Art, MAX_SIDE};
pub use background::Wash;
pub use canvas::Canvas;
pub use clutter::Clutter;
pub use colour::{Rgb, Scheme};
pub use dither::Dither;
pub use glyph::Glyph;
pub use look::{Look, Variety};
pub use place::Fit;
pub use rect::Rect;
pub use shape::Shape;
pub use stencil::Stencil;

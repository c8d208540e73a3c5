//! Pixels: shapes, warping, dithering and encoding.

mod art;

pub use art::Art;

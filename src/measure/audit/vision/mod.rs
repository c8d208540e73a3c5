//! Classical computer vision, with nothing trained: edges, regions and nearest pictures.

mod field;
mod frames;
mod gallery;
mod rectangles;
mod regions;
mod sight;

pub use gallery::Poses;
pub use sight::{Eyes, Match, Sight, Sighting};

/// A box in an image's own pixels. It may reach outside the image.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Window {
    pub centre: [f32; 2],
    pub size: [f32; 2],
}

impl From<crate::draw::Rect> for Window {
    fn from(rect: crate::draw::Rect) -> Self {
        Self {
            centre: rect.centre(),
            size: rect.size(),
        }
    }
}

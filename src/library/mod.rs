//! The pictures: the starter set, import, tags and exposure.

pub mod starter;
pub mod store;
pub mod wordnet;

pub use store::Library;

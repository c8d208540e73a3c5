//! The pictures: the starter set, import, tags and exposure.

pub mod starter;
pub mod wordnet;

//! The pictures: the starter set, import, tags, exposure and rotation. `docs/library.md` has their
//! life cycle.

pub mod cron;
pub mod curate;
mod export;
pub mod gallery;
mod hand;
pub mod import;
pub mod loan;
mod manifest;
pub mod outlook;
mod record;
mod reseal;
pub mod rotation;
mod seed;
pub mod starter;
pub mod store;
pub mod wordnet;

pub use store::Library;

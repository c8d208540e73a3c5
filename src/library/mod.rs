//! The stored pictures: their states, exposure and rotation. `docs/library.md` has their life cycle.

pub mod budget;
pub mod cache;
pub mod curate;
mod demo_deck;
mod doubts;
pub mod export;
pub mod gallery;
mod hues;
pub mod import;
pub mod outlook;
pub mod policy;
mod record;
pub mod reseal;
pub mod review;
pub mod rotation;
pub mod seed;
pub mod starter_use;
pub mod sweep;
pub mod usage;
pub mod withdrawn;

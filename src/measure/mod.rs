//! The commands that measure. Nothing in the service imports them.

pub mod audit;
pub mod bench;

//! Background work. Each job is one pass that can be run by itself, repeated by one shared loop.

mod background;
pub mod cpu;
pub mod idle;
pub mod jobs;
mod output;
pub mod pace;
pub mod refill;
mod render;
mod reservation;
pub mod rotate;
pub mod sizing;
pub mod sweep;
mod ticker;
pub mod tune;

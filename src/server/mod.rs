//! A running process: start-up, shutdown, health, metrics and logging.

mod demand;
mod health;
pub mod logging;
mod metrics;
pub mod node;
mod presence;
mod upkeep;

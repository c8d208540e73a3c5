//! Measures this machine, on scratch data. `docs/performance.md` has the method.

mod answers;
pub mod comparison;
mod connection;
pub mod costs;
mod cpu;
pub mod faults;
mod growth;
mod latency;
mod load;
pub mod render;
pub mod scratch;
pub mod serving;
pub mod slow_store;
pub mod soak;
pub mod stress;
pub mod sustained;

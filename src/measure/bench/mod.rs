//! Measures this machine, on scratch data. `docs/performance.md` has the method.

mod connection;
mod load;
pub mod render;
pub mod scratch;
pub mod serving;
pub mod soak;
pub mod stress;

//! How large a pool should be, from its demand and what its entries cost.

pub mod advice;
pub mod replay;
pub mod trial;

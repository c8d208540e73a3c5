//! What an operator asks of a deployment, checked the same way from a command and from the admin API.

pub mod advice;
pub mod backup;
pub mod changes;
pub mod curation;
mod default_pools;
pub mod demo;
pub mod doctor;
mod error;
pub mod explain;
pub mod guard_change;
pub mod import;
pub mod open;
pub mod pools;
pub mod rekey;
pub mod rotation;
pub mod sign_in;
pub mod site_change;
pub mod sites;
pub mod status;
mod token;
pub mod uploads;

pub use error::AdminError;
pub use token::admin_token;

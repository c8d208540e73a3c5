//! PostgreSQL: one file per table, and all of the SQL.

pub mod answers;
pub mod bench;
pub mod changes;
pub mod connect;
pub mod costs;
pub mod count_changes;
pub mod database;
pub mod decisions;
pub mod deployment;
pub mod dump;
pub mod exposures;
pub mod guard_settings;
mod handle;
pub mod history;
pub mod library;
pub mod link;
pub mod locks;
pub mod migrate;
pub mod nodes;
pub mod packs;
pub mod pictures;
pub mod pools;
pub mod primary;
pub mod processes;
pub mod retry;
mod route;
pub mod runs;
pub mod schedules;
pub mod server;
mod session;
pub mod site_counts;
pub mod sites;
pub mod spent;
pub mod stock;
pub mod store_markers;
pub mod tags;
pub mod turnover;
pub mod url;
pub mod usual_rates;

pub use handle::Db;

pub type Result<T> = sqlx::Result<T>;

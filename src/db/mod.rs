//! PostgreSQL: one file per table, and all of the SQL.

pub mod answers;
pub mod bench;
pub mod connect;
pub mod costs;
pub mod database;
pub mod deployment;
pub mod dump;
pub mod exposures;
pub mod history;
pub mod library;
pub mod link;
pub mod locks;
pub mod nodes;
pub mod packs;
pub mod pictures;
pub mod pools;
pub mod processes;
pub mod runs;
pub mod schedules;
pub mod server;
pub mod sites;
pub mod spent;
pub mod stock;
pub mod tags;
pub mod turnover;

pub type Db = sqlx::PgPool;
pub type Result<T> = sqlx::Result<T>;

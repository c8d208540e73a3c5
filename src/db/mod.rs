//! PostgreSQL: one file per table, and all of the SQL.

pub mod answers;
pub mod bench;
pub mod connect;
pub mod deployment;
pub mod exposures;
pub mod library;
pub mod locks;
pub mod nodes;
pub mod packs;
pub mod pictures;
pub mod pools;
pub mod private;
pub mod runs;
pub mod schedules;
pub mod sites;
pub mod spent;
pub mod stock;
pub mod tags;
pub mod turnover;

pub type Db = sqlx::PgPool;
pub type Result<T> = sqlx::Result<T>;

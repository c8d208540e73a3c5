//! `stockade pool`.

use std::time::Duration;

use anyhow::Result;
use serde::Serialize;
use serde_json::json;

use super::{Context, output};
use crate::{
    backend::Backend,
    db::{self, pools::Pool},
    kinds::{self, options::Settings},
    manage::pools::{self, Change},
    settings::values::parse_duration,
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Create a pool, or change one. Its old entries are served until new ones replace them
    Set {
        name: String,
        /// The kind of puzzle [default for a new pool: the kind of that name, else flip]
        #[arg(long)]
        kind: Option<String>,
        /// How many entries to keep ready [default for a new pool: 1000]
        #[arg(long, value_name = "N", allow_negative_numbers = true)]
        target: Option<i64>,
        /// One of the kind's settings. KEY= puts it back to its default
        #[arg(long, value_name = "KEY=VALUE", value_parser = parse_setting)]
        set: Vec<(String, String)>,
        /// Below this share of the target, fill even while the service is busy [default for a new pool: 25]
        #[arg(long, value_name = "PERCENT")]
        low_water: Option<i32>,
        /// Never hand out an entry older than this [default for a new pool: 7d]
        #[arg(long, value_name = "TIME", value_parser = parse_duration)]
        max_age: Option<Duration>,
    },
    /// List the pools
    List,
    /// Remove a pool and free its storage
    Remove {
        name: String,
        /// Remove it even if that leaves a site with no pool
        #[arg(long)]
        force: bool,
    },
}

pub fn parse_setting(text: &str) -> Result<(String, String), String> {
    let (key, value) = text
        .split_once('=')
        .ok_or("write it as KEY=VALUE, such as level=medium")?;
    Ok((key.trim().to_owned(), value.trim().to_owned()))
}

#[derive(Serialize)]
pub struct View {
    name: String,
    kind: String,
    target: i64,
    ready: i64,
    low_water: i64,
    max_age_seconds: i64,
    /// With the defaults filled in.
    settings: Settings,
    problem: Option<String>,
}

impl View {
    fn new(pool: Pool, levels: &db::stock::Levels) -> Self {
        let resolved = kinds::find(&pool.kind).and_then(|kind| kind.resolve(&pool.settings));
        Self {
            ready: levels.of(pool.id).ready,
            low_water: pool.low_water(),
            settings: resolved.map_or(pool.settings, |(_, settings)| settings),
            name: pool.name,
            kind: pool.kind,
            target: pool.target,
            max_age_seconds: pool.max_age_seconds,
            problem: pool.problem,
        }
    }
}

pub async fn list(backend: &Backend) -> Result<Vec<View>> {
    let levels = db::stock::levels(&backend.db).await?;
    Ok(db::pools::all(&backend.db)
        .await?
        .into_iter()
        .map(|pool| View::new(pool, &levels))
        .collect())
}

pub fn table(pools: &[View]) -> String {
    let row = |pool: &View| {
        let settings: Vec<String> = pool
            .settings
            .iter()
            .map(|(key, value)| format!("{key}={value}"))
            .collect();
        [
            pool.name.clone(),
            pool.kind.clone(),
            pool.ready.to_string(),
            pool.target.to_string(),
            settings.join(" "),
        ]
    };
    let problems = pools.iter().filter_map(|pool| {
        Some(format!(
            "{} cannot be filled: {}\n",
            pool.name,
            pool.problem.as_ref()?
        ))
    });
    output::table(
        ["POOL", "KIND", "READY", "TARGET", "SETTINGS"],
        pools.iter().map(row),
    ) + &problems.collect::<String>()
}

pub fn run(command: Command, context: &Context) -> Result<()> {
    context.with_backend(async |backend| match command {
        Command::Set {
            name,
            kind,
            target,
            set,
            low_water,
            max_age,
        } => {
            let change = Change {
                kind,
                target,
                settings: set.into_iter().collect(),
                low_water_percent: low_water,
                max_age,
            };
            let pool = pools::set(&backend.db, &name, change).await?;
            let view = View::new(pool, &db::stock::levels(&backend.db).await?);
            context.print(&view, || table(std::slice::from_ref(&view)))
        }
        Command::List => {
            let pools = list(&backend).await?;
            context.print(&pools, || table(&pools))
        }
        Command::Remove { name, force } => {
            pools::remove(&backend.db, &name, force).await?;
            context.print(&json!({"removed": name}), || {
                format!("Removed the pool {name}.")
            })
        }
    })
}

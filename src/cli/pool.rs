//! `stockade pool`.

use std::time::Duration;

use anyhow::Result;
use serde_json::json;

use super::{Context, advise, output};
use crate::{
    admin::{
        changes::Operator,
        pools::{self, Bounds, PoolChange},
        status::PoolView,
    },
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
        /// Have the target follow `pool advise`, within these bounds. `off`, or --target alone, ends that
        #[arg(long, value_name = "MIN..MAX", value_parser = parse_auto)]
        auto: Option<Auto>,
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
    /// Find the smallest target that covers the demand, and what it costs
    Advise(advise::Args),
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

/// None for `off`.
#[derive(Clone)]
pub struct Auto(Option<Bounds>);

fn parse_auto(text: &str) -> Result<Auto, &'static str> {
    if text == "off" {
        return Ok(Auto(None));
    }
    let bounds = text.split_once("..").and_then(|(min, max)| {
        let (min, max) = (min.trim().parse().ok()?, max.trim().parse().ok()?);
        Some(Auto(Some(Bounds { min, max })))
    });
    bounds.ok_or("write it as MIN..MAX, such as 1000..50000, or as off")
}

fn table(pools: &[PoolView]) -> String {
    let row = |pool: &PoolView| {
        let settings: Vec<String> = pool
            .settings
            .iter()
            .map(|(key, value)| format!("{key}={value}"))
            .collect();
        [
            pool.name.clone(),
            pool.kind.clone(),
            pool.ready.to_string(),
            match pool.auto {
                Some(Bounds { min, max }) => format!("{} (auto {min}..{max})", pool.target),
                None => pool.target.to_string(),
            },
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
    let by = Operator::at_terminal();
    context.with_backend(async |backend| match command {
        Command::Set {
            name,
            kind,
            target,
            auto,
            set,
            low_water,
            max_age,
        } => {
            let change = PoolChange {
                kind,
                target,
                auto: auto.map(|Auto(bounds)| bounds),
                settings: set.into_iter().collect(),
                low_water_percent: low_water,
                max_age,
            };
            let pool = pools::set(&backend.db, &by, &name, change).await?;
            let view = PoolView::of(&backend.db, &pool).await?;
            context.print(&view, || table(std::slice::from_ref(&view)))
        }
        Command::Advise(args) => advise::run(args, &backend, context).await,
        Command::List => {
            let pools = PoolView::list(&backend.db).await?;
            context.print(&pools, || table(&pools))
        }
        Command::Remove { name, force } => {
            pools::remove(&backend.db, &by, &name, force).await?;
            context.print(&json!({"removed": name}), || {
                format!("Removed the pool {name}.")
            })
        }
    })
}

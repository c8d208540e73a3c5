//! `stockade library`.

mod import;
mod list;
mod rotate;

use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;

use super::Context;
use crate::{
    db::pictures::State,
    kinds::deck::PictureId,
    library::{curate, export::export, sweep::sweep},
    pictures::decode::svg,
    storage::Backend,
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add pictures from a folder, a file or an object store
    Import(import::Args),
    /// List the pictures, the most shown first
    List(Only),
    /// Write each picture as ID.png, and a manifest.csv that `import` reads
    Export {
        dir: PathBuf,
        #[command(flatten)]
        only: Only,
    },
    /// Take in the inbox, retire worn pictures and promote replacements
    Rotate {
        /// Say what would happen, and change nothing
        #[arg(long)]
        dry_run: bool,
    },
    /// List the latest rotation runs
    Runs {
        /// How many
        #[arg(long, value_name = "N", default_value_t = 20)]
        count: u16,
    },
    /// Stop showing pictures, and keep them from being imported again
    Block(Ids),
    /// Undo `block`
    Unblock(Ids),
    /// Stop showing pictures, and delete them
    Remove(Ids),
    /// Use the built-in pictures, which are public, or stop using them
    Starter { switch: Switch },
    #[command(name = svg::COMMAND, hide = true)]
    DrawSvg,
}

#[derive(clap::Args)]
pub struct Only {
    /// Only the pictures in this state
    #[arg(long)]
    state: Option<State>,
}

#[derive(clap::Args)]
pub struct Ids {
    /// As `library list` shows them
    #[arg(value_name = "ID", required = true)]
    ids: Vec<PictureId>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Switch {
    On,
    Off,
}

pub fn run(command: Command, context: &Context) -> Result<()> {
    match command {
        Command::Import(args) => import::run(args, context),
        Command::List(only) => list::run(only.state, context),
        Command::Export { dir, only } => counted(context, "Exported", async |backend| {
            Ok(export(backend, &dir, only.state).await? as u64)
        }),
        Command::Rotate { dry_run } => rotate::run(dry_run, context),
        Command::Runs { count } => rotate::list(count, context),
        Command::Block(Ids { ids }) => counted(context, "Blocked", async |backend| {
            curate::block(&backend.db, &ids).await
        }),
        Command::Unblock(Ids { ids }) => counted(context, "Unblocked", async |backend| {
            curate::unblock(&backend.db, &backend.settings.rotation, &ids).await
        }),
        Command::Remove(Ids { ids }) => counted(context, "Removed", async |backend| {
            let removed = curate::remove(&backend.db, &backend.keys, &ids).await?;
            if let Err(error) = sweep(backend).await {
                tracing::warn!("a worker will delete their objects later: {error}");
            }
            Ok(removed)
        }),
        Command::Starter { switch } => {
            let on = switch == Switch::On;
            let done = if on { "Enabled" } else { "Disabled" };
            counted(context, done, async |backend| {
                curate::set_starter(&backend.db, on).await
            })
        }
        Command::DrawSvg => svg::draw_piped(),
    }
}

/// Runs a command whose result is a number of pictures.
fn counted(
    context: &Context,
    done: &str,
    work: impl AsyncFnOnce(&Backend) -> Result<u64>,
) -> Result<()> {
    let count = context.with_backend(async |backend| work(&backend).await)?;
    context.print(&json!({done.to_lowercase(): count}), || {
        format!("{done} {}", plural(count, "picture"))
    })
}

fn plural(count: u64, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

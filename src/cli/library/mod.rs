//! `stockade library`.

mod import;
mod list;
mod policy;
mod rotate;

use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;

use super::Context;
use crate::{
    admin::{
        changes::Operator,
        curation::{self, Curation},
    },
    db::pictures::State,
    kinds::deck::PictureId,
    library::export::export,
    pictures::decode::svg,
    storage::Backend,
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add pictures from a folder, a file or an object store
    Import(import::Args),
    /// List the pictures, the most shown first
    List {
        #[command(flatten)]
        only: Only,
        /// Only the pictures with this in a label
        #[arg(
            long,
            value_name = "TEXT",
            default_value = "",
            hide_default_value = true
        )]
        label: String,
    },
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
    /// Show or change the rotation's schedule and limits, for all nodes
    Policy(policy::Args),
    /// Put pending pictures to use
    Approve {
        /// As `library list --state pending` shows them
        #[arg(value_name = "ID", required_unless_present = "all")]
        ids: Vec<PictureId>,
        /// Every pending picture
        #[arg(long, conflicts_with = "ids")]
        all: bool,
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
    let curate = |done, curation, ids: &[PictureId]| {
        counted(context, done, async |backend| {
            curation::apply(backend, &Operator::at_terminal(), curation, ids).await
        })
    };
    match command {
        Command::Import(args) => import::run(args, context),
        Command::List { only, label } => list::run(only.state, label, context),
        Command::Export { dir, only } => counted(context, "Exported", async |backend| {
            Ok(export(backend, &dir, only.state).await? as u64)
        }),
        Command::Rotate { dry_run } => rotate::run(dry_run, context),
        Command::Runs { count } => rotate::list(count, context),
        Command::Policy(args) => policy::run(args, context),
        Command::Approve { all: true, .. } => curate("Approved", Curation::ApproveAll, &[]),
        Command::Approve { ids, .. } => curate("Approved", Curation::Approve, &ids),
        Command::Block(Ids { ids }) => curate("Blocked", Curation::Block, &ids),
        Command::Unblock(Ids { ids }) => curate("Unblocked", Curation::Unblock, &ids),
        Command::Remove(Ids { ids }) => curate("Removed", Curation::Remove, &ids),
        Command::Starter { switch: Switch::On } => curate("Enabled", Curation::Starter(true), &[]),
        Command::Starter {
            switch: Switch::Off,
        } => curate("Disabled", Curation::Starter(false), &[]),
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

//! `stockade backup` and `stockade restore`.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;

use super::{
    Context,
    context::{block_on, stop_on_signal},
};
use crate::{admin::backup, db::database::Database};

#[derive(clap::Args)]
pub struct SaveArgs {
    /// A new or empty folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub struct RestoreArgs {
    /// A folder that `stockade backup` wrote
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
    /// Make a database safe to serve from, after PostgreSQL's own tools have restored it
    #[arg(long)]
    in_place: bool,
}

const AFTERWARDS: &str =
    "Earlier challenges and passes are void, and a worker will fill the pools afresh.";

pub fn save(args: SaveArgs, context: &Context) -> Result<()> {
    // Backing up a deployment that this very command had just created would hide the mistake.
    anyhow::ensure!(
        context.has_deployment()?,
        "there is nothing to back up here; set STOCKADE_DATA_DIR or STOCKADE_DATABASE__URL as for `serve`"
    );
    let summary =
        context.with_backend(async |backend| backup::save(&backend, &args.folder).await)?;
    context.print(&summary, || {
        format!(
            "Saved the database and {} pictures in {}.\nRestoring it needs master key {}, which is not in it.",
            summary.pictures,
            args.folder.display(),
            summary.keys.join(" and ")
        )
    })
}

pub fn restore(args: RestoreArgs, context: &Context) -> Result<()> {
    let Some(folder) = args.folder else {
        context.recorded("restore", backup::settle_in_place)?;
        return context.print(&json!({"in_place": args.in_place}), || AFTERWARDS.into());
    };
    let settings = context.settings()?;
    let checked = backup::CheckedBackup::open(&settings, &folder)?;
    let database = Database::locate(&settings)?;
    let summary = block_on(async {
        let stop = stop_on_signal()?;
        checked.restore(&settings, &database, &stop).await
    })?;
    context.print(&summary, || {
        let taken = summary.taken_at.format("%F %T UTC");
        format!(
            "Restored the backup of {taken}, with {} pictures.\n{AFTERWARDS}",
            summary.pictures
        )
    })
}

//! `stockade storage`.

use anyhow::Result;
use serde_json::json;

use super::Context;
use crate::storage::identity;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make the configured store this deployment's own, after the old one was lost. Buffered
    /// entries that it lacks are discarded
    Adopt,
}

pub fn run(Command::Adopt: Command, context: &Context) -> Result<()> {
    context.recorded("storage.adopt", identity::adopt)?;
    context.print(&json!({"adopted": true}), || {
        "This is now the deployment's store. `stockade doctor` says whether it lacks any pictures.".into()
    })
}

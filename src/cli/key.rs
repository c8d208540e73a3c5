//! `stockade key` and `stockade admin-token`.

use anyhow::Result;
use serde_json::json;

use super::{Context, units};
use crate::{
    admin::{
        self,
        rekey::{self, RekeyProgress},
    },
    keys::MasterKey,
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print a new master key
    Generate,
    /// Start sealing with master_key, in place of the key in other_master_keys
    Rotate,
    /// Show which key is in use, and what still needs an earlier one
    Status,
}

pub fn run(command: Command, context: &Context) -> Result<()> {
    let progress = match command {
        Command::Generate => {
            let key = MasterKey::generate_hex();
            return context.print(&json!({"key": key}), || key.clone());
        }
        Command::Rotate => context.recorded("key.rotate", rekey::rotate),
        Command::Status => context.with_backend(async |backend| rekey::progress(&backend).await),
    }?;
    context.print(&progress, || {
        format!(
            "New values are sealed with key {}.\n{}",
            progress.current,
            next_step(&progress)
        )
    })
}

fn next_step(progress: &RekeyProgress) -> String {
    if progress.done && progress.given.len() == 1 {
        return "Nothing needs another key.".into();
    }
    if progress.done {
        return "Nothing needs another key, so other_master_keys can be removed from every node. Keep an old \
                key for as long as you keep backups that were taken under it."
            .into();
    }
    if progress.given[0] != progress.current {
        let new = &progress.given[0];
        return format!("Once every node has key {new} as well, run `stockade key rotate`.");
    }
    let waits = [
        (
            progress.old_pictures,
            "pictures: run `stockade key rotate` again",
        ),
        (
            progress.old_packs,
            "packs: they go as a worker replaces and sweeps them",
        ),
    ];
    let waits = waits.into_iter().filter(|(count, _)| *count > 0);
    let mut text = "Keep the old key on every node. These still need it:\n".to_owned();
    text.extend(waits.map(|(count, what)| format!("  {count} {what}\n")));
    if progress.old_tokens_seconds > 0 {
        let time = units::time(progress.old_tokens_seconds as f64);
        text += &format!("  challenges and passes, for another {time}\n");
    }
    text + "`stockade key status` shows the progress."
}

pub fn admin_token(context: &Context) -> Result<()> {
    let token = context.with_backend(async |backend| Ok(admin::admin_token(&backend)))?;
    context.print(&json!({"token": token}), || token.clone())
}

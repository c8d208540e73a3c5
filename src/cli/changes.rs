//! `stockade changes`.

use anyhow::Result;

use super::{Context, output};
use crate::db;

#[derive(clap::Args)]
pub struct Args {
    /// How many
    #[arg(long, value_name = "N", default_value_t = 20)]
    count: u32,
}

pub fn run(args: Args, context: &Context) -> Result<()> {
    let changes = context.with_backend(async |backend| {
        Ok(db::changes::latest(&backend.db, None, args.count.into()).await?)
    })?;
    context.print(&changes, || {
        let rows = changes.iter().map(|change| {
            let fields = change.detail.as_object().into_iter().flatten();
            let fields = fields.map(|(name, value)| match value.get("to") {
                // Rules are too long for a table.
                Some(_) if name == "rules" => name.clone(),
                to => format!("{name}={}", to.unwrap_or(value)),
            });
            [
                change.at.format("%F %T UTC").to_string(),
                format!("{} ({})", change.operator, change.via),
                change.action.clone(),
                change.subject.clone(),
                fields.collect::<Vec<_>>().join(" "),
            ]
        });
        output::table(["TIME", "OPERATOR", "ACTION", "OF", "DETAIL"], rows)
    })
}

//! `stockade library rotate` and `stockade library runs`.

use anyhow::Result;
use serde_json::json;

use crate::{
    admin::changes::Operator,
    cli::{Context, output},
    db::{self, runs::Outcome},
    library::rotation,
    pictures::wordnet,
};

pub fn run(dry_run: bool, context: &Context) -> Result<()> {
    let outcome = context.with_backend(async |backend| {
        let lexicon = wordnet::load(backend.settings.library.wordnet.as_deref())?;
        let outcome = rotation::rotate(&backend, &lexicon, dry_run).await?;
        if !dry_run {
            let detail = json!({"retired": outcome.retired, "promoted": outcome.promoted});
            Operator::at_terminal()
                .did(&backend.db, "rotation.run", "", detail)
                .await?;
        }
        Ok(outcome)
    })?;
    for warning in &outcome.warnings {
        tracing::warn!("{warning}");
    }
    context.print(&outcome, || {
        let lead = if dry_run { "Dry run" } else { "Rotated" };
        format!("{lead}: {}", summary(&outcome))
    })
}

pub fn list(count: u16, context: &Context) -> Result<()> {
    let runs = context
        .with_backend(async |backend| Ok(db::runs::latest(&backend.db, count.into()).await?))?;
    context.print(&runs, || {
        let rows = runs.iter().map(|run| {
            [
                run.started_at.format("%F %T UTC").to_string(),
                format!("{:?}", run.cause).to_lowercase(),
                summary(&run.outcome),
                run.outcome.warnings.join("; "),
            ]
        });
        output::table(["STARTED", "CAUSE", "PICTURES", "WARNINGS"], rows)
    })
}

pub fn summary(outcome: &Outcome) -> String {
    let counts = [
        (outcome.imported, "imported"),
        (outcome.duplicates, "already there"),
        (outcome.skipped, "skipped"),
        (outcome.eased, "eased"),
        (outcome.retired, "retired"),
        (outcome.promoted, "promoted"),
        (outcome.kept, "kept past a limit"),
        (outcome.brought_back, "brought back"),
    ];
    let parts = counts.iter().filter(|(count, _)| *count > 0);
    let parts: Vec<String> = parts
        .map(|(count, done)| format!("{count} {done}"))
        .collect();
    match parts.is_empty() {
        true => "nothing to do".into(),
        false => parts.join(", "),
    }
}

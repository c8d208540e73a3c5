//! `stockade library policy`.

use anyhow::Result;
use serde_json::json;

use super::rotate::summary;
use crate::{
    admin::{
        changes::Operator,
        rotation::{self, PolicyChange, PolicyView},
    },
    cli::{Context, output},
    pictures::wordnet,
};

#[derive(clap::Args)]
pub struct Args {
    /// A cron expression, or off
    #[arg(long, value_name = "CRON")]
    schedule: Option<String>,
    /// Of the schedule, such as Europe/Berlin
    #[arg(long, value_name = "ZONE")]
    time_zone: Option<String>,
    /// A picture retires once it has been shown this often
    #[arg(long, value_name = "N")]
    max_exposures: Option<i64>,
    /// A picture retires once it has been active this long
    #[arg(long, value_name = "TIME")]
    max_age: Option<String>,
    /// How many imported pictures are in use at a time
    #[arg(long, value_name = "N")]
    active_pictures: Option<i64>,
    /// Say what a run would then do, and change nothing
    #[arg(long)]
    dry_run: bool,
}

pub fn run(args: Args, context: &Context) -> Result<()> {
    let change = PolicyChange {
        schedule: args.schedule.map(Some),
        time_zone: args.time_zone.map(Some),
        max_exposures: args.max_exposures.map(Some),
        max_age: args.max_age.map(Some),
        active_pictures: args.active_pictures.map(Some),
    };
    context.with_backend(async |backend| {
        if !args.dry_run {
            let view = rotation::save(&backend, &Operator::at_terminal(), change).await?;
            return context.print(&view, || describe(&view));
        }
        let lexicon = wordnet::load(backend.settings.library.wordnet.as_deref())?;
        let preview = rotation::preview(&backend, &lexicon, change).await?;
        context.print(&preview, || {
            format!(
                "{}\nDry run: {}",
                describe(&preview.policy),
                summary(&preview.run)
            )
        })
    })
}

fn describe(view: &PolicyView) -> String {
    let values = json!(view.policy);
    let rows = values
        .as_object()
        .into_iter()
        .flatten()
        .map(|(name, value)| {
            let note = if view.fixed.contains(&&**name) {
                "from the settings"
            } else {
                ""
            };
            let value = value
                .as_str()
                .map_or_else(|| value.to_string(), String::from);
            [name.clone(), value, note.to_owned()]
        });
    let next = view
        .next_runs
        .first()
        .map_or("No run is scheduled.".into(), |time| {
            format!("The next run is at {}.", time.format("%F %T UTC"))
        });
    output::table(["SETTING", "VALUE", "NOTE"], rows) + &next
}

//! `stockade sample`: puzzles and their answers, as files.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context as _, Result};
use serde_json::json;

use super::{Context, subject};
use crate::kinds::{round::Step, task::Work};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    subject: subject::Args,
    /// The folder for N.jpg (or .png, .wav) and N.json, counted from 0. Follow-up steps go in follow-ups/
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// How many puzzles
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    count: u32,
}

pub fn run(args: Args, context: &Context) -> Result<()> {
    let mut subject = args.subject.open(context)?;
    let renderer = subject.recipe.prepare(&subject.deck)?;
    for number in 0..args.count {
        let round = renderer.render(&mut subject.random)?;
        let work = round.work.map(|work| work.task(1, &mut subject.random));
        for (index, step) in round.steps.iter().enumerate() {
            let (folder, name) = match index {
                0 => (args.out.clone(), number.to_string()),
                _ => (args.out.join("follow-ups"), format!("{number}-{index}")),
            };
            write(&folder, &name, subject.kind.name, step, work.as_ref())
                .with_context(|| format!("cannot write to {}", folder.display()))?;
        }
    }
    let summary = json!({"kind": subject.kind.name, "count": args.count, "out": args.out.to_string_lossy(), "settings": subject.settings});
    context.print(&summary, || {
        format!(
            "Wrote {} {} samples to {}",
            args.count,
            subject.kind.name,
            args.out.display()
        )
    })
}

fn write(folder: &Path, name: &str, kind: &str, step: &Step, work: Option<&Work>) -> Result<()> {
    let mut facts = serde_json::to_value(&step.question)?;
    facts["kind"] = json!(kind);
    facts["width"] = json!(step.media.width);
    facts["height"] = json!(step.media.height);
    facts["answer"] = json!(step.key.solution());
    fs::create_dir_all(folder)?;
    match work {
        Some(work) => facts["work"] = json!(work),
        None => fs::write(
            folder.join(format!("{name}.{}", step.media.format.extension())),
            &step.media.bytes,
        )?,
    }
    Ok(fs::write(
        folder.join(format!("{name}.json")),
        format!("{facts}\n"),
    )?)
}

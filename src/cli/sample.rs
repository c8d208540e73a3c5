//! `stockade sample`: puzzles and their answers, as files.

use std::{fs, path::PathBuf};

use rand::SeedableRng;
use serde_json::json;

use crate::{kinds, library::starter};

#[derive(clap::Args)]
pub struct Args {
    kind: String,
    #[arg(long)]
    out: PathBuf,
    #[arg(long, default_value_t = 10)]
    count: u32,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[arg(long)]
    set: Vec<String>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let pairs = args.set.iter().filter_map(|pair| pair.split_once('='));
    let settings = pairs
        .map(|(key, value)| (key.to_owned(), value.to_owned()))
        .collect();
    let renderer = kinds::find(&args.kind)?
        .recipe(&settings)?
        .prepare(&starter::deck())?;
    let mut random = kinds::Random::seed_from_u64(args.seed);
    fs::create_dir_all(&args.out)?;
    for number in 0..args.count {
        for (index, step) in renderer.render(&mut random)?.steps.iter().enumerate() {
            let name = if index == 0 {
                number.to_string()
            } else {
                format!("{number}-{index}")
            };
            fs::write(
                args.out
                    .join(format!("{name}.{}", step.media.format.extension())),
                &step.media.bytes,
            )?;
            let facts = json!({"question": step.question, "answer": step.key.solution()});
            fs::write(args.out.join(format!("{name}.json")), facts.to_string())?;
        }
    }
    Ok(())
}

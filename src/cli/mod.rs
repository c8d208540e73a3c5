//! The command line: one file per command.

mod sample;

use clap::Parser;

#[derive(Parser)]
enum Command {
    Sample(sample::Args),
}

pub fn run() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Sample(args) => sample::run(args),
    }
}

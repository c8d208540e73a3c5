//! The command line: one file per command.

mod advise;
mod audit;
mod backup;
mod bench;
mod changes;
mod context;
mod doctor;
mod explain;
mod guard_options;
mod key;
mod library;
mod output;
mod plan;
mod pool;
mod reveal;
mod rules_file;
mod sample;
mod serve;
mod site;
mod status;
mod storage;
mod subject;
mod text_file;
mod units;

use std::{path::PathBuf, process::ExitCode};

use clap::{Parser, Subcommand};
use context::Context;

use crate::{log::explain, postgres::keeper};

/// A self-hosted CAPTCHA service that never renders on the request path
#[derive(Parser)]
#[command(version)]
struct Cli {
    /// A TOML settings file; STOCKADE_* variables override it
    #[arg(long, global = true, env = "STOCKADE_CONFIG", value_name = "FILE")]
    config: Option<PathBuf>,
    /// Print only JSON on standard output
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the service
    Serve(serve::Args),
    /// Show how full the pools are, and the state of the library
    Status,
    /// Create, change, list or remove pools
    #[command(subcommand)]
    Pool(pool::Command),
    /// Create, change, list or remove sites
    #[command(subcommand)]
    Site(site::Command),
    /// Say what a visitor would be asked to do now, and why
    Explain(explain::Args),
    /// Import, list, rotate, block or export pictures
    #[command(subcommand)]
    Library(library::Command),
    /// List who changed what and when, the latest first
    Changes(changes::Args),
    /// Print a right answer to a challenge, without spending it
    Reveal(reveal::Args),
    /// Write puzzles and their answers to a folder
    Sample(sample::Args),
    /// Find the fewest rounds that tell people from bots
    Plan(plan::Args),
    /// Measure this machine's render and serving rates, on scratch data
    Bench(bench::Args),
    /// Check the database, storage, key, clock and library, and name the fix for each problem
    Doctor,
    /// Make a master key, or replace the one in use
    #[command(subcommand)]
    Key(key::Command),
    /// Start again on a new object store
    #[command(subcommand)]
    Storage(storage::Command),
    /// Print the token for the dashboard and the admin API
    AdminToken,
    /// Save the database and the library to a folder
    Backup(backup::SaveArgs),
    /// Load a backup into an empty database
    Restore(backup::RestoreArgs),
    /// Measure how often simple bots pass a kind or a pool
    Audit(audit::Args),
    #[command(name = keeper::COMMAND, hide = true)]
    Keeper { data_dir: PathBuf, bin_dir: PathBuf },
}

pub fn run() -> ExitCode {
    let cli = Cli::parse();
    let context = Context::new(cli.config, cli.json);
    let result = match cli.command {
        Command::Serve(args) => serve::run(args, &context),
        Command::Status => status::run(&context),
        Command::Pool(command) => pool::run(command, &context),
        Command::Site(command) => site::run(command, &context),
        Command::Explain(args) => explain::run(args, &context),
        Command::Storage(command) => storage::run(command, &context),
        Command::Library(command) => library::run(command, &context),
        Command::Changes(args) => changes::run(args, &context),
        Command::Reveal(args) => reveal::run(args, &context),
        Command::Sample(args) => sample::run(args, &context),
        Command::Plan(args) => plan::run(args, &context),
        Command::Bench(args) => bench::run(args, &context),
        Command::Doctor => doctor::run(&context),
        Command::Key(command) => key::run(command, &context),
        Command::AdminToken => key::admin_token(&context),
        Command::Backup(args) => backup::save(args, &context),
        Command::Restore(args) => backup::restore(args, &context),
        Command::Audit(args) => audit::run(args, &context),
        Command::Keeper { data_dir, bin_dir } => keeper::run(&data_dir, &bin_dir),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {}", explain(&error));
            ExitCode::FAILURE
        }
    }
}

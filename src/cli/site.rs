//! `stockade site`.

use std::{path::PathBuf, time::Duration};

use anyhow::Result;
use serde_json::json;

use super::{
    Context,
    guard_options::{self, GuardOptions},
    output, rules_file,
};
use crate::{
    admin::{
        changes::Operator,
        site_change::SiteChange,
        sites::{self, Saved},
    },
    db::{
        self,
        sites::{ChallengeMode, Mode, Site},
    },
    gate::hosts::parse_pattern,
    kinds::attempt::Rounds,
    settings::values::parse_duration,
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Create a site, and print its sitekey and secret
    #[command(mut_arg("host", |host| host.required(true)))]
    Add {
        name: String,
        #[command(flatten)]
        options: Options,
        /// Make a site for an integrator's tests, which shows no puzzle and always passes or fails
        #[arg(long, value_name = "OUTCOME")]
        test: Option<TestOutcome>,
        #[command(flatten)]
        guard: GuardOptions,
    },
    /// Change a site. A list that is given replaces the old one
    Set {
        name: String,
        #[command(flatten)]
        options: Options,
        /// Turn rate limits and proof of work back on
        #[arg(long, conflicts_with = "unmetered")]
        metered: bool,
        /// Remove the rules
        #[arg(long, conflicts_with = "rules")]
        no_rules: bool,
        /// Turn partial credit off
        #[arg(long, conflicts_with = "partial_credit")]
        no_partial_credit: bool,
        /// Go back to each kind's own number of rounds
        #[arg(long, conflicts_with = "rounds")]
        default_rounds: bool,
        /// Replace the secret, and print the new one
        #[arg(long)]
        new_secret: bool,
        /// How long the old secret keeps working
        #[arg(long, value_name = "TIME", value_parser = parse_duration, default_value = "24h", requires = "new_secret")]
        overlap: Duration,
        #[command(flatten)]
        guard: GuardOptions,
    },
    /// List the sites
    List,
    /// Remove a site. Its challenges and passes stop working
    Remove { name: String },
}

#[derive(clap::Args)]
pub struct Options {
    /// Where its pages are, such as example.com or *.example.com
    #[arg(long, num_args = 1.., value_delimiter = ',', value_parser = parse_pattern)]
    host: Option<Vec<String>>,
    /// What visitors are asked to do [default for a new site: managed, or puzzle with --pool]
    #[arg(long)]
    mode: Option<ChallengeMode>,
    /// A TOML file of rules that allow, challenge or deny requests
    #[arg(long, value_name = "FILE")]
    rules: Option<PathBuf>,
    /// Let a visitor who cannot take a puzzle wait through long work [default unless the mode is puzzle]
    #[arg(long)]
    long_work: bool,
    /// Do not offer that
    #[arg(long, conflicts_with = "long_work")]
    no_long_work: bool,
    /// The attempts a minute that a surge is measured against, such as before a launch. It is learned otherwise
    #[arg(long, value_name = "N")]
    usual_rate: Option<u32>,
    /// Its pools, in order of preference
    #[arg(long, num_args = 1.., value_delimiter = ',')]
    pool: Option<Vec<String>>,
    /// Turn rate limits and proof of work off, for load tests and trusted callers
    #[arg(long)]
    unmetered: bool,
    /// Ask for K right rounds out of M, in place of each kind's own number
    #[arg(long, value_name = "K/M")]
    rounds: Option<Rounds>,
    /// Once in an attempt, let a nearly right answer earn another round
    #[arg(long)]
    partial_credit: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum TestOutcome {
    Pass,
    Fail,
}

impl Options {
    fn into_change(self, guard: GuardOptions) -> Result<SiteChange> {
        Ok(SiteChange {
            mode: self.mode,
            rules: self.rules.as_deref().map(rules_file::read).transpose()?,
            long_work: (self.long_work || self.no_long_work).then_some(self.long_work),
            usual_rate: self.usual_rate,
            hosts: self.host,
            pools: self.pool,
            metered: self.unmetered.then_some(false),
            rounds: self.rounds.map(Some),
            partial_credit: self.partial_credit.then_some(true),
            new_secret: None,
            guard: guard.try_into()?,
        })
    }
}

pub fn run(command: Command, context: &Context) -> Result<()> {
    let by = Operator::at_terminal();
    context.with_backend(async |backend| match command {
        Command::Add {
            name,
            options,
            test,
            guard,
        } => {
            let mode = match test {
                None => Mode::Live,
                Some(TestOutcome::Pass) => Mode::AlwaysPass,
                Some(TestOutcome::Fail) => Mode::AlwaysFail,
            };
            print_saved(
                context,
                sites::add(&backend.db, &by, &name, mode, options.into_change(guard)?).await?,
            )
        }
        Command::Set {
            name,
            options,
            metered,
            no_rules,
            no_partial_credit,
            default_rounds,
            new_secret,
            overlap,
            guard,
        } => {
            let given = options.into_change(guard)?;
            let change = SiteChange {
                metered: given.metered.or(metered.then_some(true)),
                partial_credit: given.partial_credit.or(no_partial_credit.then_some(false)),
                rounds: given.rounds.or(default_rounds.then_some(None)),
                new_secret: new_secret.then_some(overlap),
                rules: given.rules.or(no_rules.then_some(None)),
                ..given
            };
            print_saved(context, sites::set(&backend.db, &by, &name, change).await?)
        }
        Command::List => {
            let sites = db::sites::all(&backend.db).await?;
            context.print(
                &sites.iter().map(sites::describe).collect::<Vec<_>>(),
                || table(&sites),
            )
        }
        Command::Remove { name } => {
            sites::remove(&backend.db, &by, &name).await?;
            context.print(&json!({"removed": name}), || {
                format!("Removed the site {name:?}.")
            })
        }
    })
}

fn print_saved(context: &Context, saved: Saved) -> Result<()> {
    context.print(&saved.describe(), || {
        let Saved { site, secret } = saved;
        let secret = secret.map(|secret| format!("\nSecret, shown only this once: {secret}"));
        table(&[site]) + &secret.unwrap_or_default()
    })
}

fn table(sites: &[Site]) -> String {
    let row = |site: &Site| {
        let notes = [
            (site.challenge_mode != ChallengeMode::Puzzle)
                .then(|| site.challenge_mode.name().to_owned()),
            site.rules.is_some().then(|| "has rules".to_owned()),
            (site.mode == Mode::AlwaysPass).then(|| "always passes".to_owned()),
            (site.mode == Mode::AlwaysFail).then(|| "always fails".to_owned()),
            (!site.metered).then(|| "unmetered".to_owned()),
            site.rounds().map(|rounds| format!("rounds {rounds}")),
            site.partial_credit.then(|| "partial credit".to_owned()),
        ];
        let notes = notes.into_iter().flatten();
        let notes: Vec<String> = notes.chain(guard_options::notes(&site.guard)).collect();
        [
            site.name.clone(),
            site.sitekey.clone(),
            site.hosts.join(","),
            site.all_pools().collect::<Vec<_>>().join(","),
            notes.join(", "),
        ]
    };
    output::table(
        ["SITE", "SITEKEY", "HOSTS", "POOLS", "NOTES"],
        sites.iter().map(row),
    )
}

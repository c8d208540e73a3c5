//! `stockade plan`: how many rounds to ask for, and how many of them must be right.

use anyhow::{Context as _, ensure};
use serde_json::json;

use super::Context;
use crate::kinds::{
    attempt::Rounds,
    plan::{Contest, LONGEST, expected_rounds},
};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// The chance that a person gets one round right, such as 0.9
    #[arg(long, value_name = "P", value_parser = chance)]
    human: f64,
    /// The chance that a bot gets one round right, such as 0.01 or 1/627
    #[arg(long, value_name = "Q", value_parser = chance)]
    bot: f64,
    /// How many attempts a bot makes while a person makes one
    #[arg(long, value_name = "N", default_value_t = 100.0, value_parser = speedup)]
    speedup: f64,
    /// The wanted chance that the person passes and none of the bot's attempts do
    #[arg(long, value_name = "G", default_value_t = 0.95, value_parser = efficacy)]
    efficacy: f64,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<()> {
    let (human, bot, target) = (args.human, args.bot, args.efficacy);
    ensure!(
        human > bot,
        "no number of rounds favours people unless --human ({human}) is above --bot ({bot})"
    );
    let contest = Contest {
        human,
        bot,
        speedup: args.speedup,
    };
    let plan = contest.plan(target).with_context(|| {
        format!(
            "no attempt of up to {LONGEST} rounds reaches an efficacy of {target}; \
             lower --efficacy, or choose a kind with a wider gap between people and bots"
        )
    })?;
    let Rounds { needed, total } = plan.rounds;
    let expected = expected_rounds(plan.rounds, human);
    let (people, bots) = (plan.rounds.pass_rate(human), plan.rounds.pass_rate(bot));
    let report = json!({
        "rounds": total,
        "needed": needed,
        "efficacy": plan.efficacy,
        "expected_rounds": expected,
        "human_pass_rate": people,
        "bot_pass_rate": bots,
    });
    context.print(&report, || {
        [
            format!("Ask for {needed} right out of {total}: --rounds {needed}/{total}"),
            format!("Efficacy         {:.4}", plan.efficacy),
            format!("A person passes  {:.2}% of attempts", people * 100.0),
            format!("A bot passes     {:.4}% of attempts", bots * 100.0),
            format!("Expected rounds  {expected:.1} for a person"),
        ]
        .join("\n")
    })?;
    if total > Rounds::MOST {
        eprintln!("note: a site can ask for at most {} rounds", Rounds::MOST);
    }
    Ok(())
}

/// A decimal or a fraction.
fn number(text: &str) -> Option<f64> {
    let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
    let value = top.trim().parse::<f64>().ok()? / bottom.trim().parse::<f64>().ok()?;
    value.is_finite().then_some(value)
}

pub(super) fn chance(text: &str) -> Result<f64, &'static str> {
    number(text)
        .filter(|value| (0.0..=1.0).contains(value))
        .ok_or("write a chance from 0 to 1, such as 0.74 or 1/627")
}

fn speedup(text: &str) -> Result<f64, &'static str> {
    number(text)
        .filter(|value| *value > 0.0)
        .ok_or("write a number above 0, such as 100")
}

fn efficacy(text: &str) -> Result<f64, &'static str> {
    number(text)
        .filter(|value| 0.0 < *value && *value < 1.0)
        .ok_or("write a number above 0 and below 1, such as 0.95")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chance_is_a_decimal_or_a_fraction_from_0_to_1() {
        assert_eq!(chance("0.74"), Ok(0.74));
        assert_eq!(chance(" 1 / 627"), Ok(1.0 / 627.0));
        for text in [
            "", "74", "-0.1", "1/0", "0/0", "NaN", "inf", "1/2/3", "half",
        ] {
            assert!(chance(text).is_err(), "{text}");
        }
    }
}

//! `stockade explain`.

use std::net::IpAddr;

use anyhow::Result;
use hyper::header::{HeaderName, HeaderValue};

use super::{Context, output};
use crate::{
    admin::explain::{Explanation, Level, explain},
    db::sites::ChallengeMode,
    gate::{Caller, address, risk::Inquiry},
};

#[derive(clap::Args)]
pub struct Args {
    /// The site's name or sitekey
    site: String,
    /// The visitor's address
    #[arg(
        required_unless_present = "address_flag",
        conflicts_with = "address_flag",
        value_parser = parse_address
    )]
    address: Option<IpAddr>,
    /// The same, as a flag
    #[arg(
        id = "address_flag",
        long = "address",
        visible_alias = "ip",
        value_name = "ADDRESS",
        value_parser = parse_address
    )]
    address_flag: Option<IpAddr>,
    /// A header of the request, as if a trusted proxy had passed it on. Give one flag for each
    #[arg(long, short = 'H', value_name = "NAME: VALUE", value_parser = parse_header)]
    header: Vec<(HeaderName, HeaderValue)>,
    /// The widget's action
    #[arg(long, default_value = "", hide_default_value = true)]
    action: String,
    /// Ask the guard about a request for this path
    #[arg(long, conflicts_with = "action")]
    path: Option<String>,
}

fn parse_address(text: &str) -> Result<IpAddr, &'static str> {
    address::parse(text).ok_or("write an address like 203.0.113.9 or 2001:db8::1")
}

fn parse_header(text: &str) -> Result<(HeaderName, HeaderValue), &'static str> {
    let parse =
        |(name, value): (&str, &str)| Some((name.trim().parse().ok()?, value.trim().parse().ok()?));
    text.split_once([':', '='])
        .and_then(parse)
        .ok_or("write a header like \"User-Agent: curl/8.5.0\"")
}

pub fn run(args: Args, context: &Context) -> Result<()> {
    let caller = Caller {
        address: args
            .address
            .or(args.address_flag)
            .expect("clap requires one of them"),
        origin: None,
        headers: args.header.into_iter().collect(),
        proxied: true,
    };
    let inquiry = Inquiry {
        caller: &caller,
        action: &args.action,
        path: args.path.as_deref(),
    };
    let explanation =
        context.with_backend(async |backend| explain(&backend, &args.site, &inquiry).await)?;
    context.print(&explanation, || describe(&explanation))
}

fn describe(explanation: &Explanation) -> String {
    let Explanation {
        site,
        decision,
        reason,
        level,
        counts,
        ..
    } = explanation;
    let guard = match explanation.guard {
        None => "",
        Some("challenged") => "Guard     challenged, unless it has a clearance\n",
        Some("would_challenge") => {
            "Guard     let through in this dry run, and otherwise challenged\n"
        }
        Some(outcome) => return guard_alone(site, outcome, reason),
    };
    let work = match explanation.work {
        None => String::new(),
        Some(1) => ", with the least work".into(),
        Some(multiple) => format!(", with {multiple} times the least work"),
    };
    let mut text = format!(
        "Site      {site}, in {} mode\n{guard}Decision  {decision}{work}\nReason    {reason}\nRisk      level {level} of 5, which scores {}\n\n",
        explanation.mode.name(),
        explanation.score
    );
    if !explanation.metered {
        return text + "The site is unmetered, so only its rules count.";
    }
    if explanation.mode == ChallengeMode::Puzzle && reason == "mode" {
        text += "No rule matches, and in puzzle mode no risk is read.\n";
    } else {
        text += &causes(explanation);
    }
    for (whose, allowance) in [
        ("client's", counts.client_allowance),
        ("site's", counts.site_allowance),
    ] {
        if allowance.used >= allowance.free {
            text += &format!("The {whose} allowance is used up, so a proof of work comes first.\n");
        }
    }
    text
}

/// For a request that the guard settles with no challenge.
fn guard_alone(site: &str, outcome: &str, reason: &str) -> String {
    let why = match outcome {
        _ if reason.starts_with("rule ") => reason,
        "crawler" => "its name and its address are a crawler's",
        "allowed" => "a default rule",
        _ => "the path can be read in too many ways",
    };
    let outcome = match outcome {
        "would_deny" => "let through in this dry run, and otherwise denied",
        "denied" => "denied",
        _ => "let through",
    };
    format!("Site      {site}\nGuard     {outcome}\nReason    {why}")
}

fn causes(explanation: &Explanation) -> String {
    let Explanation { counts, surge, .. } = explanation;
    let tokens = |Level { used, free }, what| format!("{used} recent {what}; {free} are free");
    let usual = surge
        .usual_per_minute
        .map_or("still being learned".into(), |usual| format!("{usual:.0}"));
    let details = [
        tokens(counts.client_rate, "attempts"),
        tokens(counts.network_rate, "attempts"),
        format!(
            "{:.0} attempts a minute; the usual rate is {usual}",
            surge.recent_per_minute
        ),
        tokens(counts.failures, "failures"),
        tokens(counts.fast_answers, "answers"),
        if explanation.signals.automation > 0 {
            "declared"
        } else {
            "not declared"
        }
        .into(),
    ];
    let rows = explanation.signals.named().into_iter().zip(details);
    let rows = rows.map(|((name, level), detail)| [name.to_owned(), level.to_string(), detail]);
    output::table(["CAUSE", "LEVELS", "DETAIL"], rows)
}

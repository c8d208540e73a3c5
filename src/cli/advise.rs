//! `stockade pool advise`.

use std::time::Duration;

use anyhow::Result;

use super::{
    Context,
    units::{bytes, rate, time},
};
use crate::{
    admin::{
        self,
        pools::{self, LARGEST_TARGET},
    },
    db::{self, pools::Pool},
    library::cache::PictureCache,
    log::explain,
    settings::values::parse_duration,
    storage::Backend,
    worker::sizing::advice::{self, Advice, DemandModel},
};

#[derive(clap::Args)]
pub struct Args {
    /// The pool [default: every pool]
    name: Option<String>,
    /// How much of the history to replay, up to 30d
    #[arg(long, value_name = "TIME", value_parser = parse_duration, default_value = "7d", conflicts_with = "peak")]
    since: Duration,
    /// What if this many challenges a second were asked for, in place of the history
    #[arg(
        long,
        value_name = "RATE",
        requires = "length",
        allow_negative_numbers = true
    )]
    peak: Option<f64>,
    /// How long that peak lasts
    #[arg(long = "for", value_name = "TIME", value_parser = parse_duration, requires = "peak")]
    length: Option<Duration>,
    /// What if there were this many rendering threads in all [default: those running]
    #[arg(long, value_name = "N")]
    threads: Option<u32>,
}

pub async fn run(args: Args, backend: &Backend, context: &Context) -> Result<()> {
    let demand = match args.peak.zip(args.length) {
        Some((rate, length)) => DemandModel::Peak(rate, length),
        None => DemandModel::History(args.since),
    };
    let question = admin::advice::query(demand, args.threads)?;
    let pictures = PictureCache::new(backend)?;
    if let Some(name) = &args.name {
        let pool = db::pools::find(&backend.db, name).await?;
        let pool = pool.ok_or_else(|| pools::missing(name))?;
        let advice = advice::advise(backend, &pictures, &pool, question).await?;
        return context.print(&advice, || describe(&pool, &advice));
    }
    let (mut all, mut texts) = (Vec::new(), Vec::new());
    for pool in db::pools::all(&backend.db).await? {
        match advice::advise(backend, &pictures, &pool, question).await {
            Ok(advice) => {
                texts.push(describe(&pool, &advice));
                all.push(advice);
            }
            Err(error) if error.is::<crate::kinds::Lack>() => {
                eprintln!("{} cannot be rendered: {}", pool.name, explain(&error));
            }
            Err(error) => return Err(error),
        }
    }
    context.print(&all, || texts.join("\n"))
}

fn describe(pool: &Pool, advice: &Advice) -> String {
    let Advice { target, entry, .. } = advice;
    let name = &pool.name;
    if *target == 0 {
        return format!(
            "{name}: no demand is on record. Try a what-if, such as --peak 100 --for 10m.\n"
        );
    }
    let too_little = format!(
        "{name}: {} of history is too little to advise on; it takes a day, or all of a shorter --since.",
        time(advice.replayed_seconds)
    );
    if !advice.enough_history && *target == pool.target {
        return too_little + " Try a what-if, such as --peak 100 --for 10m.\n";
    }
    let mut lines = vec![
        format!(
            "{name}: the smallest target that covers this demand is {target} (it is now {}).",
            pool.target
        ),
        format!(
            "  Demand    {} a second at its peak and {} on average, over {}",
            rate(advice.peak_per_second),
            rate(advice.mean_per_second),
            time(advice.replayed_seconds)
        ),
        format!(
            "  Workers   {} a second (threads: {}), at {:.1} ms of CPU and {} an entry",
            rate(advice.render_per_second),
            advice.threads,
            entry.cpu_seconds * 1000.0,
            bytes(entry.bytes)
        ),
        format!("  Storage   {}", bytes(advice.storage_bytes as f64)),
        format!(
            "  CPU       {} to fill it, then {} a day",
            time(advice.fill_cpu_seconds),
            time(advice.daily_cpu_seconds)
        ),
    ];
    if !advice.enough_history {
        lines.push(too_little + " The pool may need more.");
    }
    if advice.target_never_resting < target * 3 / 4 {
        lines.push(format!(
            "With --low-water 100 the workers would not rest, and {} would do.",
            advice.target_never_resting
        ));
    }
    if advice.threads_needed > advice.threads {
        let threads = advice.threads_needed;
        lines.push(format!(
            "No target lasts if this demand goes on: keeping up takes {threads} threads."
        ));
    }
    lines.push(match *target {
        ..=LARGEST_TARGET => format!("To apply it: stockade pool set {name} --target {target}"),
        _ => format!("That is past the largest target, {LARGEST_TARGET}, so add workers."),
    });
    lines.join("\n") + "\n"
}

//! Times rendering, and renders a few of a pool's puzzles outside the buffer.

use std::time::Instant;

use anyhow::Result;
use rand::SeedableRng;

use crate::{
    db::{costs::Cost, pools::Pool},
    kinds::{self, Lack, Random, Recipe, round::Round},
    library::cache::PictureCache,
};

/// Must be stopped on the thread that started it.
pub struct Stopwatch {
    started: Instant,
    cpu_seconds: Option<f64>,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self {
            started: Instant::now(),
            cpu_seconds: thread_cpu_seconds(),
        }
    }

    /// The caller fills in the bytes.
    pub fn stop(self) -> Cost {
        let seconds = self.started.elapsed().as_secs_f64();
        let cpu = thread_cpu_seconds().zip(self.cpu_seconds);
        Cost {
            seconds,
            cpu_seconds: cpu.map_or(seconds, |(now, then)| now - then),
            bytes: 0.0,
        }
    }
}

pub fn cpu_seconds(who: nix::sys::resource::UsageWho) -> Option<f64> {
    use nix::sys::time::TimeValLike;
    let usage = nix::sys::resource::getrusage(who).ok()?;
    Some((usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6)
}

/// Only Linux counts it for each thread.
fn thread_cpu_seconds() -> Option<f64> {
    #[cfg(target_os = "linux")]
    return cpu_seconds(nix::sys::resource::UsageWho::RUSAGE_THREAD);
    #[cfg(not(target_os = "linux"))]
    None
}

/// Fresh puzzles that no visitor will ever get, and what each cost. The inner error is the pool's
/// own problem.
pub async fn render(
    pictures: &PictureCache,
    pool: &Pool,
    count: u64,
) -> Result<Result<(Vec<Round>, Cost), Lack>> {
    render_recipe(
        pictures,
        kinds::find(&pool.kind)?.recipe(&pool.settings)?,
        count,
    )
    .await
}

pub async fn render_recipe(
    pictures: &PictureCache,
    recipe: Box<dyn Recipe>,
    count: u64,
) -> Result<Result<(Vec<Round>, Cost), Lack>> {
    let deck = pictures.deck(recipe.as_ref()).await?;
    let work = move || {
        let renderer = recipe.prepare(&deck)?;
        let stopwatch = Stopwatch::start();
        let rounds = (0..count).map(|_| renderer.render(&mut Random::from_seed(rand::random())));
        let rounds = rounds.collect::<Result<Vec<_>, _>>()?;
        let mut cost = stopwatch.stop();
        let steps = rounds.iter().flat_map(|round| &round.steps);
        cost.bytes = steps.map(|step| step.media.bytes.len() as f64).sum();
        Ok((rounds, cost.each_of(count)))
    };
    Ok(tokio::task::spawn_blocking(work).await?)
}

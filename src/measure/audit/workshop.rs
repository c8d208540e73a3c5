//! Renders the audit's puzzles.

use std::{num::NonZero, thread};

use anyhow::anyhow;
use indicatif::ProgressBar;
use rand::SeedableRng;

use super::guesser::{Guesser, Lesson};
use crate::kinds::{Random, Renderer, round::Round};

/// Each use of the seed has its own streams, so that no bot is tested on a puzzle that it studied.
#[derive(Debug, Clone, Copy)]
pub enum Batch {
    Study,
    Test,
    Control,
    Selection,
    Samples,
}

pub struct Workshop<'a> {
    pub seed: [u8; 32],
    pub progress: &'a ProgressBar,
}

impl Workshop<'_> {
    /// Renders `count` rounds on every core and maps each. The result does not depend on how many
    /// cores there are.
    pub fn each<T: Send>(
        &self,
        renderer: &dyn Renderer,
        batch: Batch,
        count: usize,
        work: impl Fn(Round, &mut Random) -> anyhow::Result<T> + Sync,
    ) -> anyhow::Result<Vec<T>> {
        self.progress.set_message(format!("{batch:?}"));
        self.progress.set_length(count as u64);
        self.progress.reset();
        let one = |number: usize| {
            let mut random = Random::from_seed(self.seed);
            random.set_stream((batch as u64) << 32 | number as u64);
            let result = work(renderer.render(&mut random)?, &mut random);
            self.progress.inc(1);
            result
        };
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        thread::scope(|scope| {
            let part = |core: usize| {
                (count * core / cores..count * (core + 1) / cores)
                    .map(one)
                    .collect::<Vec<_>>()
            };
            let threads: Vec<_> = (0..cores)
                .map(|core| scope.spawn(move || part(core)))
                .collect();
            let parts: Result<Vec<_>, _> =
                threads.into_iter().map(|thread| thread.join()).collect();
            parts
                .map_err(|_| anyhow!("an audit thread panicked"))?
                .into_iter()
                .flatten()
                .collect()
        })
    }

    pub fn study(&self, renderer: &dyn Renderer, count: usize) -> anyhow::Result<Guesser> {
        let solved = |round: Round, _: &mut Random| {
            Ok(round
                .steps
                .into_iter()
                .map(Lesson::from)
                .collect::<Vec<_>>())
        };
        let lessons: Vec<Lesson> = self
            .each(renderer, Batch::Study, count, solved)?
            .into_iter()
            .flatten()
            .collect();
        Ok(Guesser::new(&lessons))
    }
}

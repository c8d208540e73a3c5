//! Racing visitors on two nodes, while nodes are killed and the database is cut off at random.

mod harm;
mod visitor;

use std::{cell::Cell, collections::BTreeMap, time::Duration};

use anyhow::{Result, ensure};
use futures_util::future::try_join_all;
use harm::{Fault, Processes};
use rand::seq::SliceRandom;
use serde::Serialize;
use tokio::time::{Instant, sleep};
use visitor::{Crowd, Outcomes};

use super::{scratch::Variables, serving::Bench};

const VISITORS: usize = 64;
/// Between two faults there are up to this many operations, and fewer in a short run.
const LONGEST_CALM: u64 = 250_000;
/// Several times the recovery that `docs/faults.md` promises.
const LONGEST_STALL: Duration = Duration::from_secs(90);
const BUFFERED: usize = 50_000;

#[derive(Debug, Serialize)]
pub struct Faults {
    pub seconds: f64,
    /// How often each happened.
    pub faults: BTreeMap<&'static str, u64>,
    #[serde(flatten)]
    pub outcomes: Outcomes,
}

impl Bench<'_> {
    pub const FAULTS_STAGES: u64 = 1;

    /// Nothing may expire while it waits out a fault, since that would count as a loss.
    pub fn faults_settings() -> Variables {
        ["LIFETIMES__CHALLENGE", "LIFETIMES__PASS"]
            .map(|name| (name, "2m".into()))
            .into()
    }

    /// Goes on until there have been so many operations, and one fault of each sort.
    pub async fn faults(&self, operations: u64) -> Result<Faults> {
        self.stage("racing through faults");
        let scratch = self.scratch;
        scratch
            .set_target(BUFFERED.min(operations as usize), 100)
            .await?;
        let mut processes = Processes::start(scratch).await?;
        let crowd = Crowd::new(scratch, processes.addresses());
        let (started, is_over) = (Instant::now(), Cell::new(false));
        let mut faults = BTreeMap::new();
        let harming = async {
            let mut due = Vec::new();
            loop {
                let calm = rand::random_range(1..=LONGEST_CALM.min(operations / 3));
                self.until_done(&crowd, crowd.operations() + calm).await?;
                if crowd.operations() >= operations && faults.len() == Fault::ALL.len() {
                    is_over.set(true);
                    return anyhow::Ok(());
                }
                if due.is_empty() {
                    due.extend(Fault::ALL);
                    due.shuffle(&mut rand::rng());
                }
                if let Some(fault) = due.pop() {
                    processes.suffer(fault).await?;
                    crowd.nodes.set(processes.addresses());
                    *faults.entry(fault.name()).or_default() += 1;
                }
            }
        };
        let visiting = try_join_all((0..VISITORS).map(|_| crowd.visit_until(&is_over)));
        tokio::try_join!(harming, visiting)?;
        processes.stop().await?;
        Ok(Faults {
            seconds: started.elapsed().as_secs_f64(),
            faults,
            outcomes: crowd.outcomes.take(),
        })
    }

    async fn until_done(&self, crowd: &Crowd<'_>, operations: u64) -> Result<()> {
        let mut latest = (Instant::now(), crowd.operations());
        while latest.1 < operations {
            sleep(Duration::from_millis(50)).await;
            if crowd.operations() > latest.1 {
                latest = (Instant::now(), crowd.operations());
                self.bar.set_message(format!("{} operations", latest.1));
            }
            ensure!(
                latest.0.elapsed() < LONGEST_STALL,
                "service did not resume after a fault"
            );
        }
        Ok(())
    }
}

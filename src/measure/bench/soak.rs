//! Steady traffic with the worker keeping up, to show that nothing grows.

use std::time::Duration;

use anyhow::Result;
use serde::Serialize;

use super::{
    load::{Depth, Load, Plan},
    serving::Bench,
};
use crate::db;

const MIB: f64 = (1 << 20) as f64;

#[derive(Debug, Serialize)]
pub struct Soak {
    pub cycles_per_second: u32,
    pub samples: Vec<Sample>,
}

#[derive(Debug, Serialize)]
pub struct Sample {
    pub seconds: u64,
    pub api_mib: Option<f64>,
    pub worker_mib: Option<f64>,
    pub database_mib: f64,
    pub objects_mib: f64,
}

impl Bench<'_> {
    pub const SOAK_SAMPLES: u32 = 10;

    /// The pace is half the refill rate, which leaves the machine room to serve and sweep.
    pub async fn soak(&self, time: Duration) -> Result<Soak> {
        let scratch = self.scratch;
        let pace = ((self.fill(20_000).await? / 2.0) as u32).max(1);
        let (worker, node) = (scratch.start("worker").await?, scratch.start("api").await?);
        let (load, part) = (Load::new(scratch), time / Self::SOAK_SAMPLES);
        let plan = Plan {
            depth: Depth::Cycle,
            visits: (part * pace).as_secs() as usize,
            time: part,
            pace: Some(pace),
        };
        let mut samples = Vec::new();
        for number in 1..=Self::SOAK_SAMPLES {
            self.stage("soaking");
            load.run(node.address, plan).await?;
            let files = walkdir::WalkDir::new(scratch.folder.objects()).into_iter();
            let bytes: u64 = files
                .filter_map(|file| Some(file.ok()?.metadata().ok()?.len()))
                .sum();
            samples.push(Sample {
                seconds: (part * number).as_secs(),
                api_mib: node.memory_mib("VmRSS"),
                worker_mib: worker.memory_mib("VmRSS"),
                database_mib: db::bench::size(&scratch.backend.db).await? as f64 / MIB,
                objects_mib: bytes as f64 / MIB,
            });
        }
        node.stop().await?;
        worker.stop().await?;
        Ok(Soak {
            cycles_per_second: pace,
            samples,
        })
    }
}

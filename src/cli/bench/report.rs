//! What `stockade bench` prints.

use serde::Serialize;

use crate::{
    cli::output,
    measure::bench::{
        comparison::Comparison,
        costs::Costs,
        faults::Faults,
        render::Rendering,
        serving::{Cycles, Serving},
        soak::Soak,
        stress::Stress,
        sustained::Sustained,
    },
};

#[derive(Default, Serialize)]
pub struct Report {
    pub cores: usize,
    pub render: Vec<Rendering>,
    pub serve: Option<Serving>,
    pub managed: Option<Cycles>,
    pub sustained: Vec<Sustained>,
    pub faults: Option<Faults>,
    pub stress: Option<Stress>,
    pub soak: Option<Soak>,
    pub comparisons: Vec<Comparison>,
    pub costs: Vec<Costs>,
}

impl Report {
    pub fn text(&self) -> String {
        let sections = [
            (!self.render.is_empty()).then(|| render_table(&self.render)),
            self.serve.as_ref().map(|serve| self.serving_table(serve)),
            self.managed.as_ref().map(managed_table),
            (!self.sustained.is_empty()).then(|| sustained_table(&self.sustained)),
            self.faults.as_ref().map(faults_table),
            self.soak.as_ref().map(soak_table),
            (!self.comparisons.is_empty()).then(|| comparison_table(&self.comparisons)),
            (!self.costs.is_empty()).then(|| costs_table(&self.costs)),
        ];
        sections
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join("\n")
    }

    fn serving_table(&self, serve: &Serving) -> String {
        let rate = |per_second: f64| format!("{per_second:.0}/s");
        let mut rows = vec![
            ("Refill", rate(serve.refill_per_second)),
            ("Challenge and image", rate(serve.pairs_per_second)),
            (
                "Whole cycle, with answer and siteverify",
                rate(serve.cycles_per_second),
            ),
        ];
        if let Some(stress) = &self.stress {
            let time = |milliseconds: f64| format!("{milliseconds:.2} ms");
            rows.extend([
                (
                    "Whole cycle, small buffer",
                    rate(stress.cycles_per_second_with_small_buffer),
                ),
                (
                    "Whole cycle, large buffer",
                    rate(stress.cycles_per_second_with_large_buffer),
                ),
                (
                    "Whole cycle, no open transaction",
                    rate(stress.cycles_per_second_without_open_transaction),
                ),
                (
                    "Whole cycle, open transaction",
                    rate(stress.cycles_per_second_with_open_transaction),
                ),
                (
                    "p99 hand-out, worker resting",
                    time(stress.p99_milliseconds_worker_resting),
                ),
                (
                    "p99 hand-out, worker refilling",
                    time(stress.p99_milliseconds_worker_refilling),
                ),
            ]);
        }
        let peak = self.stress.as_ref().and_then(|stress| stress.api_peak_mib);
        rows.push((
            "API node's peak memory",
            mib(peak.into_iter().chain(serve.api_peak_mib).reduce(f64::max)),
        ));
        let size = self.stress.as_ref().map_or("", |_| " AT 240x180");
        let heading = format!("FLIP{size}, {} CORES", self.cores);
        output::table(
            [&heading, ""],
            rows.into_iter()
                .map(|(work, value)| [work.to_owned(), value]),
        )
    }
}

fn mib(size: Option<f64>) -> String {
    size.map_or("unknown".to_owned(), |size| format!("{size:.0} MiB"))
}

fn managed_table(managed: &Cycles) -> String {
    let rows = [
        [
            "Refill".to_owned(),
            format!("{:.0}/s", managed.refill_per_second),
        ],
        [
            "Whole cycle".to_owned(),
            format!("{:.0}/s", managed.cycles_per_second),
        ],
    ];
    output::table(["MANAGED", ""], rows)
}

fn sustained_table(runs: &[Sustained]) -> String {
    let row = |run: &Sustained| {
        [
            format!("{} for {:.0} s", run.kind, run.seconds),
            format!("{:.0}/s", run.cycles_per_second),
            format!("{} to {}", run.first_level, run.last_level),
            format!("{} to {}", run.lowest_level, run.highest_level),
        ]
    };
    output::table(
        ["SUSTAINED", "WHOLE CYCLES", "LEVEL, FIRST TO LAST", "RANGE"],
        runs.iter().map(row),
    )
}

fn faults_table(run: &Faults) -> String {
    let outcomes = [
        ("Operations", run.outcomes.operations),
        ("Requests sent again", run.outcomes.retries),
        ("Passes", run.outcomes.passes),
        (
            "Answers whose reply was cut off",
            run.outcomes.answers_cut_off,
        ),
        ("Double uses", run.outcomes.double_uses),
        ("Losses", run.outcomes.losses),
    ];
    let rows = run.faults.clone().into_iter().chain(outcomes);
    let heading = format!("FAULTS, FOR {:.0} S", run.seconds);
    output::table(
        [&heading, ""],
        rows.map(|(name, count)| [name.to_owned(), count.to_string()]),
    )
}

fn render_table(cases: &[Rendering]) -> String {
    let row = |case: &Rendering| {
        let settings = case
            .settings
            .iter()
            .map(|(key, value)| format!(" {key}={value}"));
        [
            case.kind.to_owned() + &settings.collect::<String>(),
            format!("{:.2} ms", case.milliseconds),
            format!("{:.0}/s", case.per_second),
            format!("{:.1} kB", case.mean_bytes as f64 / 1000.0),
        ]
    };
    output::table(
        ["RENDER, ONE CORE", "TIME", "RATE", "SIZE"],
        cases.iter().map(row),
    )
}

fn soak_table(soak: &Soak) -> String {
    let rows = soak.samples.iter().map(|sample| {
        [
            format!("{} s", sample.seconds),
            mib(sample.api_mib),
            mib(sample.worker_mib),
            mib(Some(sample.database_mib)),
            mib(Some(sample.objects_mib)),
        ]
    });
    let heading = format!("SOAK AT {}/s", soak.cycles_per_second);
    output::table(
        [&heading, "API NODE", "WORKER", "DATABASE", "OBJECTS"],
        rows,
    )
}

fn comparison_table(comparisons: &[Comparison]) -> String {
    let row = |one: &Comparison| {
        let figure = |value: f64| match one.unit {
            "/s" => format!("{value:.0}/s"),
            unit => format!("{value:.2} {unit}"),
        };
        [
            one.work.to_owned(),
            figure(one.subject),
            figure(one.baseline),
            format!("{:.2}", one.ratio),
        ]
    };
    output::table(
        ["IN TURNS", "MEASURED", "BASELINE", "RATIO"],
        comparisons.iter().map(row),
    )
}

fn costs_table(kinds: &[Costs]) -> String {
    let rows = kinds.iter().flat_map(|costs| {
        let stored = format!(
            "{:.0} B of rows, {:.0} B of objects",
            costs.database_bytes, costs.object_bytes
        );
        let stages = [
            ("Making", &costs.making, stored),
            ("Serving", &costs.serving, String::new()),
            ("Sweeping", &costs.sweeping, String::new()),
        ];
        stages.map(|(stage, cost, stored)| {
            [
                format!("{stage} {}", costs.kind),
                format!("{:.0} us", cost.stockade_microseconds),
                format!("{:.0} us", cost.postgresql_microseconds),
                format!("{:.0} B", cost.log_bytes),
                stored,
            ]
        })
    });
    output::table(
        [
            "ONE ENTRY",
            "STOCKADE CPU",
            "POSTGRESQL CPU",
            "WAL",
            "STORED",
        ],
        rows,
    )
}

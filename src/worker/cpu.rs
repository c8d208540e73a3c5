//! How much of the machine's or the container's CPU other programs are using.
//!
//! The kernel's own pressure figures would not do, since they count the worker's rendering too.
//! Without Linux's /proc there is no reading, and so never any pressure.

use std::{
    collections::VecDeque,
    fs::read_to_string,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use nix::sys::resource::UsageWho;

use super::sizing::trial::cpu_seconds;

/// A load that has not lasted this long is no reason to rest.
const SPAN: Duration = Duration::from_secs(10);
/// The unit of /proc/stat on every architecture that Rust and Linux share.
const TICKS_PER_SECOND: f64 = 100.0;

/// Running totals, in CPU seconds.
#[derive(Debug, Clone, Copy)]
struct Reading {
    at: Instant,
    own: f64,
    /// Used, and used plus idle.
    machine: Option<(f64, f64)>,
    /// Used, and the limit in cores.
    container: Option<(f64, f64)>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CpuLoad {
    pub percent: f64,
    /// "machine" or "container".
    pub of: &'static str,
}

#[derive(Default)]
pub struct Gauge(VecDeque<Reading>);

impl Gauge {
    /// Call it about once a second.
    pub fn read(&mut self) -> Option<CpuLoad> {
        let root = Path::new("/");
        self.add(Reading {
            at: Instant::now(),
            own: cpu_seconds(UsageWho::RUSAGE_SELF)?,
            machine: machine(root),
            container: container(root),
        })
    }

    fn add(&mut self, now: Reading) -> Option<CpuLoad> {
        self.0.push_back(now);
        while self.0.get(1).is_some_and(|next| now.at - next.at >= SPAN) {
            self.0.pop_front();
        }
        let then = self.0.front().filter(|then| now.at - then.at >= SPAN)?;
        let load = |of, used: f64, capacity: f64| CpuLoad {
            percent: (100.0 * (used - (now.own - then.own)) / capacity.max(1e-3)).clamp(0.0, 100.0),
            of,
        };
        let machine = (now.machine.zip(then.machine))
            .map(|(now, then)| load("machine", now.0 - then.0, now.1 - then.1));
        let seconds = (now.at - then.at).as_secs_f64();
        let container = (now.container.zip(then.container))
            .map(|((now, cores), (then, _))| load("container", now - then, cores * seconds));
        (machine.into_iter().chain(container)).max_by(|a, b| a.percent.total_cmp(&b.percent))
    }
}

fn machine(root: &Path) -> Option<(f64, f64)> {
    let stat = read_to_string(root.join("proc/stat")).ok()?;
    let ticks = stat.lines().next()?.split_whitespace().skip(1).take(8);
    let seconds = ticks.map(|ticks| Some(ticks.parse::<f64>().ok()? / TICKS_PER_SECOND));
    let seconds = seconds.collect::<Option<Vec<_>>>()?;
    let &[_user, _nice, _system, idle, waiting, ..] = &seconds[..] else {
        return None;
    };
    let total: f64 = seconds.iter().sum();
    Some((total - idle - waiting, total))
}

/// The nearest control group with a CPU limit, under cgroup v2 or else v1.
fn container(root: &Path) -> Option<(f64, f64)> {
    let mount = root.join("sys/fs/cgroup");
    let groups = read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
    let own = groups.lines().find_map(|line| line.strip_prefix("0::/"));
    let numbers = |file: PathBuf| -> Option<Vec<f64>> {
        let text = read_to_string(file).ok()?;
        Some(text.split_whitespace().flat_map(str::parse).collect())
    };
    let unified = Path::new(own.unwrap_or_default())
        .ancestors()
        .find_map(|group| {
            let folder = mount.join(group);
            // With no limit, the quota is the word "max". The first figure of cpu.stat is usage_usec.
            let [quota, period] = numbers(folder.join("cpu.max"))?[..] else {
                return None;
            };
            Some((
                numbers(folder.join("cpu.stat"))?.first()? / 1e6,
                quota / period,
            ))
        });
    unified.or_else(|| {
        let number = |file| {
            numbers(mount.join(file))?
                .pop()
                .filter(|value| *value > 0.0)
        };
        let cores = number("cpu/cpu.cfs_quota_us")? / number("cpu/cpu.cfs_period_us")?;
        Some((number("cpuacct/cpuacct.usage")? / 1e9, cores))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The load after `seconds` on four cores, with these cores in use.
    fn load(seconds: u64, own: f64, others: f64, container: Option<(f64, f64)>) -> Option<CpuLoad> {
        let (mut gauge, start) = (Gauge::default(), Instant::now());
        let loads = (0..=seconds).map(|second| {
            let time = second as f64;
            gauge.add(Reading {
                at: start + Duration::from_secs(second),
                own: own * time,
                machine: Some(((own + others) * time, 4.0 * time)),
                container: container.map(|(used, limit)| (used * time, limit)),
            })
        });
        loads.collect::<Vec<_>>().pop()?
    }

    fn files(files: &[(&str, &str)]) -> tempfile::TempDir {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in files {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        root
    }

    #[test]
    fn only_a_lasting_load_from_other_programs_counts() {
        assert_eq!(load(9, 0.0, 4.0, None), None);
        assert_eq!(load(30, 4.0, 0.0, None).unwrap().percent, 0.0);
        assert_eq!(load(30, 1.0, 3.0, None).unwrap().percent, 75.0);
    }

    #[test]
    fn a_full_container_on_an_empty_machine_is_loaded() {
        let CpuLoad { percent, of } = load(30, 0.25, 0.75, Some((1.0, 1.0))).unwrap();
        assert_eq!((percent, of), (75.0, "container"));
    }

    #[test]
    fn the_machine_is_in_use_when_it_is_neither_idle_nor_waiting() {
        let root = files(&[("proc/stat", "cpu  100 200 300 400 500 0 0 0 7 7\ncpu0 1")]);
        assert_eq!(machine(root.path()), Some((6.0, 15.0)));
    }

    #[test]
    fn the_limit_is_found_under_either_kind_of_control_group() {
        let unified = files(&[
            ("proc/self/cgroup", "0::/pod/worker\n"),
            ("sys/fs/cgroup/pod/worker/cpu.max", "max 100000\n"),
            ("sys/fs/cgroup/pod/cpu.max", "150000 100000\n"),
            (
                "sys/fs/cgroup/pod/cpu.stat",
                "usage_usec 7000000\nuser_usec 1\n",
            ),
        ]);
        assert_eq!(container(unified.path()), Some((7.0, 1.5)));
        for (quota, expected) in [("50000", Some((7.0, 0.5))), ("-1", None)] {
            let legacy = files(&[
                ("sys/fs/cgroup/cpu/cpu.cfs_quota_us", quota),
                ("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000"),
                ("sys/fs/cgroup/cpuacct/cpuacct.usage", "7000000000"),
            ]);
            assert_eq!(container(legacy.path()), expected);
        }
    }
}

//! The CPU time of other processes, from Linux's `/proc`.

use std::{fs, time::Duration};

use anyhow::{Context, Result};

/// The unit of the times in `/proc`, whatever the kernel's own tick is.
const TICK: Duration = Duration::from_millis(10);

#[derive(Debug, PartialEq)]
struct Stat {
    parent: i32,
    own: Duration,
    ended_children: Duration,
}

impl Stat {
    fn read(process: &str) -> Result<Self> {
        let text = fs::read_to_string(format!("/proc/{process}/stat")).ok();
        (text.as_deref().and_then(Self::parse)).context("measuring CPU time needs Linux's /proc")
    }

    /// The fields are counted from the end of the program's name, which may hold any character.
    fn parse(text: &str) -> Option<Self> {
        let fields: Vec<&str> = text.rsplit_once(')')?.1.split_whitespace().collect();
        let time = |at: usize| Some(TICK * fields.get(at)?.parse::<u32>().ok()?);
        Some(Self {
            parent: fields.get(1)?.parse().ok()?,
            own: time(11)? + time(12)?,
            ended_children: time(13)? + time(14)?,
        })
    }
}

/// Of the processes that this one has started and waited for.
pub fn of_ended_children() -> Result<Duration> {
    Ok(Stat::read("self")?.ended_children)
}

/// Of the parent of `member` and all of its children, ended ones included.
pub fn of_family(member: i32) -> Result<Duration> {
    let parent = Stat::read(&member.to_string())?.parent;
    let names =
        fs::read_dir("/proc")?.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let stats = names.filter_map(|name| Stat::read(&name).ok());
    let children = stats.filter(|stat| stat.parent == parent);
    let running: Duration = children.map(|stat| stat.own).sum();
    let parent = Stat::read(&parent.to_string())?;
    Ok(running + parent.own + parent.ended_children)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_after_a_name_with_spaces_and_brackets() {
        let line = "42 (a) b (c) S 7 42 42 0 -1 4194304 90 80 1 2 300 20 5 1 20 0 1 0 999";
        let expected = Stat {
            parent: 7,
            own: Duration::from_millis(3200),
            ended_children: Duration::from_millis(60),
        };
        assert_eq!(Stat::parse(line), Some(expected));
        assert_eq!(Stat::parse("42 (a) S 7"), None);
    }
}

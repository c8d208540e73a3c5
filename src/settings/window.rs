//! The times of day in which the worker may fill pools to their targets.

use std::fmt;

use chrono::{NaiveTime, Timelike};
use serde::{Deserialize, Deserializer, de::Error};

use super::values;

const DAY: u32 = 24 * 60;

/// Minutes after midnight. It runs over midnight when it closes before it opens.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Window {
    opens: u32,
    closes: u32,
}

impl Window {
    pub fn parse(text: &str) -> Result<Self, String> {
        let minute = |time: &str| match time.trim() {
            "24:00" => Some(DAY),
            time => NaiveTime::parse_from_str(time, "%H:%M").ok().map(minute_of),
        };
        let window = text.split_once('-').and_then(|(opens, closes)| {
            Some(Self {
                opens: minute(opens)? % DAY,
                closes: minute(closes)?,
            })
        });
        window
            .filter(|window| window.opens != window.closes)
            .ok_or_else(|| format!("{text:?} is not two different times of day, like 22:00-06:00"))
    }

    pub fn contains(self, time: NaiveTime) -> bool {
        let minute = minute_of(time);
        if self.opens < self.closes {
            (self.opens..self.closes).contains(&minute)
        } else {
            !(self.closes..self.opens).contains(&minute)
        }
    }
}

fn minute_of(time: NaiveTime) -> u32 {
    time.num_seconds_from_midnight() / 60
}

impl fmt::Display for Window {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let clock = |minute: u32| format!("{:02}:{:02}", minute / 60, minute % 60);
        write!(out, "{}-{}", clock(self.opens), clock(self.closes))
    }
}

pub fn list<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Window>, D::Error> {
    let parse = |text: &String| Window::parse(text).map_err(D::Error::custom);
    values::list::<D, String>(from)?.iter().map(parse).collect()
}

pub fn zone<'de, D: Deserializer<'de>>(from: D) -> Result<chrono_tz::Tz, D::Error> {
    let text = String::deserialize(from)?;
    text.trim().parse().map_err(|_| {
        D::Error::custom(format!(
            "{text:?} is not a time zone; write it like UTC or Europe/Berlin"
        ))
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn holds(window: &str, time: &str) -> bool {
        Window::parse(window)
            .unwrap()
            .contains(time.parse().unwrap())
    }

    #[test]
    fn a_window_includes_its_start_and_may_run_over_midnight() {
        assert!(holds("22:00-06:00", "22:00:00") && holds("22:00-06:00", "05:59:59"));
        assert!(!holds("22:00-06:00", "06:00:00") && !holds("22:00-06:00", "21:59:59"));
        assert!(holds("9:30 - 17:00", "12:00:00") && !holds("9:30 - 17:00", "17:00:00"));
        assert!(holds("00:00-24:00", "23:59:59") && holds("00:00-24:00", "00:00:00"));
    }

    #[test]
    fn what_is_not_a_window_is_refused() {
        for text in ["", "night", "22:00", "25:00-06:00", "10:00-10:00", "1-2"] {
            assert!(Window::parse(text).unwrap_err().contains("22:00-06:00"));
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_window_and_its_reverse_divide_the_day(opens in 0..DAY, length in 1..DAY, second in 0..86_400u32) {
            let closes = (opens + length) % DAY;
            let (window, reverse) = (Window { opens, closes }, Window { opens: closes, closes: opens });
            let time = NaiveTime::from_num_seconds_from_midnight_opt(second, 0).unwrap();
            prop_assert_ne!(window.contains(time), reverse.contains(time));
            prop_assert_eq!(Window::parse(&window.to_string()), Ok(window));
        }
    }
}

//! Cron schedules in a time zone.

use chrono::{DateTime, Timelike, Utc};
use chrono_tz::Tz;
use croner::parser::{CronParser, FixedTimeRule, Seconds, Year};

#[derive(Debug, Clone)]
pub struct CronSchedule {
    cron: croner::Cron,
    zone: Tz,
}

impl CronSchedule {
    /// Five fields, or six with seconds first.
    pub fn new(expression: &str, zone: Tz) -> Result<Self, String> {
        // As in Vixie cron, `30 2,14 * * *` names times of day, which a clock change neither skips
        // nor repeats, while `*/15 * * * *` keeps its pace.
        let parser = CronParser::builder()
            .seconds(Seconds::Optional)
            .year(Year::Disallowed)
            .sloppy_ranges(true)
            .fixed_time_rule(FixedTimeRule::NoWildcard)
            .build();
        let cron = parser.parse(expression).map_err(|cause| {
            format!(
                "{expression:?} is not a cron expression of 5 or 6 fields, such as \"0 3 * * *\": {cause}"
            )
        })?;
        let schedule = Self { cron, zone };
        match schedule.next_after(DateTime::UNIX_EPOCH) {
            Some(_) => Ok(schedule),
            None => Err(format!("{expression:?} names a date that never comes")),
        }
    }

    pub fn run_after(&self, time: DateTime<Utc>) -> anyhow::Result<DateTime<Utc>> {
        let next = self.next_after(time);
        next.ok_or_else(|| anyhow::anyhow!("the schedule {self} has no run after {time}"))
    }

    fn next_after(&self, time: DateTime<Utc>) -> Option<DateTime<Utc>> {
        let time = time.with_nanosecond(0)?.with_timezone(&self.zone);
        let next = self.cron.find_next_occurrence(&time, false).ok()?;
        Some(next.to_utc())
    }
}

impl std::fmt::Display for CronSchedule {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} ({})", self.cron.as_str(), self.zone)
    }
}

#[cfg(test)]
mod tests {
    use chrono_tz::{America::New_York, Europe::Berlin, UTC};

    use super::*;

    /// The next three runs, in UTC.
    fn runs(expression: &str, zone: Tz, after: &str) -> String {
        let schedule = CronSchedule::new(expression, zone).unwrap();
        let times = std::iter::successors(after.parse().ok(), |time| schedule.next_after(*time));
        let times = times.skip(1).map(|time| time.format("%d %T").to_string());
        times.take(3).collect::<Vec<_>>().join(", ")
    }

    #[test]
    fn a_sixth_field_gives_the_seconds() {
        let after = "2027-01-01T00:00:00.5Z";
        assert_eq!(
            runs("*/20 * * * *", UTC, after),
            "01 00:20:00, 01 00:40:00, 01 01:00:00"
        );
        assert_eq!(
            runs("*/20 * * * * *", UTC, after),
            "01 00:00:20, 01 00:00:40, 01 00:01:00"
        );
    }

    #[test]
    fn either_the_day_of_the_month_or_the_weekday_is_enough() {
        let fridays_and_the_13th = runs("0 0 13 * FRI", UTC, "2027-01-02T00:00:00Z");
        assert_eq!(
            fridays_and_the_13th,
            "08 00:00:00, 13 00:00:00, 15 00:00:00"
        );
    }

    #[test]
    fn a_time_that_the_clocks_skip_runs_as_soon_as_they_have() {
        let spring = runs("30 2 * * *", Berlin, "2027-03-27T00:00:00Z");
        assert_eq!(spring, "27 01:30:00, 28 01:00:00, 29 00:30:00");
    }

    #[test]
    fn a_time_that_the_clocks_repeat_runs_once() {
        let autumn = runs("30 1,13 * * *", New_York, "2027-11-07T00:00:00Z");
        assert_eq!(autumn, "07 05:30:00, 07 18:30:00, 08 06:30:00");
    }

    #[test]
    fn an_hourly_schedule_keeps_its_pace_across_a_change() {
        let autumn = runs("0 * * * *", New_York, "2027-11-07T04:30:00Z");
        assert_eq!(autumn, "07 05:00:00, 07 06:00:00, 07 07:00:00");
    }

    #[test]
    fn malformed_and_impossible_schedules_are_refused() {
        for expression in [
            "",
            "daily",
            "* * * *",
            "61 * * * *",
            "0 0 0 * * * 2030",
            "0 0 30 2 *",
        ] {
            assert!(CronSchedule::new(expression, UTC).is_err(), "{expression}");
        }
    }
}

//! Registers figures that are read at the time of a scrape.

use std::sync::atomic::AtomicU64;

use prometheus_client::{
    metrics::{counter::Counter, family::Family, gauge::Gauge},
    registry::Registry,
};

pub type Labels = Vec<(&'static str, String)>;

pub fn label(name: &'static str, value: &str) -> Labels {
    vec![(name, value.to_owned())]
}

pub fn flag(set: bool) -> f64 {
    u8::from(set).into()
}

/// `name` gets `_total` added.
pub fn counters(
    registry: &mut Registry,
    name: &str,
    help: &str,
    totals: impl IntoIterator<Item = (Labels, f64)>,
) {
    let family = Family::<Labels, Counter<f64, AtomicU64>>::default();
    for (labels, total) in totals {
        family.get_or_create(&labels).inc_by(total);
    }
    registry.register(name, help, family);
}

pub fn gauges(
    registry: &mut Registry,
    name: &str,
    help: &str,
    levels: impl IntoIterator<Item = (Labels, f64)>,
) {
    let family = Family::<Labels, Gauge<f64, AtomicU64>>::default();
    for (labels, level) in levels {
        family.get_or_create(&labels).set(level);
    }
    registry.register(name, help, family);
}

/// A series with no labels, or none for a figure that this system does not give.
pub fn unlabelled(value: impl Into<Option<f64>>) -> Option<(Labels, f64)> {
    Some((Labels::new(), value.into()?))
}

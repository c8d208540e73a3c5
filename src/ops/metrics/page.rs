//! One scrape's figures, in Prometheus's text format.

use std::fmt;

use prometheus_client::{
    collector::Collector,
    encoding::{DescriptorEncoder, NoLabelSet, prometheus_text},
    metrics::MetricType,
    registry::Registry,
};

pub type Labels = Vec<(&'static str, String)>;

#[derive(Debug)]
pub enum Value {
    Counter(f64),
    Gauge(f64),
    /// The sum, and each bucket's upper bound and own count.
    Histogram(f64, Vec<(f64, u64)>),
}

#[derive(Debug)]
struct Family {
    name: &'static str,
    help: &'static str,
    samples: Vec<(Labels, Value)>,
}

#[derive(Debug, Default)]
pub struct Page(Vec<Family>);

impl Page {
    /// A counter's `name` gets `_total` added.
    pub fn add(
        &mut self,
        name: &'static str,
        help: &'static str,
        labels: &[(&'static str, &str)],
        value: Value,
    ) {
        let labels = labels
            .iter()
            .map(|(label, text)| (*label, text.to_string()));
        let sample = (labels.collect(), value);
        match self.0.iter_mut().find(|family| family.name == name) {
            Some(family) => family.samples.push(sample),
            None => self.0.push(Family {
                name,
                help,
                samples: vec![sample],
            }),
        }
    }

    pub fn into_text(self) -> String {
        let (mut registry, mut text) = (Registry::default(), String::new());
        registry.register_collector(Box::new(self));
        prometheus_text::encode(&mut text, &registry).expect("a String takes any text");
        text
    }
}

impl Collector for Page {
    fn encode(&self, mut encoder: DescriptorEncoder) -> fmt::Result {
        for family in &self.0 {
            let sort = match family.samples[0].1 {
                Value::Counter(_) => MetricType::Counter,
                Value::Gauge(_) => MetricType::Gauge,
                Value::Histogram(..) => MetricType::Histogram,
            };
            let mut encoder = encoder.encode_descriptor(family.name, family.help, None, sort)?;
            for (labels, value) in &family.samples {
                let mut encoder = encoder.encode_family(labels)?;
                match value {
                    Value::Counter(total) => {
                        encoder.encode_counter::<NoLabelSet, _, u64>(total, None)
                    }
                    Value::Gauge(level) => encoder.encode_gauge(level),
                    Value::Histogram(sum, buckets) => {
                        let count = buckets.iter().map(|(_, count)| count).sum();
                        encoder.encode_histogram::<NoLabelSet>(*sum, count, buckets, None)
                    }
                }?;
            }
        }
        Ok(())
    }
}

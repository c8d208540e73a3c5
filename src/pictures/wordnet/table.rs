//! The part of WordNet that the starter set needs, embedded so that nothing has to be installed.

use crate::kinds::meaning::lexicon::{Sense, Taxonomy};

pub const TABLE: &str = include_str!("../../../assets/wordnet.csv");

pub fn read() -> Taxonomy {
    let mut reader = csv::ReaderBuilder::new()
        .comment(Some(b'#'))
        .from_reader(TABLE.as_bytes());
    let mut taxonomy = Taxonomy::default();
    for row in reader.deserialize() {
        let (number, frequency, hypernyms, names): (u32, u32, String, String) =
            row.expect("a test reads the embedded table");
        let hypernyms = hypernyms.split('|').filter_map(|text| text.parse().ok());
        taxonomy.senses.push(Sense {
            frequency,
            hypernyms: hypernyms.collect(),
        });
        let names = names.split_terminator('|');
        taxonomy
            .names
            .extend(names.map(|name| (name.into(), number)));
    }
    taxonomy
}

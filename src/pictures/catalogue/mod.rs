//! Reads the catalogue in `assets/`, which `assets/README.md` describes.

mod style;

use serde::{Deserialize, de::DeserializeOwned};
pub use style::Style;

use crate::kinds::deck::Tags;

pub struct Catalogue {
    pub concepts: Vec<Concept>,
    pub subjects: Vec<Subject>,
    pub relations: Vec<Relation>,
}

#[derive(Deserialize)]
pub struct Concept {
    pub code: String,
    pub labels: String,
    pub sense: String,
    pub upright: String,
    pub themes: String,
}

#[derive(Deserialize)]
pub struct Subject {
    pub subject: String,
    pub sense: String,
    pub synonyms: String,
}

#[derive(Deserialize)]
pub struct Relation {
    pub label: String,
    pub related: String,
}

impl Catalogue {
    pub fn read() -> Self {
        Self {
            concepts: rows(include_str!("../../../assets/catalogue.csv")),
            subjects: rows(include_str!("../../../assets/subjects.csv")),
            relations: rows(include_str!("../../../assets/relations.csv")),
        }
    }

    pub fn tags(&self, concept: &Concept, style: Style) -> Tags {
        let mut labels: Vec<&str> = list(&concept.labels).collect();
        for subject in &self.subjects {
            if labels.contains(&subject.subject.as_str()) {
                labels.extend(list(&subject.synonyms));
            }
        }
        let name = concept.name();
        let relations = self.relations.iter().filter(|row| row.label == name);
        let related = relations.map(|row| row.related.as_str());
        Tags {
            labels: labels.into_iter().map(String::from).collect(),
            upright: concept.upright == "both" || concept.upright == style.name(),
            related: related
                .chain(list(&concept.themes))
                .map(String::from)
                .collect(),
            sense: Some(concept.sense.clone()),
            cutout: true,
            style: style.name().to_owned(),
            ..Tags::default()
        }
    }

    /// Every label with its WordNet sense.
    pub fn senses(&self) -> impl Iterator<Item = (&str, &str)> {
        let names = self.concepts.iter().map(|row| (row.name(), &*row.sense));
        let subjects = self.subjects.iter().flat_map(|row| {
            let words = list(&row.subject).chain(list(&row.synonyms));
            words.map(|word| (word, &*row.sense))
        });
        names.chain(subjects)
    }
}

impl Concept {
    pub fn name(&self) -> &str {
        list(&self.labels).next().unwrap_or_default()
    }
}

pub fn list(cell: &str) -> impl Iterator<Item = &str> {
    cell.split_terminator('|')
}

fn rows<T: DeserializeOwned>(text: &str) -> Vec<T> {
    let rows: Result<_, _> = csv::Reader::from_reader(text.as_bytes())
        .deserialize()
        .collect();
    rows.expect("a test reads the embedded catalogue")
}

//! The files that give pictures their tags: the manifest, read as spreadsheets really save it, and
//! the label files that picture sets come with.

mod coco;
mod format;
mod json;
mod metadata;
#[cfg(test)]
mod set_tests;
mod table;
#[cfg(test)]
mod tests;
mod write;

use std::collections::{HashMap, hash_map::Entry};

pub use format::Format;
use table::{Column, Layout, Table};
use unicode_normalization::UnicodeNormalization;
pub use write::{Writer, is_export};

/// What `library export` writes, and what `library import` looks for when given no manifest.
pub const FILE_NAME: &str = "manifest.csv";
/// About 300,000 rows, whose tags then take 150 MiB.
const LARGEST: u64 = 32 << 20;
/// A visitor may have to type a label.
const LONGEST_LABEL: usize = 100;
const MOST_LABELS: usize = 100;
/// As many as the library holds. This and the next hold for all of a set's label files together.
pub const MOST_ROWS: usize = 400_000;
/// With the most rows, these take about the memory that the import sets aside for them.
pub const MOST_LABELS_IN_ALL: usize = 2_000_000;

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct ManifestError {
    line: u64,
    cause: String,
}

/// What the manifest says about one file. An empty `upright` cell leaves it to the flag.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Row {
    pub labels: Vec<String>,
    pub upright: Option<bool>,
    pub related: Vec<String>,
    pub sense: Option<String>,
}

#[derive(Debug)]
struct Listing {
    line: u64,
    row: Row,
    found: bool,
}

#[derive(Debug, Default)]
pub struct TagManifest {
    /// By tidied path.
    listings: HashMap<String, Listing>,
    /// A lower-case path's spelling, or `None` when several are listed.
    spellings: HashMap<String, Option<String>>,
    labels: usize,
}

impl TagManifest {
    pub fn parse(bytes: &[u8]) -> Result<Self, ManifestError> {
        let mut manifest = Self::default();
        Table::each_row(bytes, &Layout::MANIFEST, |line, cell| {
            let row = Row {
                labels: labels(&cell(Column::Labels))?,
                upright: yes_or_no(&cell(Column::Upright))?,
                related: labels(&cell(Column::Related))?,
                sense: Some(cell(Column::Sense)).filter(|sense| !sense.is_empty()),
            };
            manifest.add(line, tidy_path(&cell(Column::File)), row)
        })?;
        Ok(manifest)
    }

    pub fn rows(&self) -> usize {
        self.listings.len()
    }

    /// How many labels its rows have in all.
    pub fn labels(&self) -> usize {
        self.labels
    }

    /// Picture sets may give a file one row for each of its labels.
    fn merge(&mut self, line: u64, path: &str, row: Row) -> Result<(), String> {
        let path = tidy_path(path.trim());
        if path.is_empty() {
            return Err("`file_name` is empty".into());
        }
        if let Some(Listing { row: earlier, .. }) = self.listings.get_mut(&path) {
            let all = labels(&[earlier.labels.join("|"), row.labels.join("|")].join("|"))?;
            self.labels += all.len().saturating_sub(earlier.labels.len());
            earlier.labels = all;
        } else {
            self.add(line, path, row)?;
        }
        if self.rows() > MOST_ROWS || self.labels > MOST_LABELS_IN_ALL {
            return Err(format!(
                "there are over {MOST_ROWS} files or {MOST_LABELS_IN_ALL} labels; split the set"
            ));
        }
        Ok(())
    }

    fn add(&mut self, line: u64, path: String, row: Row) -> Result<(), String> {
        if path.is_empty() {
            return Err("the `file` cell is empty".into());
        }
        match self.listings.entry(path) {
            Entry::Occupied(earlier) if earlier.get().row != row => Err(format!(
                "{:?} is also on line {}, with other tags; keep one row, and join labels with |",
                earlier.key(),
                earlier.get().line
            )),
            Entry::Occupied(_) => Ok(()),
            Entry::Vacant(place) => {
                (self.spellings.entry(place.key().to_lowercase()))
                    .and_modify(|spelling| *spelling = None)
                    .or_insert_with(|| Some(place.key().clone()));
                self.labels += row.labels.len();
                let found = false;
                place.insert(Listing { line, row, found });
                Ok(())
            }
        }
    }

    /// The row for a file that goes by any of `paths`, best first. Case counts only when it must,
    /// because the manifest may come from a system that ignores it.
    pub fn claim(&mut self, paths: &[String]) -> Option<Row> {
        if self.listings.is_empty() {
            return None;
        }
        let paths: Vec<String> = paths.iter().map(|path| tidy_path(path)).collect();
        let respelt = |path: &String| self.spellings.get(&path.to_lowercase())?.as_ref();
        let exact = paths.iter().find(|path| self.listings.contains_key(*path));
        let path = exact.or_else(|| paths.iter().find_map(respelt))?;
        let listing = self.listings.get_mut(path)?;
        listing.found = true;
        Some(listing.row.clone())
    }

    /// The line and path of each row that no file claimed, in order.
    pub fn unclaimed(self) -> Vec<(u64, String)> {
        let listings = self.listings.into_iter().filter(|(_, row)| !row.found);
        let mut missing: Vec<_> = listings.map(|(path, row)| (row.line, path)).collect();
        missing.sort();
        missing
    }
}

/// One spelling for Windows's backslashes and macOS's decomposed accents.
fn tidy_path(path: &str) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/").nfc().collect()
}

/// Splits at `|`, and drops stray spaces, control characters and repeats.
pub fn labels(text: &str) -> Result<Vec<String>, String> {
    let mut labels: Vec<String> = Vec::new();
    for label in text.split('|') {
        let words = label.split(|c: char| c.is_whitespace() || c.is_control());
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        let label: String = words.join(" ").nfc().collect();
        if label.chars().count() > LONGEST_LABEL {
            return Err(format!("a label is over {LONGEST_LABEL} characters long"));
        }
        if !label.is_empty() && !labels.contains(&label) {
            labels.push(label);
        }
        if labels.len() > MOST_LABELS {
            return Err(format!("there are over {MOST_LABELS} labels"));
        }
    }
    Ok(labels)
}

/// Makes labels of names. A number is the id of a class, and would mean nothing to a visitor.
fn class_names(names: &[String]) -> Result<Vec<String>, String> {
    let is_number = |name: &str| {
        name.contains(|c: char| c.is_ascii_digit())
            && name
                .split_whitespace()
                .all(|word| word.parse::<f64>().is_ok())
    };
    let names: Vec<&str> = names
        .iter()
        .map(String::as_str)
        .filter(|name| !is_number(name))
        .collect();
    labels(&names.join("|"))
}

/// Spreadsheets write booleans in their own language.
fn yes_or_no(text: &str) -> Result<Option<bool>, String> {
    match text.to_lowercase().as_str() {
        "" => Ok(None),
        "yes" | "y" | "true" | "t" | "1" | "1.0" | "1,0" | "x" | "on" | "ja" | "oui" | "sí"
        | "wahr" | "vrai" | "verdadero" | "vero" | "waar" | "verdadeiro" => Ok(Some(true)),
        "no" | "n" | "false" | "f" | "0" | "0.0" | "0,0" | "off" | "nein" | "non" | "nee"
        | "falsch" | "faux" | "falso" | "onwaar" => Ok(Some(false)),
        _ => Err(format!("`upright` is {text:?}; write yes or no")),
    }
}

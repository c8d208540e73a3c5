//! Finds the encoding, the separator and the header of a manifest, and splits it into cells.

use csv::{Reader, ReaderBuilder, StringRecord};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{ManifestError, write::unguard};

/// Titles and notes above the header take fewer rows than this.
const HEADER_SEARCH_ROWS: usize = 50;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Column {
    File,
    Labels,
    Upright,
    Related,
    Sense,
    /// One of several columns of labels, by its place among them.
    Ranked(usize),
}

/// What a kind of table calls its columns.
pub struct Layout {
    pub column: fn(&str) -> Option<Column>,
    /// The columns that make a row the header, with their usual headings.
    pub required: &'static [(Column, &'static str)],
}

impl Layout {
    pub const MANIFEST: Self = Self {
        column: Column::named,
        required: &[(Column::File, "file"), (Column::Labels, "labels")],
    };

    fn headings(&self, record: &StringRecord) -> Vec<Option<Column>> {
        record.iter().map(self.column).collect()
    }
}

/// A heading without its case, spaces and punctuation.
pub fn letters(heading: &str) -> String {
    let letters = heading.chars().filter(|c| c.is_alphanumeric());
    letters.collect::<String>().to_lowercase()
}

impl Column {
    pub fn named(heading: &str) -> Option<Self> {
        match letters(heading).as_str() {
            "file" | "filename" => Some(Self::File),
            "labels" | "label" => Some(Self::Labels),
            "upright" => Some(Self::Upright),
            "related" => Some(Self::Related),
            "sense" => Some(Self::Sense),
            _ => None,
        }
    }
}

pub struct Table<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    columns: Vec<Option<Column>>,
    /// The byte up to which lines have been counted, and the line that it is on.
    counted: (usize, u64),
}

fn error(line: u64, cause: impl Into<String>) -> ManifestError {
    let cause = cause.into();
    ManifestError { line, cause }
}

impl Table<'_> {
    /// Gives `take` the line and the cells of each row under the header that is not blank.
    pub fn each_row(
        bytes: &[u8],
        layout: &Layout,
        mut take: impl FnMut(u64, &dyn Fn(Column) -> String) -> Result<(), String>,
    ) -> Result<(), ManifestError> {
        let text = decode(bytes)?;
        let mut table = Table::under_header(&text, layout)?;
        while let Some((line, record)) = table.next_record() {
            let cell = |column| {
                let at = table.columns.iter().position(|c| *c == Some(column));
                unguard(unquote(
                    at.and_then(|at| record.get(at)).unwrap_or_default(),
                ))
            };
            // Joining two exports repeats the header.
            if record.iter().all(|cell| cell.trim().is_empty())
                || layout.headings(&record) == table.columns
            {
                continue;
            }
            (table.check(&record).and_then(|()| take(line, &cell)))
                .map_err(|cause| error(line, cause))?;
        }
        Ok(())
    }

    fn under_header<'a>(text: &'a str, layout: &Layout) -> Result<Table<'a>, ManifestError> {
        let names: Vec<&str> = layout.required.iter().map(|(_, name)| *name).collect();
        let plural = if names.len() > 1 { "s" } else { "" };
        let mut closest = error(
            1,
            format!(
                "no row names the column{plural} `{}`",
                names.join("` and `")
            ),
        );
        for separator in *b",;\t" {
            let mut builder = ReaderBuilder::new();
            builder
                .delimiter(separator)
                .has_headers(false)
                .flexible(true);
            let mut table = Table {
                text,
                reader: builder.from_reader(text.as_bytes()),
                columns: Vec::new(),
                counted: (0, 1),
            };
            let records = std::iter::from_fn(|| table.next_record()).take(HEADER_SEARCH_ROWS);
            let header = records.into_iter().find_map(|(line, record)| {
                let columns = layout.headings(&record);
                let required = layout.required.iter();
                let missing: Vec<_> = required
                    .filter(|(c, _)| !columns.contains(&Some(*c)))
                    .collect();
                match missing[..] {
                    [] => return Some((line, columns)),
                    [(_, name), ..] if missing.len() < names.len() => {
                        closest = error(line, format!("the header has no `{name}` column"));
                    }
                    _ => {}
                }
                None
            });
            if let Some((line, columns)) = header {
                let known: Vec<Column> = columns.iter().flatten().copied().collect();
                if let Some(at) = (0..known.len()).find(|at| known[..*at].contains(&known[*at])) {
                    let name = match known[at] {
                        Column::Ranked(_) => "label".into(),
                        column => format!("{column:?}").to_lowercase(),
                    };
                    return Err(error(line, format!("the header has two `{name}` columns")));
                }
                table.columns = columns;
                return Ok(table);
            }
        }
        Err(closest)
    }

    fn next_record(&mut self) -> Option<(u64, StringRecord)> {
        let mut record = StringRecord::new();
        let from = self.reader.position().byte() as usize;
        // Reading valid text from memory, with rows of any length, cannot fail.
        self.reader
            .read_record(&mut record)
            .ok()
            .filter(|read| *read)?;
        // The reader's own line count leaves out the empty lines that it passes over.
        let rest = &self.text.as_bytes()[from..];
        let start = from + rest.iter().take_while(|byte| **byte == b'\n').count();
        let passed = self.text.as_bytes()[self.counted.0..start].iter();
        let line = self.counted.1 + passed.filter(|byte| **byte == b'\n').count() as u64;
        self.counted = (start, line);
        Some((line, record))
    }

    fn check(&self, record: &StringRecord) -> Result<(), String> {
        let mut extra = record.iter().skip(self.columns.len());
        if extra.any(|cell| !cell.trim().is_empty()) {
            return Err(format!(
                "the row has {} cells and the header has {}; separate labels with |, and put \
                 quotes around a cell that holds the separator",
                record.len(),
                self.columns.len()
            ));
        }
        // An open quote swallows the rows below it.
        let source = &self.text[self.counted.0..self.reader.position().byte() as usize];
        let spans_lines = record.iter().any(|cell| cell.contains('\n'));
        if spans_lines && source.matches('"').count() % 2 == 1 {
            return Err("a quote is opened and never closed".into());
        }
        let mut cells = record.iter().zip(&self.columns);
        // NumPy wraps a long list.
        let is_list =
            |cell: &str, column| matches!(column, Column::Ranked(_)) && cell.starts_with('[');
        let is_broken = |cell: &str, column| cell.contains('\n') && !is_list(cell, column);
        if cells.any(|(cell, column)| column.is_some_and(|column| is_broken(cell.trim(), column))) {
            return Err(
                "a cell holds a line break; check its quotes, and separate labels with |".into(),
            );
        }
        Ok(())
    }
}

/// A space after the separator hides a cell's quotes from the CSV reader.
fn unquote(cell: &str) -> &str {
    let trimmed = cell.trim_matches(|c: char| c.is_whitespace() || "\u{feff}\u{200b}".contains(c));
    let inner = trimmed.strip_prefix('"').and_then(|c| c.strip_suffix('"'));
    inner.filter(|_| cell.starts_with(' ')).unwrap_or(trimmed)
}

/// The text, with every line ending in a line feed.
pub fn decode(bytes: &[u8]) -> Result<String, ManifestError> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(error(1, "this is a workbook; save it as CSV"));
    }
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (None, [_, 0, ..]) => UTF_16LE,
        (None, [0, ..]) => UTF_16BE,
        // Text that is mostly UTF-8 has a fault to report, and is not in a code page.
        _ if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) => UTF_8,
        _ => WINDOWS_1252,
    };
    let (text, _, damaged) = encoding.decode(bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // MS-DOS programs close a file with Ctrl-Z.
    let text = text.trim_end_matches(['\u{1a}', '\0']);
    let stray = text.find(|c| c == '\0' || (damaged && c == char::REPLACEMENT_CHARACTER));
    if let Some(at) = stray.or_else(|| foreign_word(text).filter(|_| encoding == WINDOWS_1252)) {
        let line = text[..at].matches('\n').count() as u64 + 1;
        let cause = format!("this is not {} text; save it as CSV UTF-8", encoding.name());
        return Err(error(line, cause));
    }
    Ok(text.to_owned())
}

/// Western words have no four accented letters in a row, but other code pages' words read that way.
fn foreign_word(text: &str) -> Option<usize> {
    let mut run = 0;
    text.find(|c: char| {
        run = if c.is_ascii() || c.is_whitespace() {
            0
        } else {
            run + 1
        };
        run == 4
    })
}

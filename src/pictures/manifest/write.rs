//! Writes a manifest that is safe to open in a spreadsheet.

use crate::kinds::deck::{PictureId, Tags};

/// A spreadsheet runs a cell that starts with one of these. The apostrophe is the guard itself.
const ACTIVE: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

pub struct Writer(csv::Writer<Vec<u8>>);

impl Writer {
    pub fn new() -> csv::Result<Self> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(["file", "labels", "upright", "related", "sense"])?;
        Ok(Self(writer))
    }

    pub fn add(&mut self, file: &str, tags: &Tags) -> csv::Result<()> {
        let cells = [
            file,
            &tags.labels.join("|"),
            if tags.upright { "yes" } else { "no" },
            &tags.related.join("|"),
            tags.sense.as_deref().unwrap_or_default(),
        ];
        self.0.write_record(cells.map(guard))
    }

    pub fn finish(self) -> anyhow::Result<Vec<u8>> {
        let text = self.0.into_inner()?;
        // Without a byte-order mark, Excel reads accents in a legacy code page.
        let mark = if text.is_ascii() { "" } else { "\u{feff}" };
        Ok([mark.as_bytes(), &text].concat())
    }
}

/// Whether every row names a picture by its id, so that another export may replace the file.
pub fn is_export(manifest: &[u8]) -> bool {
    let by_id = |file: &str| file.strip_suffix(".png")?.parse::<PictureId>().ok();
    let mut rows = csv::Reader::from_reader(manifest).into_records();
    rows.all(|row| row.is_ok_and(|row| row.get(0).and_then(by_id).is_some()))
}

/// Where the list separator is a semicolon, a spreadsheet starts a cell after each one too.
fn guard(cell: &str) -> String {
    let parts =
        cell.split(';').map(
            |part| match part.trim_start_matches(' ').starts_with(ACTIVE) {
                true => format!("'{part}"),
                false => part.to_owned(),
            },
        );
    parts.collect::<Vec<_>>().join(";")
}

pub(super) fn unguard(cell: &str) -> String {
    let parts = cell.split(';').map(|part| {
        let guarded = part.strip_prefix('\'');
        (guarded.filter(|rest| rest.trim_start_matches(' ').starts_with(ACTIVE))).unwrap_or(part)
    });
    parts.collect::<Vec<_>>().join(";")
}

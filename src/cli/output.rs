//! Writes to standard output.

use std::io::{ErrorKind, Write};

/// A reader that has seen enough, as `head` does, is not an error.
pub fn line(text: &str) -> anyhow::Result<()> {
    match writeln!(std::io::stdout().lock(), "{}", text.trim_end()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Lines up the columns. Control characters are escaped, so users' text cannot drive the terminal.
pub fn table<const N: usize>(
    heading: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let printable = |cell: String| -> String {
        cell.chars()
            .map(|c| {
                if c.is_control() {
                    c.escape_default().to_string()
                } else {
                    c.to_string()
                }
            })
            .collect()
    };
    let rows: Vec<[String; N]> = [heading.map(String::from)]
        .into_iter()
        .chain(rows)
        .map(|row| row.map(printable))
        .collect();
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    });
    let lines = rows.iter().map(|row| {
        let cells = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| format!("{cell:width$}  ", width = width.min(200)));
        cells.collect::<String>().trim_end().to_owned() + "\n"
    });
    lines.collect()
}

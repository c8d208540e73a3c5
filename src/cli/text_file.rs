//! Reads a small text file that an operator has saved.

use std::{fs::File, io::Read, path::Path};

use anyhow::{Result, bail, ensure};
use encoding_rs::UTF_8;

/// `what` names the file in an error, as in "a rules file".
pub fn read(path: &Path, what: &str, largest: usize) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?
        .take(largest as u64 + 1)
        .read_to_end(&mut bytes)?;
    ensure!(
        bytes.len() <= largest,
        "{what} may have up to {largest} bytes"
    );
    // A byte-order mark names the encoding.
    let (text, _, is_damaged) = UTF_8.decode(&bytes);
    if is_damaged {
        let before = text.split(char::REPLACEMENT_CHARACTER).next();
        let line = 1 + before.unwrap_or_default().matches('\n').count();
        bail!("line {line}: this is not UTF-8; save the file as UTF-8");
    }
    Ok(text.into_owned())
}

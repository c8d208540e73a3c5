//! Reads and checks a rules file, before anything is changed.

use std::{fs::File, io::Read, path::Path};

use anyhow::{Context, Result, anyhow, ensure};
use encoding_rs::UTF_8;

use crate::gate::risk::rules::{LARGEST_FILE, Rules};

/// None for a file that holds no rule.
pub fn read(path: &Path) -> Result<Option<String>> {
    text_of(path).with_context(|| {
        format!(
            "cannot use the rules in {}, so nothing was changed",
            path.display()
        )
    })
}

fn text_of(path: &Path) -> Result<Option<String>> {
    let mut bytes = Vec::new();
    File::open(path)?
        .take(LARGEST_FILE as u64 + 1)
        .read_to_end(&mut bytes)?;
    ensure!(
        bytes.len() <= LARGEST_FILE,
        "a rules file may have up to {LARGEST_FILE} bytes"
    );
    // A byte-order mark names the encoding.
    let (text, _, is_damaged) = UTF_8.decode(&bytes);
    if is_damaged {
        let line = 1 + text
            .split(char::REPLACEMENT_CHARACTER)
            .next()
            .unwrap_or_default()
            .matches('\n')
            .count();
        return Err(anyhow!(
            "line {line}: this is not UTF-8; save the file as UTF-8"
        ));
    }
    if Rules::parse(&text)?.is_empty() {
        eprintln!(
            "warning: {} holds no [[rule]], so the site is left with no rules",
            path.display()
        );
        return Ok(None);
    }
    Ok(Some(text.into_owned()))
}

//! Reads and checks a rules file, before anything is changed.

use std::path::Path;

use anyhow::{Context, Result};

use super::text_file;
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
    let text = text_file::read(path, "a rules file", LARGEST_FILE)?;
    if Rules::parse(&text)?.is_empty() {
        eprintln!(
            "warning: {} holds no [[rule]], so the site is left with no rules",
            path.display()
        );
        return Ok(None);
    }
    Ok(Some(text))
}

//! Reads WordNet, for the meanings of imported labels.

mod database;
mod table;
#[cfg(test)]
mod tests;

use std::{path::Path, sync::Arc};

use anyhow::Context;

use super::catalogue::Catalogue;
use crate::kinds::meaning::{
    Lexicon,
    lexicon::{Taxonomy, spelling},
};

/// Where Debian, Fedora and WordNet's own installer put the database.
const INSTALLED: [&str; 3] = [
    "/usr/share/wordnet",
    "/usr/share/wordnet-3.0/dict",
    "/usr/local/WordNet-3.0/dict",
];

/// WordNet from `folder`, else an installed copy, else the starter set's own small table.
pub fn load(folder: Option<&Path>) -> anyhow::Result<Arc<Lexicon>> {
    let lexicon = match folder {
        Some(folder) => Lexicon::new(read(folder)?, || None),
        None => Lexicon::new(with_starter_senses(table::read()), read_installed),
    };
    Ok(Arc::new(lexicon))
}

/// The starter set's labels alone, whatever is installed.
pub fn built_in() -> Lexicon {
    Lexicon::new(with_starter_senses(table::read()), || None)
}

fn installed() -> Option<&'static Path> {
    let mut folders = INSTALLED.into_iter().map(Path::new);
    folders.find(|folder| folder.join("data.noun").is_file())
}

fn read_installed() -> Option<Taxonomy> {
    let Some(folder) = installed() else {
        tracing::warn!(
            "WordNet is not installed, so puzzles may set labels with similar meanings against \
             each other; install it (on Debian, wordnet-base) and restart"
        );
        return None;
    };
    read(folder)
        .inspect_err(|error| tracing::warn!("{error:#}"))
        .ok()
}

fn read(folder: &Path) -> anyhow::Result<Taxonomy> {
    let taxonomy = database::read(folder).with_context(|| {
        format!(
            "cannot use {} as WordNet: name the folder that holds data.noun, index.noun and \
             cntlist.rev",
            folder.display()
        )
    })?;
    Ok(with_starter_senses(taxonomy))
}

/// The catalogue's senses were chosen for pictures, so they beat any rule's choice.
fn with_starter_senses(mut taxonomy: Taxonomy) -> Taxonomy {
    for (label, sense) in Catalogue::read().senses() {
        if let Some(&sense) = taxonomy.names.get(&*spelling(sense)) {
            taxonomy.names.insert(spelling(label).into(), sense);
        }
    }
    taxonomy
}

//! The pictures that the demo shows. Anyone may look at the demo, so it has only the starter set,
//! which is public, and it neither shows nor wears out the library.

use std::collections::HashSet;

use anyhow::Result;

use super::record::{self, PAGE};
use crate::{db, kinds::deck::Deck, pictures::starter, storage::Backend};

/// Less those that the operator has blocked or removed.
pub async fn read(backend: &Backend) -> Result<Deck> {
    let mut banned = HashSet::new();
    for ids in db::pictures::banned_starters(&backend.db)
        .await?
        .chunks(PAGE)
    {
        let records = record::records(&mut *backend.db.begin().await?, &backend.keys, ids).await?;
        banned.extend(records.into_iter().map(|(_, record)| record.source));
    }
    let (mut deck, mut starters) = (starter::deck(), starter::pictures().iter());
    (deck.pictures).retain(|_| {
        starters
            .next()
            .is_some_and(|one| !banned.contains(&one.source))
    });
    Ok(deck)
}

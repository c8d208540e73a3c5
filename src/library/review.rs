//! Approves and corrects imported pictures. Each change returns how many pictures it affected.

use std::sync::Arc;

use anyhow::Result;

use super::{curate, record};
use crate::{db, kinds::deck::PictureId, storage::Backend};

#[derive(Debug, thiserror::Error)]
#[error(
    "{0} is a starter picture, which cannot be changed, so nothing was changed; block it instead"
)]
pub struct BuiltIn(PictureId);

/// What is None stays as it is.
#[derive(Default)]
pub struct Correction {
    pub labels: Option<Vec<String>>,
    pub upright: Option<bool>,
    /// Clockwise.
    pub quarter_turns: u8,
}

/// With None, every pending picture.
pub async fn approve(backend: &Backend, ids: Option<&[PictureId]>) -> Result<u64> {
    let mut transaction = curate::lock(&backend.db, ids.unwrap_or_default()).await?;
    let approved = db::pictures::approve(&mut transaction, ids).await?;
    transaction.commit().await?;
    Ok(approved)
}

/// Entries that are already in the buffer keep the picture as it was.
pub async fn correct(backend: &Backend, ids: &[PictureId], correction: &Correction) -> Result<u64> {
    let mut transaction = curate::lock(&backend.db, ids).await?;
    let ids = db::pictures::present(&mut *transaction, ids).await?;
    let records = record::records(&mut transaction, &backend.keys, &ids).await?;
    if let Some((id, _)) = records.iter().find(|(_, record)| record.is_starter()) {
        return Err(BuiltIn(*id).into());
    }
    let rewriting = record::rewrite(&mut transaction, &backend.keys, &ids, None, |_, record| {
        record.quarter_turns = (record.quarter_turns + correction.quarter_turns) % 4;
        let tags = Arc::make_mut(&mut record.tags);
        tags.upright = correction.upright.unwrap_or(tags.upright);
        if let Some(labels) = &correction.labels {
            // Both were said of the old name.
            if labels.first() != tags.labels.first() {
                (tags.sense, tags.related) = (None, Vec::new());
            }
            tags.labels.clone_from(labels);
        }
    });
    rewriting.await?;
    transaction.commit().await?;
    Ok(records.len() as u64)
}

//! What an operator does to pictures that are in the library.

use anyhow::Result;
use serde_json::json;

use super::changes::Operator;
use crate::{
    kinds::deck::PictureId,
    library::{
        curate,
        review::{self, Correction},
        rotation,
        sweep::sweep,
    },
    pictures::wordnet,
    storage::Backend,
};

/// The record of a change lists no more pictures than this.
const MOST_LISTED: usize = 20;

pub enum Curation {
    Block,
    Unblock,
    Remove,
    Approve,
    /// Ignores the ids.
    ApproveAll,
    Correct(Correction),
    /// Turns the starter set on or off, and ignores the ids.
    Starter(bool),
}

/// Returns how many pictures it affected.
pub async fn apply(
    backend: &Backend,
    by: &Operator,
    curation: Curation,
    ids: &[PictureId],
) -> Result<u64> {
    let (db, mut detail) = (&backend.db, json!({}));
    let (action, changed) = match &curation {
        Curation::Block => ("pictures.block", curate::block(db, ids).await?),
        Curation::Unblock => ("pictures.unblock", curate::unblock(backend, ids).await?),
        Curation::Remove => (
            "pictures.remove",
            curate::remove(db, &backend.keys, ids).await?,
        ),
        Curation::Approve => (
            "pictures.approve",
            review::approve(backend, Some(ids)).await?,
        ),
        Curation::ApproveAll => ("pictures.approve", review::approve(backend, None).await?),
        Curation::Correct(correction) => {
            detail = json!({
                "relabelled": correction.labels.is_some(),
                "set_upright": correction.upright.is_some(),
                "turned": correction.quarter_turns > 0,
            });
            (
                "pictures.correct",
                review::correct(backend, ids, correction).await?,
            )
        }
        Curation::Starter(true) => ("starter.on", curate::set_starter(db, true).await?),
        Curation::Starter(false) => ("starter.off", curate::set_starter(db, false).await?),
    };
    if changed == 0 {
        return Ok(0);
    }
    detail["pictures"] = changed.into();
    if (1..=MOST_LISTED).contains(&ids.len()) {
        detail["ids"] = ids.iter().map(ToString::to_string).collect();
    }
    by.did(db, action, "", detail).await?;
    match curation {
        Curation::Approve | Curation::ApproveAll => {
            let lexicon = wordnet::load(backend.settings.library.wordnet.as_deref())?;
            rotation::promote(backend, &lexicon).await?;
        }
        Curation::Remove => {
            if let Err(error) = sweep(backend).await {
                tracing::warn!("a worker will delete their objects later: {error}");
            }
        }
        _ => {}
    }
    Ok(changed)
}

//! An import that an operator asked for.

use anyhow::Result;
use serde_json::json;

use super::changes::Operator;
use crate::{
    library::{
        import::{self, ImportProgress, ImportReport},
        rotation,
        sweep::sweep,
    },
    pictures::{request::ImportRequest, wordnet},
    storage::Backend,
};

/// Imports, and puts the new pictures to use where there is room.
pub async fn import(
    backend: &Backend,
    by: &Operator,
    request: &ImportRequest,
    progress: ImportProgress<'_>,
) -> Result<ImportReport> {
    let lexicon = wordnet::load(backend.settings.library.wordnet.as_deref())?;
    let mut report = ImportReport::default();
    let taken = import::take_in(backend, request, &mut report, progress).await;
    // One that fails midway has still added pictures.
    if !request.dry_run && report.imported + report.retagged > 0 {
        let detail = json!({"pictures": report.imported, "retagged": report.retagged, "finished": taken.is_ok()});
        let recorded = by.did(&backend.db, "pictures.import", "", detail).await;
        taken.and(recorded.map_err(Into::into))?;
    } else {
        taken?;
    }
    if !request.dry_run {
        rotation::promote(backend, &lexicon).await?;
        sweep(backend).await?;
    }
    Ok(report)
}

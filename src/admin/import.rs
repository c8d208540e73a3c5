//! An import that an operator asked for.

use anyhow::Result;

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
    request: &ImportRequest,
    progress: ImportProgress<'_>,
) -> Result<ImportReport> {
    let lexicon = wordnet::load(backend.settings.library.wordnet.as_deref())?;
    let mut report = ImportReport::default();
    import::take_in(backend, request, &mut report, progress).await?;
    if !request.dry_run {
        rotation::promote(backend, &lexicon).await?;
        sweep(backend).await?;
    }
    Ok(report)
}

//! Writes pictures and their tags to a folder that `import` reads back.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use futures_util::{StreamExt, TryStreamExt, stream};
use tokio::fs;

use super::{
    gallery,
    record::{self, PAGE, TRANSFERS},
};
use crate::{
    db::{
        self,
        pictures::{Order, State},
    },
    kinds::deck::PictureId,
    pictures::manifest,
    storage::Backend,
};

/// Returns how many were written. If any cannot be read, it writes the rest and then fails.
pub async fn export(backend: &Backend, folder: &Path, state: Option<State>) -> Result<usize> {
    let unwritable = || format!("cannot write to {}", folder.display());
    let listing = folder.join(manifest::FILE_NAME);
    ensure!(
        fs::read(&listing)
            .await
            .map_or(true, |old| manifest::is_export(&old)),
        "{} is not from an export, and would be overwritten; choose another folder",
        listing.display()
    );
    // An upright picture is an answer key.
    let mut private = fs::DirBuilder::new();
    let made = private.recursive(true).mode(0o700).create(folder).await;
    made.with_context(unwritable)?;

    let rows = db::pictures::page(&backend.db, state, Order::MostShown, 0, i64::MAX).await?;
    let mut ids: Vec<PictureId> = rows.into_iter().map(|row| row.id).collect();
    ids.sort_unstable();
    let (mut manifest, mut written) = (manifest::Writer::new()?, 0);
    for page in ids.chunks(PAGE) {
        let records = record::records(&mut *backend.db.begin().await?, &backend.keys, page).await?;
        let mut pictures = stream::iter(records)
            .map(|(id, record)| async move {
                anyhow::Ok((
                    id,
                    gallery::stored_png(backend, id, &record).await?,
                    record.tags,
                ))
            })
            .buffered(TRANSFERS);
        while let Some((id, png, tags)) = pictures.try_next().await? {
            let Some(png) = png else { continue };
            let name = format!("{id}.png");
            (fs::write(folder.join(&name), png).await).with_context(unwritable)?;
            manifest.add(&name, &tags)?;
            written += 1;
        }
    }
    (fs::write(&listing, manifest.finish()?).await).with_context(unwritable)?;
    ensure!(
        written == ids.len(),
        "wrote {written} pictures, but could not read {} more",
        ids.len() - written
    );
    Ok(written)
}

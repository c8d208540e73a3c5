//! `stockade status`.

use anyhow::Result;
use serde_json::json;

use super::{Context, pool};

pub fn run(context: &Context) -> Result<()> {
    context.with_backend(async |backend| {
        let (pools, library) = (pool::list(&backend).await?, backend.library.counts().await?);
        context.print(&json!({"pools": pools, "library": library}), || {
            format!(
                "{}\nLibrary: {} active, {} in reserve, {} retired, {} blocked",
                pool::table(&pools),
                library.active,
                library.reserve,
                library.retired,
                library.blocked
            )
        })
    })
}

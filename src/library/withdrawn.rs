//! A node's copy of the pictures that no entry may show any more.

use std::{collections::HashSet, sync::Arc};

use crate::{
    db::{self, Db},
    kinds::deck::PictureId,
};

#[derive(Default)]
pub struct WithdrawnPictures {
    /// The library's version when they were read.
    version: i64,
    ids: Arc<HashSet<PictureId>>,
}

impl WithdrawnPictures {
    /// Every API node asks several times a second, so the list is read only when it has changed.
    pub async fn refresh(&mut self, db: &Db) -> db::Result<Arc<HashSet<PictureId>>> {
        let version = db::library::version(db).await?;
        if version != self.version {
            self.ids = Arc::new(db::pictures::withdrawn(db).await?.into_iter().collect());
            self.version = version;
        }
        Ok(self.ids.clone())
    }
}

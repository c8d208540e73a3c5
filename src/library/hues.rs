//! The secret change of hue that each picture has until the next rotation run. A network that has
//! learned the pictures in one set of colours fails on the next; `docs/bots.md` has the figures.

use anyhow::Result;

use crate::{
    db,
    keys::{MasterKey, Purpose},
    kinds::deck::PictureId,
    storage::Backend,
};

/// Every node derives the same hues from the master key and the latest run, so none is stored.
pub struct SecretHues<'a> {
    key: &'a MasterKey,
    run: i64,
}

impl<'a> SecretHues<'a> {
    pub async fn read(backend: &'a Backend) -> Result<Self> {
        Ok(Self {
            key: backend.keys.current(),
            run: db::runs::latest_full(&backend.db).await?.unwrap_or(0),
        })
    }

    /// In whole turns of the colour wheel, from 0 to 1.
    pub fn of(&self, picture: PictureId) -> f32 {
        let name = [self.run, picture.0].map(i64::to_be_bytes);
        f32::from(self.key.index(Purpose::Hue, name.as_flattened())[0]) / 256.0
    }
}

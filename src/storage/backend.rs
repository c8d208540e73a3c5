//! The handles to everything that holds state. `admin::open` makes them.

use std::sync::Arc;

use super::Storage;
use crate::{db::Db, keys::Keyring, settings::Settings};

#[derive(Clone)]
pub struct Backend {
    pub settings: Arc<Settings>,
    pub db: Db,
    pub keys: Arc<Keyring>,
    pub storage: Storage,
}

//! An operator's changes to pools and sites, checked the same way wherever they come from.

pub mod demo;
pub mod pools;
pub mod sites;

use crate::kinds::options::OptionError;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The operator's mistake, with its fix.
    #[error("{0}")]
    Invalid(String),
    #[error(transparent)]
    Database(#[from] sqlx::Error),
}

impl From<OptionError> for Error {
    fn from(OptionError(reason): OptionError) -> Self {
        Self::Invalid(reason)
    }
}

pub type Result<T> = std::result::Result<T, Error>;

pub fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(Error::Invalid(otherwise()))
    }
}

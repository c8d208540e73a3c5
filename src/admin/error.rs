//! Why an operator's request was refused.

use crate::kinds::options::OptionError;

#[derive(Debug, thiserror::Error)]
pub enum AdminError {
    /// The operator's mistake, with its fix.
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    Database(#[from] sqlx::Error),
}

impl From<OptionError> for AdminError {
    fn from(OptionError(reason): OptionError) -> Self {
        Self::Invalid(reason)
    }
}

pub type Result<T> = std::result::Result<T, AdminError>;

pub fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(AdminError::Invalid(otherwise()))
    }
}

//! Every way that a request can be refused.

use serde::Serialize;
use utoipa::ToSchema;

use crate::{buffer::spend::SpendError, keys::KeyError};

/// Find a decimal `nonce` such that SHA-256 of the text `salt` + `nonce` starts with `bits` zero bits.
#[derive(Debug, Serialize, ToSchema)]
pub struct Demand {
    /// Opaque. Send it back with the nonce.
    pub puzzle: String,
    pub salt: String,
    pub bits: u8,
    /// In seconds.
    pub expires_in: u64,
}

/// The text is for the caller. A private cause is logged where it arises.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("{0}")]
    Malformed(String),
    #[error("this was not issued by this service, or it has been altered")]
    Forged,
    #[error("no site has this sitekey or secret")]
    UnknownSite,
    #[error(
        "this origin is not one of the site's hosts, or not the one that the challenge was given to"
    )]
    WrongOrigin,
    #[error("the site's rules refuse this request")]
    Denied,
    #[error("the site has no such pool")]
    UnknownPool,
    #[error("there is nothing at this path")]
    NotFound,
    #[error("this path does not take this method")]
    WrongMethod,
    #[error("the request took too long to arrive")]
    TooSlow,
    #[error("this challenge has already been answered")]
    Spent,
    #[error("this challenge has expired")]
    Expired,
    #[error("{0}")]
    TooLarge(String),
    #[error("solve the proof of work, and send the request again with it")]
    ProofRequired(Box<Demand>),
    #[error("the allowance for this kind of request is used up")]
    RateLimited { retry_after: u64 },
    #[error("no challenge is ready")]
    PoolEmpty,
    #[error("the database or the object store cannot be reached")]
    Unavailable,
    #[error("the service has too much to do")]
    Overloaded,
}

impl From<SpendError> for Refusal {
    fn from(error: SpendError) -> Self {
        match error {
            SpendError::Overloaded => Self::Overloaded,
            SpendError::Unavailable => Self::Unavailable,
        }
    }
}

impl From<KeyError> for Refusal {
    fn from(_: KeyError) -> Self {
        Self::Forged
    }
}

/// Why a pass was not accepted.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Rejection {
    BadRequest,
    MissingSecret,
    InvalidSecret,
    MissingResponse,
    InvalidResponse,
    WrongSitekey,
    Spent,
    Expired,
    Unavailable,
}

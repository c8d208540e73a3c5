//! Turns any error of an admin route into a problem document.

use axum::{
    extract::rejection::{PathRejection, QueryRejection},
    http::StatusCode,
    response::{IntoResponse, Response},
};

use crate::{
    admin::{self, uploads::UploadTooLarge},
    gate::refusal::Refusal,
    http::problem::Problem,
    kinds::Lack,
    library::{curate::Unknown, review::BuiltIn},
    log::explain,
};

pub type Reply = Result<Response, Failure>;

pub struct Failure(anyhow::Error);

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Missing(pub String);

/// The operator's mistake.
pub fn invalid<T: ToString>(reason: T) -> Failure {
    admin::AdminError::Invalid(reason.to_string()).into()
}

impl<E: Into<anyhow::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

/// The caller is the operator, so it is told the cause.
impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let error = match self.0.downcast::<Refusal>() {
            Ok(refusal) => return refusal.into_response(),
            Err(error) => error,
        };
        let invalid = matches!(error.downcast_ref(), Some(admin::AdminError::Invalid(_)));
        let (status, code) = if invalid
            || error.is::<BuiltIn>()
            || error.is::<QueryRejection>()
            || error.is::<PathRejection>()
        {
            (StatusCode::BAD_REQUEST, "malformed")
        } else if error.is::<Missing>() || error.is::<Unknown>() {
            (StatusCode::NOT_FOUND, "not-found")
        } else if error.is::<UploadTooLarge>() {
            (StatusCode::PAYLOAD_TOO_LARGE, "too-large")
        } else if error.is::<Lack>() {
            (StatusCode::CONFLICT, "cannot-render")
        } else {
            (StatusCode::SERVICE_UNAVAILABLE, "unavailable")
        };
        Problem::new(status, code, explain(&error)).into_response()
    }
}

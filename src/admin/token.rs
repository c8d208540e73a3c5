//! The token for the dashboard and the admin API.

use crate::{keys::Purpose, storage::Backend};

/// The configured token, or else one that comes from the master key: every node then has the same
/// one with no set-up, and replacing the key replaces it.
pub fn admin_token(backend: &Backend) -> String {
    match &backend.settings.admin.token {
        Some(token) => token.expose().trim().to_owned(),
        None => hex::encode(backend.keys.current().index(Purpose::Admin, b"token")),
    }
}

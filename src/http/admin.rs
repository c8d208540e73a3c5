//! The admin listener.

use std::sync::Arc;

use axum::Router;

use super::{health, with_problems};
use crate::jobs::health::Health;

pub fn routes(health: Arc<Health>) -> Router {
    with_problems(health::routes(health))
}

//! What the admin routes use that belongs to this process, and not to the whole deployment.

use std::sync::Arc;

use crate::{
    admin::{sign_in::SignInCode, uploads::Uploads},
    library::cache::PictureCache,
};

#[derive(Clone)]
pub struct OwnState {
    pub pictures: Arc<PictureCache>,
    pub sign_in: Arc<SignInCode>,
    /// None for a worker.
    pub public_port: Option<u16>,
    pub uploads: Arc<Uploads>,
}

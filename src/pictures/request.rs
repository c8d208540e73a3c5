//! What an import is asked to do.

use std::path::PathBuf;

#[derive(Default)]
pub struct ImportRequest {
    /// A folder, a file or an object-store URL.
    pub from: PathBuf,
    pub manifest: Option<PathBuf>,
    /// For pictures of which the manifest does not say.
    pub upright: bool,
    /// Files that were imported before get their tags anew.
    pub retag: bool,
    pub dry_run: bool,
    /// New pictures wait for the operator's approval.
    pub review: bool,
    /// The temporary folder that is or holds `from`, with its slash. Its name means nothing.
    pub uploaded_to: Option<String>,
    /// Nobody is watching, so files that have been taken in once are passed over unread, even if
    /// their picture has since been removed.
    pub inbox: bool,
}

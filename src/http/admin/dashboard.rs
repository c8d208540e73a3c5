//! The dashboard's files, embedded in the binary. They hold no data, so they need no token.

use axum::{Router, http::header, routing::get};

use crate::http::body;

/// Trusted Types make the browser refuse any text that is assigned as markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; \
                      img-src 'self' data: blob:; media-src data:; form-action 'none'; base-uri 'none'; \
                      frame-ancestors 'none'; require-trusted-types-for 'script'";

macro_rules! files {
    ($($name:literal)+) => {
        [$((concat!("/dashboard/", $name), include_str!(concat!("../../../web/dashboard/", $name)))),+]
    };
}

pub fn routes() -> Router {
    let files = files!(
        "api.js" "change-words.js" "changes.js" "chart.js" "copy.js" "dashboard.css" "dom.js" "format.js"
        "forms.css" "forms.js" "library-parts.js" "library-starter.js" "library.css" "library.js" "main.js"
        "pages.css" "pool-settings.js" "pool.js" "pools.js" "preview.js" "redraw.js" "review-grid.js"
        "review-queue.js" "review-relabel.js" "review-tile.js" "review-toolbar.js" "review.js" "rotation.js"
        "routes.js" "site-guard.js" "site-install.js" "site-parts.js" "site-pools.js" "site-settings.js"
        "site-statistics.js" "site.js" "sites.js" "snippets.js" "start.js" "tables.js" "tuning.js"
        "upload-files.js" "upload-result.js" "upload-transfer.js" "upload.js"
    );
    let others = [
        ("/", include_str!("../../../web/dashboard/index.html")),
        (
            "/dashboard/icon.svg",
            include_str!("../../../web/demo/icon.svg"),
        ),
    ];
    files
        .into_iter()
        .chain(others)
        .fold(Router::new(), |router, (path, text)| {
            let mime = match path.rsplit('.').next() {
                Some("js") => "text/javascript; charset=utf-8",
                Some("css") => "text/css; charset=utf-8",
                Some("svg") => "image/svg+xml",
                _ => "text/html; charset=utf-8",
            };
            let policy = [(header::CONTENT_SECURITY_POLICY, POLICY)];
            router.route(
                path,
                get(async move || (policy, body::uncached(mime, text.into()))),
            )
        })
}

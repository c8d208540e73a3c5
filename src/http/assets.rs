//! The widget and the demo page's files, embedded in the binary.
//!
//! The widget is written as ES modules, which linters and type checkers understand, and served as
//! one classic script, which is what the vendors' script tags load. Joining them parses nothing, so
//! the modules keep to three rules: an import takes one line and renames nothing, no string spans
//! lines, and top-level names are unique.

use std::{io::Write, sync::LazyLock};

use axum::{
    Router,
    http::{HeaderMap, HeaderName, StatusCode, header},
    response::{IntoResponse, Response},
    routing::get,
};
use bytes::Bytes;
use flate2::{Compression, write::GzEncoder};
use serde_json::json;
use sha2::{Digest, Sha256};

macro_rules! embed {
    ($folder:literal, $extension:literal: $($name:literal)+) => {
        &[$(($name, include_str!(concat!("../../web/", $folder, $name, $extension)))),+]
    };
}

/// Each comes after those that it imports.
const MODULES: &[(&str, &str)] = embed!("widget/", ".js":
    "script" "dom" "words" "proof" "api" "media" "clicks" "choice" "pairs" "text" "puzzle" "notice"
    "frame" "attempt" "widget" "main");
const LANGUAGES: &[(&str, &str)] = embed!("widget/lang/", ".json":
    "ar" "de" "es" "fr" "he" "hi" "it" "ja" "ko" "pl" "pt" "ru" "tr" "zh");
const ENGLISH: &str = include_str!("../../web/widget/lang/en.json");
const STYLE: &str = include_str!("../../web/widget/widget.css");
const DEMO: &[(&str, &str)] = embed!("demo/", "": "demo.js" "demo.css" "icon.svg");

/// One script serves them all: it tells from its own URL which vendor it stands in for.
const SCRIPT_PATHS: [&str; 4] = [
    "/widget.js",
    "/recaptcha/api.js",
    "/1/api.js",
    "/turnstile/v0/api.js",
];

/// The URLs carry no version, so this is how long an upgrade takes to reach returning visitors.
const CACHE: &str = "public, max-age=600";

static ASSETS: LazyLock<Vec<(String, Asset)>> = LazyLock::new(|| {
    let script = Asset::new(".js", script());
    let scripts = SCRIPT_PATHS.map(|path| (path.to_owned(), script.clone()));
    let languages = LANGUAGES
        .iter()
        .map(|(code, text)| (format!("/widget/lang/{code}.json"), *text));
    let demo = DEMO
        .iter()
        .map(|(name, text)| (format!("/demo/{name}"), *text));
    let files = languages.chain(demo).map(|(path, text)| {
        let asset = Asset::new(&path, text.to_owned());
        (path, asset)
    });
    files.chain(scripts).collect()
});

pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    ASSETS.iter().fold(Router::new(), |router, (path, asset)| {
        router.route(path, get(async |request: HeaderMap| asset.reply(&request)))
    })
}

fn script() -> String {
    let style = json!(squeeze_style(STYLE));
    let english: String = code_lines(ENGLISH).collect();
    let codes = LANGUAGES.iter().map(|(code, _)| *code).chain(["en"]);
    let languages = json!(codes.collect::<Vec<_>>());
    let lines = MODULES
        .iter()
        .flat_map(|(_, source)| code_lines(source))
        .filter(|line| !line.starts_with("import "))
        .map(|line| without_casts(line.strip_prefix("export ").unwrap_or(line)));
    let code = lines.collect::<Vec<_>>().join("\n");
    // In strict mode a block keeps functions out of the page's scope, and refuses a name used twice.
    format!(
        "\"use strict\";{{\nconst STYLE={style},ENGLISH={english},LANGUAGES={languages};\n{code}\n}}\n"
    )
}

fn squeeze_style(source: &str) -> String {
    let joined: String = code_lines(source).collect();
    let tight = [
        (": ", ":"),
        ("; ", ";"),
        (", ", ","),
        (" {", "{"),
        ("{ ", "{"),
        (";}", "}"),
    ];
    (tight.iter()).fold(joined, |style, (from, to)| style.replace(from, to))
}

/// Drops the JSDoc type casts within a line.
fn without_casts(line: &str) -> String {
    let mut parts = line.split("/** @type ");
    let head = parts.next().unwrap_or_default().to_owned();
    parts.fold(head, |code, part| {
        code + part.split_once(" */ ").map_or(part, |(_, rest)| rest)
    })
}

/// The lines of a script or style sheet, less indentation, blank lines and whole-line comments.
fn code_lines(source: &str) -> impl Iterator<Item = &str> {
    let mut in_comment = false;
    source.lines().map(str::trim).filter(move |line| {
        let comment = in_comment || line.starts_with("/*");
        in_comment = comment && !line.ends_with("*/");
        !(comment || line.is_empty() || line.starts_with("//"))
    })
}

#[derive(Clone)]
struct Asset {
    content_type: &'static str,
    /// Weak, since it stands for both encodings.
    etag: String,
    plain: Bytes,
    gzipped: Option<Bytes>,
}

impl Asset {
    fn new(name: &str, text: String) -> Self {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
        let gzipped = (encoder.write_all(text.as_bytes())).and_then(|()| encoder.finish());
        Self {
            content_type: match name.rsplit('.').next() {
                Some("js") => "text/javascript; charset=utf-8",
                Some("css") => "text/css; charset=utf-8",
                Some("svg") => "image/svg+xml",
                _ => "application/json",
            },
            etag: format!("W/\"{}\"", hex::encode(&Sha256::digest(&text)[..12])),
            plain: text.into(),
            gzipped: gzipped.ok().map(Bytes::from),
        }
    }

    fn reply(&self, request: &HeaderMap) -> Response {
        let headers = [
            (header::CONTENT_TYPE, self.content_type),
            (header::ETAG, &self.etag),
            (header::CACHE_CONTROL, CACHE),
            (header::VARY, "Accept-Encoding"),
            (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
            (header::ACCESS_CONTROL_ALLOW_ORIGIN, "*"),
            (
                HeaderName::from_static("cross-origin-resource-policy"),
                "cross-origin",
            ),
        ];
        let current = |tag: &str| tag == "*" || tag.trim_start_matches("W/") == &self.etag[2..];
        if items(request, header::IF_NONE_MATCH).any(current) {
            return (StatusCode::NOT_MODIFIED, headers).into_response();
        }
        match &self.gzipped {
            Some(bytes) if items(request, header::ACCEPT_ENCODING).any(allows_gzip) => {
                (headers, [(header::CONTENT_ENCODING, "gzip")], bytes.clone()).into_response()
            }
            _ => (headers, self.plain.clone()).into_response(),
        }
    }
}

/// The comma-separated items of a header.
fn items(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &str> {
    let values = headers.get_all(name).into_iter();
    values
        .filter_map(|value| value.to_str().ok())
        .flat_map(|value| value.split(','))
        .map(str::trim)
}

fn allows_gzip(item: &str) -> bool {
    let (coding, weight) = item.split_once(';').unwrap_or((item, ""));
    let refused = weight.trim().trim_start_matches("q=").parse() == Ok(0.0);
    coding.trim().eq_ignore_ascii_case("gzip") && !refused
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reply(name: HeaderName, value: &str) -> Response {
        let request = HeaderMap::from_iter([(name, value.parse().unwrap())]);
        Asset::new("a.js", "text".into()).reply(&request)
    }

    #[test]
    fn gzip_goes_only_to_clients_that_accept_it() {
        for (accepted, gzipped) in [
            ("gzip", true),
            ("br, GZIP;q=0.5", true),
            ("gzip; q=0", false),
            ("identity", false),
        ] {
            let reply = reply(header::ACCEPT_ENCODING, accepted);
            let encoded = reply.headers().contains_key(header::CONTENT_ENCODING);
            assert_eq!(encoded, gzipped, "{accepted}");
        }
    }

    #[test]
    fn a_current_copy_is_not_sent_again() {
        let stale = reply(header::IF_NONE_MATCH, "\"old\"");
        assert_eq!(stale.status(), StatusCode::OK);
        let tags = format!("\"old\", {}", stale.headers()["etag"].to_str().unwrap());
        let current = reply(header::IF_NONE_MATCH, &tags);
        assert_eq!(current.status(), StatusCode::NOT_MODIFIED);
    }

    #[test]
    fn joining_drops_comments_and_keeps_code() {
        let source = "// a\n/**\n * b\n */\n  c = /** d */ (e);\n\n/* f */\n* { g: h }";
        let lines: Vec<&str> = code_lines(source).collect();
        assert_eq!(lines, ["c = /** d */ (e);", "* { g: h }"]);
        let cast = "f(/** @type {A} */ (a), /** @type {B<C>} */ (b));";
        assert_eq!(without_casts(cast), "f((a), (b));");
        let style = "a :is(b, c) {\n  d: calc(1px + 2px); e: f;\n}";
        assert_eq!(squeeze_style(style), "a :is(b,c){d:calc(1px + 2px);e:f}");
    }
}

//! The files of the widget, the demo page and the guard's pages, embedded in the binary.

mod bundle;

use std::{io::Write, sync::LazyLock};

use axum::{
    Router,
    http::{HeaderMap, HeaderName, StatusCode, header},
    response::{IntoResponse, Response},
    routing::get,
};
use bytes::Bytes;
use flate2::{Compression, write::GzEncoder};
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

use super::lists;

/// Names and texts.
type Files = &'static [(&'static str, &'static str)];

macro_rules! embed {
    ($folder:literal, $extension:literal: $($name:literal)+) => {
        &[$(($name, include_str!(concat!("../../../web/", $folder, $name, $extension)))),+]
    };
}

// In each list a module comes after those that it imports.
const WIDGET: Files = embed!("widget/", ".js":
    "script" "dom" "tree" "words" "deadline" "problems" "api" "notice" "work" "scored"
    "frame" "attempt" "placement" "settings" "starter" "widget" "registry" "watch" "main");
const PUZZLES: Files = embed!("widget/", ".js": "dom" "stage" "gestures" "media" "clicks" "choice" "pairs" "text" "select" "angles" "point" "puzzle");
const HASHES: Files = embed!("solver/", ".js": "blake2b" "plain" "argon2" "sha256" "jobs");
const SOLVER: Files = embed!("solver/", ".js": "threads" "search" "solver");
const WORKER: Files = embed!("solver/", ".js": "worker");
/// Built by `scripts/build-solver`.
const ARGON2ID: &[u8] = include_bytes!("../../../web/solver/argon2id.wasm");
pub const LANGUAGES: Files = embed!("widget/lang/", ".json":
    "ar" "bg" "bn" "ca" "cs" "da" "de" "el" "en" "es" "fa" "fi" "fr" "he" "hi" "hr"
    "hu" "id" "it" "ja" "ko" "lt" "ms" "nb" "nl" "pl" "pt" "ro" "ru" "sk"
    "sl" "sr" "sv" "th" "tl" "tlh" "tr" "uk" "ur" "vi" "zh" "zh-tw");
const ENGLISH: &str = include_str!("../../../web/widget/lang/en.json");
/// The starter library's labels: a row for each, and a column for each language but English.
const LABELS: &str = include_str!("../../../assets/labels.csv");
/// The strings that can be needed before a puzzle has been shown. The rest load with the puzzles.
const FIRST_STRINGS: &str = "human title working passed lapsed interact close retry renew \
    failed unverified expired offline busy broken denied unsupported";
const STYLE: &str = include_str!("../../../web/widget/widget.css");
const PUZZLE_STYLE: &str = include_str!("../../../web/widget/puzzle.css");
const DEMO: Files = embed!("demo/", "": "demo.js" "demo.css" "icon.svg");
const GUARD: Files = embed!("guard/", "": "guard.js" "guard.css");

/// One script serves them all: it tells from its own URL which vendor it stands in for.
const SCRIPT_PATHS: [&str; 5] = [
    "/widget.js",
    "/recaptcha/api.js",
    "/recaptcha/enterprise.js",
    "/1/api.js",
    "/turnstile/v0/api.js",
];

/// The URLs carry no version, so this is how long an upgrade takes to reach returning visitors.
const CACHE: &str = "public, max-age=600";

static ASSETS: LazyLock<Vec<(String, Asset)>> = LazyLock::new(|| {
    let script = Asset::new(".js", first_script());
    let scripts = SCRIPT_PATHS.map(|path| (path.to_owned(), script.clone()));
    let languages = LANGUAGES.iter().flat_map(|&(code, text)| {
        let first = first_strings(text).into();
        [
            (
                format!("/widget/lang/{code}.json"),
                with_labels(code, text).into(),
            ),
            (format!("/widget/lang/first/{code}.json"), first),
        ]
    });
    let demo = (DEMO.iter()).map(|&(name, text)| (format!("/demo/{name}"), text.into()));
    let guard = (GUARD.iter()).map(|&(name, text)| (format!("/guard/{name}"), text.into()));
    let on_demand = on_demand().map(|(name, content)| (format!("/widget/{name}"), content));
    let files = languages
        .chain(demo)
        .chain(guard)
        .chain(on_demand)
        .map(|(path, content)| {
            let asset = Asset::new(&path, content);
            (path, asset)
        });
    files.chain(scripts).collect()
});

/// What a site's script tag loads.
fn first_script() -> Bytes {
    let codes: Vec<&str> = LANGUAGES.iter().map(|(code, _)| *code).collect();
    let constants = [
        ("STYLE", bundle::style(STYLE)),
        ("ENGLISH", first_strings(ENGLISH)),
        ("LANGUAGES", format!("{:?}.split(' ')", codes.join(" "))),
    ];
    bundle::classic(&constants, WIDGET).into()
}

/// A language's `FIRST_STRINGS`, as JSON.
fn first_strings(language: &str) -> String {
    let mut strings: Map<String, Value> = serde_json::from_str(language).unwrap_or_default();
    strings.retain(|key, _| FIRST_STRINGS.split(' ').any(|first| first == key));
    Value::Object(strings).to_string()
}

/// A language's strings, and under `label.dog` its word for that starter label, as JSON.
fn with_labels(code: &str, language: &str) -> String {
    let mut strings: Map<String, Value> = serde_json::from_str(language).unwrap_or_default();
    let mut rows = LABELS.lines().map(|row| row.split(','));
    if let Some(column) = rows
        .next()
        .and_then(|mut head| head.position(|name| name == code))
    {
        strings.extend(rows.filter_map(|mut row| {
            Some((
                format!("label.{}", row.next()?),
                row.nth(column - 1)?.into(),
            ))
        }));
    }
    Value::Object(strings).to_string()
}

/// What the widget loads once it has a puzzle to show or hashing to do.
fn on_demand() -> [(&'static str, Bytes); 4] {
    let puzzles = bundle::module(&[("STYLE", bundle::style(PUZZLE_STYLE))], PUZZLES);
    let solver = bundle::module(&[], &[HASHES, SOLVER].concat());
    let worker = bundle::classic(&[], &[HASHES, WORKER].concat());
    [
        ("puzzle.js", puzzles.into()),
        ("solver.js", solver.into()),
        ("worker.js", worker.into()),
        ("argon2id.wasm", ARGON2ID.into()),
    ]
}

pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    ASSETS.iter().fold(Router::new(), |router, (path, asset)| {
        router.route(path, get(async |request: HeaderMap| asset.reply(&request)))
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
    fn new(name: &str, content: Bytes) -> Self {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
        let gzipped = (encoder.write_all(&content)).and_then(|()| encoder.finish());
        Self {
            content_type: match name.rsplit('.').next() {
                Some("js") => "text/javascript; charset=utf-8",
                Some("css") => "text/css; charset=utf-8",
                Some("svg") => "image/svg+xml",
                Some("wasm") => "application/wasm",
                _ => "application/json",
            },
            etag: format!("W/\"{}\"", hex::encode(&Sha256::digest(&content)[..12])),
            plain: content,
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
        if lists::items(request, header::IF_NONE_MATCH).any(current) {
            return (StatusCode::NOT_MODIFIED, headers).into_response();
        }
        let codings = lists::preferences(request, header::ACCEPT_ENCODING);
        match &self.gzipped {
            Some(bytes) if codings.iter().any(|one| one.eq_ignore_ascii_case("gzip")) => {
                (headers, [(header::CONTENT_ENCODING, "gzip")], bytes.clone()).into_response()
            }
            _ => (headers, self.plain.clone()).into_response(),
        }
    }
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
    fn every_starter_label_that_can_be_named_is_in_every_language() {
        let catalogue = crate::pictures::catalogue::Catalogue::read();
        let names = catalogue.concepts.iter().map(|concept| concept.name());
        let subjects = catalogue.subjects.iter().map(|row| &*row.subject);
        for &(code, text) in LANGUAGES.iter().filter(|(code, _)| *code != "en") {
            let strings: Value = serde_json::from_str(&with_labels(code, text)).unwrap();
            for label in names.clone().chain(subjects.clone()) {
                let word = strings[format!("label.{label}")].as_str();
                assert!(word.is_some_and(|word| !word.is_empty()), "{code}: {label}");
            }
        }
        assert!(
            LABELS
                .lines()
                .all(|row| row.split(',').count() == LANGUAGES.len())
        );
    }

    #[test]
    fn a_current_copy_is_not_sent_again() {
        let stale = reply(header::IF_NONE_MATCH, "\"old\"");
        assert_eq!(stale.status(), StatusCode::OK);
        let tags = format!("\"old\", {}", stale.headers()["etag"].to_str().unwrap());
        let current = reply(header::IF_NONE_MATCH, &tags);
        assert_eq!(current.status(), StatusCode::NOT_MODIFIED);
    }
}

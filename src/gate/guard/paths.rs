//! The ways in which a site might read the path of a request.
//!
//! Servers disagree: one resolves `/feed/../admin` and another routes it as it stands, and one takes
//! `%2F` for a slash where another does not. The guard cannot know which it stands before, so it
//! tries its rules on every reading and acts on the strictest outcome.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

/// No link on a real site has this many, and each costs a pass over the rules.
const MOST_READINGS: usize = 32;

/// What some servers do and others do not, in the order in which they do it.
const OPTIONAL_STEPS: [fn(&str) -> String; 8] = [
    |path| before(path, '#').to_owned(),
    decoded,
    decoded,
    |path| before(path, '\0').to_owned(),
    |path| path.replace('\\', "/"),
    without_parameters,
    with_single_slashes,
    without_dot_segments,
];

/// `target` is a request's path and query, or its whole URL. None if it has too many readings.
pub fn readings(target: &str) -> Option<Vec<Cow<'_, str>>> {
    let path = path_of(target);
    let is_special = |pair: &[u8]| {
        matches!(
            pair,
            [_, b'%' | b'#' | b'\\' | b';' | 0] | [b'/', b'/' | b'.']
        )
    };
    if path.starts_with('/') && !path.as_bytes().windows(2).any(is_special) {
        return Some(vec![path.into()]);
    }
    let mut readings = vec![with_plain_escapes_decoded(path)];
    for step in OPTIONAL_STEPS {
        let changed: Vec<String> = readings.iter().map(|path| step(path)).collect();
        readings.extend(changed);
        readings.sort_unstable();
        readings.dedup();
        if readings.len() > MOST_READINGS {
            return None;
        }
    }
    Some(readings.into_iter().map(Cow::from).collect())
}

fn path_of(target: &str) -> &str {
    let target = before(target, '?');
    if target.starts_with('/') {
        return target;
    }
    match target.split_once("://") {
        Some((_, rest)) => rest.find('/').map_or("/", |start| &rest[start..]),
        _ => target,
    }
}

fn before(text: &str, end: char) -> &str {
    text.split_once(end).map_or(text, |(before, _)| before)
}

fn decoded(path: &str) -> String {
    percent_decode_str(path).decode_utf8_lossy().into_owned()
}

/// Every server decodes the escapes that cannot change how the path is divided.
fn with_plain_escapes_decoded(path: &str) -> String {
    const STRUCTURAL: [&str; 6] = ["2f", "5c", "3b", "25", "23", "00"];
    let mut pieces = path.split('%');
    let mut protected = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let is_code = |code: &&str| {
            piece
                .get(..2)
                .is_some_and(|two| two.eq_ignore_ascii_case(code))
        };
        protected += if STRUCTURAL.iter().any(is_code) {
            "%25"
        } else {
            "%"
        };
        protected += piece;
    }
    decoded(&protected)
}

/// Java's servers drop what follows a semicolon in each segment.
fn without_parameters(path: &str) -> String {
    let segments: Vec<&str> = path.split('/').map(|part| before(part, ';')).collect();
    segments.join("/")
}

fn with_single_slashes(path: &str) -> String {
    let mut letters: Vec<char> = path.chars().collect();
    letters.dedup_by(|next, last| *next == '/' && *last == '/');
    letters.into_iter().collect()
}

fn without_dot_segments(path: &str) -> String {
    let mut kept = Vec::new();
    for segment in path.strip_prefix('/').unwrap_or(path).split('/') {
        match segment {
            "." => {}
            ".." => _ = kept.pop(),
            _ => kept.push(segment),
        }
    }
    if path.ends_with("/.") || path.ends_with("/..") {
        kept.push("");
    }
    format!("/{}", kept.join("/"))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn an_ordinary_path_has_one_reading() {
        for (target, path) in [
            ("/", "/"),
            ("/a/b.html?next=/../admin//x", "/a/b.html"),
            ("/.well-known/x", "/.well-known/x"),
            ("/caf%C3%A9/%61%20b", "/café/a b"),
            ("https://shop.example/a?b", "/a"),
            ("https://shop.example?b=/feed", "/"),
        ] {
            assert_eq!(readings(target).unwrap(), [path]);
        }
    }

    #[test]
    fn every_disguise_of_a_path_has_that_path_among_its_readings() {
        for target in [
            "/feed/../admin",
            "//admin",
            "/feed//../admin",
            "/a//../../admin",
            "/./admin",
            "/../../admin",
            "/%61dmin",
            "/feed/%2e%2E/admin",
            "/feed%2F..%2fadmin",
            "/feed/a%2Fb/../../admin",
            "/feed/%252e%252e/admin",
            "/feed\\..\\admin",
            "/feed/..%5Cadmin",
            "/feed/..;x/admin",
            "/admin;/",
            "/admin#/../feed",
            "/admin%00/../feed",
        ] {
            let all = readings(target).unwrap();
            let is_admin = |path: &Cow<str>| path.trim_end_matches('/') == "/admin";
            assert!(all.iter().any(is_admin), "{target}: {all:?}");
        }
    }

    #[test]
    fn a_path_that_uses_every_disguise_is_refused() {
        assert_eq!(readings("/a%2Fb/%252e/c;d//e\\f/../g%00h#i"), None);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn the_readings_include_the_path_as_a_url_parser_resolves_it(
            rest in r"(/|/\.\.|/\.|/%2e%2e|/%2E|\\|a|/b|%2f|;|#|\?){0,8}",
        ) {
            let target = format!("/x{rest}");
            let parsed = url::Url::parse(&format!("http://shop.example{target}")).unwrap();
            let expected = with_plain_escapes_decoded(parsed.path());
            if let Some(all) = readings(&target) {
                prop_assert!(all.contains(&expected.as_str().into()), "{} is not in {:?}", expected, all);
            }
        }

        #[test]
        fn any_text_has_a_bounded_number_of_readings(target in "(.|%|/|%2){0,20}") {
            prop_assert!(readings(&target).is_none_or(|all| (1..=MOST_READINGS).contains(&all.len())));
        }
    }
}

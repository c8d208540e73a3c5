//! The challenge page and the page for a denial. Nothing from the request is written into either.

use std::{collections::HashMap, sync::LazyLock};

use axum::{
    http::{HeaderMap, StatusCode, header},
    response::{IntoResponse, Response},
};

use crate::{
    db::sites::Site,
    gate::tokens::GUARD_ACTION,
    http::{assets, body, lists},
};

const CHALLENGE: &str = include_str!("../../../web/guard/challenge.html");
const DENIAL: &str = include_str!("../../../web/guard/denial.html");
const WORDS: &str = include_str!("../../../web/guard/words.json");
const POLICY: &str = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self'; style-src 'self'; \
                      connect-src 'self'; img-src 'self'; media-src 'self'; form-action 'none'; base-uri 'none'; \
                      frame-ancestors 'self'";
const RIGHT_TO_LEFT: [&str; 4] = ["ar", "fa", "he", "ur"];

/// Both pages in one language, with the site's own values still to be filled in.
struct Pages {
    challenge: String,
    denial: String,
}

static PAGES: LazyLock<HashMap<&str, Pages>> = LazyLock::new(|| {
    type Strings = HashMap<String, String>;
    let mut own: HashMap<String, Strings> = serde_json::from_str(WORDS).unwrap_or_default();
    let translate = |&(code, widget): &(&'static str, &str)| {
        let mut strings: Strings = serde_json::from_str(widget).unwrap_or_default();
        strings.extend(own.remove(code).unwrap_or_default());
        let direction = if RIGHT_TO_LEFT.contains(&code) {
            "rtl"
        } else {
            "ltr"
        };
        let mut values = vec![("language", code), ("direction", direction)];
        values.extend(strings.iter().map(|(key, text)| (&**key, &**text)));
        let [challenge, denial] = [CHALLENGE, DENIAL].map(|page| filled(page, &values));
        (code, Pages { challenge, denial })
    };
    assets::LANGUAGES.iter().map(translate).collect()
});

/// Replaces each `{{name}}` that has a value.
fn filled(template: &str, values: &[(&str, &str)]) -> String {
    let mut parts = template.split("{{");
    let mut page = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let known = part.split_once("}}").and_then(|(name, rest)| {
            let (_, value) = values.iter().find(|(key, _)| *key == name)?;
            Some([value, rest])
        });
        page.extend(known.unwrap_or(["{{", part]));
    }
    page
}

/// In the best of the visitor's languages, or else in English.
fn pages(request: &HeaderMap) -> &'static Pages {
    let wishes = lists::preferences(request, header::ACCEPT_LANGUAGE);
    let found = wishes.into_iter().find_map(|tag| {
        let tag = tag.to_ascii_lowercase();
        PAGES.get(match tag.split('-').collect::<Vec<_>>()[..] {
            ["zh", "tw" | "hk" | "mo" | "hant", ..] => "zh-tw",
            ["iw", ..] => "he",
            ["in", ..] => "id",
            ["no" | "nn", ..] => "nb",
            ["fil", ..] => "tl",
            [language, ..] => language,
            [] => "",
        })
    });
    found.unwrap_or_else(|| &PAGES["en"])
}

/// `reloads` is whether the page may load the same URL again once the visitor has a clearance.
pub fn challenge(site: &Site, request: &HeaderMap, ruling: &str, reloads: bool) -> Response {
    let values = [
        ("prefix", &*site.guard.prefix),
        ("sitekey", &site.sitekey),
        ("action", GUARD_ACTION),
        ("ruling", ruling),
        ("then", if reloads { "reload" } else { "explain" }),
    ];
    reply(
        StatusCode::UNAUTHORIZED,
        filled(&pages(request).challenge, &values),
    )
}

pub fn denial(site: &Site, request: &HeaderMap) -> Response {
    let values = [("prefix", &*site.guard.prefix)];
    reply(
        StatusCode::FORBIDDEN,
        filled(&pages(request).denial, &values),
    )
}

fn reply(status: StatusCode, page: String) -> Response {
    let page = body::uncached("text/html; charset=utf-8", page.into());
    (status, [(header::CONTENT_SECURITY_POLICY, POLICY)], page).into_response()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_language_has_every_string_and_adds_no_markup() {
        let of_the_site = ["prefix", "sitekey", "action", "ruling", "then"].map(|name| (name, ""));
        assert_eq!(PAGES.len(), assets::LANGUAGES.len());
        for (code, pages) in PAGES.iter() {
            for (page, template) in [(&pages.challenge, CHALLENGE), (&pages.denial, DENIAL)] {
                let marks = |text: &str| text.matches(['<', '&']).count();
                assert!(!filled(page, &of_the_site).contains("{{"), "{code}");
                assert_eq!(marks(page), marks(template), "{code}");
            }
        }
    }

    #[test]
    fn the_page_is_in_the_best_language_that_there_is() {
        for (wishes, code) in [
            ("xx, de-CH;q=0.5, fr;q=0.8", "fr"),
            ("zh-Hant-HK, zh", "zh-tw"),
            ("iw-IL", "he"),
            ("in", "id"),
            ("de;q=0, *", "en"),
            ("", "en"),
        ] {
            let request =
                HeaderMap::from_iter([(header::ACCEPT_LANGUAGE, wishes.parse().unwrap())]);
            assert!(
                pages(&request).denial.contains(&format!("lang=\"{code}\"")),
                "{wishes}"
            );
        }
    }
}

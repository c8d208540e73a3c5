//! Recognises a program that says in its headers that it is one. It looks at nothing else, so it
//! says nothing of a program that keeps quiet.

use std::sync::LazyLock;

use hyper::{
    HeaderMap,
    header::{self, HeaderName},
};
use regex::bytes::Regex;

/// Headless browsers, HTTP libraries and crawlers. Some phones have "bot" in their names, so a
/// crawler is known by the version or the link that follows its name.
static PROGRAMS: LazyLock<Regex> = LazyLock::new(|| {
    let names = r"headless|phantomjs|selenium|puppeteer|playwright|htmlunit|scrapy|crawler|spider|bot/|\+https?://|python|aiohttp|libwww|httpclient|http-client|^(curl|wget|java|node|undici|axios|httpie|ruby|guzzlehttp|postmanruntime)\b";
    Regex::new(&format!("(?i-u){names}")).expect("the expression is fixed")
});

/// Web Bot Auth names a signed agent in the first, and a polite crawler its operator in the second.
static HEADERS_OF_PROGRAMS: [HeaderName; 2] =
    [HeaderName::from_static("signature-agent"), header::FROM];
static HEADERS_WITH_NAMES: [HeaderName; 2] =
    [header::USER_AGENT, HeaderName::from_static("sec-ch-ua")];

pub fn is_declared(headers: &HeaderMap) -> bool {
    let mut names = HEADERS_WITH_NAMES
        .iter()
        .flat_map(|name| headers.get_all(name));
    names.any(|name| PROGRAMS.is_match(name.as_bytes()))
        || HEADERS_OF_PROGRAMS
            .iter()
            .any(|name| headers.contains_key(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn declares(name: &str, value: &str) -> bool {
        is_declared(&HeaderMap::from_iter([(
            name.parse().unwrap(),
            value.parse().unwrap(),
        )]))
    }

    #[test]
    fn programs_that_name_themselves_are_recognised_and_browsers_are_not() {
        for program in [
            "curl/8.5.0",
            "python-requests/2.32.3",
            "Go-http-client/1.1",
            "node",
            "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 HeadlessChrome/140.0.0.0 Safari/537.36",
            "Mozilla/5.0 (compatible; ExampleBot/2.1; +https://crawl.example/)",
        ] {
            assert!(declares("user-agent", program), "{program}");
        }
        for browser in [
            "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0",
            "Mozilla/5.0 (Linux; Android 13; CUBOT KingKong 9) AppleWebKit/537.36 Chrome/140.0 Mobile",
            "Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) Version/18.0 Mobile Safari/604.1",
            "",
        ] {
            assert!(!declares("user-agent", browser), "{browser}");
        }
        assert!(declares("sec-ch-ua", r#""HeadlessChrome";v="140""#));
        assert!(declares("signature-agent", r#""https://agent.example""#));
    }
}

use std::net::{IpAddr, Ipv4Addr};

use ipnet::Ipv4Net;
use proptest::prelude::*;

use super::*;
use crate::gate::Caller;

const FEEDS: &str = r#"
[[rule]]
name = "feeds"
networks = ["203.0.113.0/24", "2001:db8::/32", "64:ff9b::192.0.2.7"]
user_agent = "(?i)feedreader"
headers = { CF-IPCountry = "^NZ$" }
actions = ["login"]
paths = ["/feed/*"]
then = "allow"

[[rule]]
then = "deny"
"#;

fn caller(address: IpAddr, headers: &[(&str, &str)]) -> Caller {
    let parse = |(name, value): &(&str, &str)| (name.parse().unwrap(), value.parse().unwrap());
    Caller {
        address,
        origin: None,
        headers: headers.iter().map(parse).collect(),
        proxied: true,
    }
}

#[test]
fn every_condition_must_hold_and_the_first_match_wins() {
    let rules = Rules::parse(FEEDS).unwrap();
    let matched = |caller: &Caller, action, path| {
        rules
            .first_match(&Inquiry {
                caller,
                action,
                path,
            })
            .unwrap()
            .name
            .to_string()
    };
    let headers = [("user-agent", "FeedReader/1"), ("cf-ipcountry", "NZ")];
    let at = |address: &str| caller(address.parse().unwrap(), &headers);
    for address in [
        "203.0.113.9",
        "::ffff:203.0.113.9",
        "2001:db8::1",
        "192.0.2.7",
    ] {
        assert_eq!(matched(&at(address), "login", Some("/feed/a/b")), "feeds");
    }
    let good = at("203.0.113.9");
    let forged = [headers[0], headers[1], ("cf-ipcountry", "AU")];
    for (caller, action, path) in [
        (&at("203.0.114.9"), "login", Some("/feed/")),
        (
            &caller(good.address, &headers[..1]),
            "login",
            Some("/feed/"),
        ),
        (
            &caller(good.address, &headers[1..]),
            "login",
            Some("/feed/"),
        ),
        (&caller(good.address, &forged), "login", Some("/feed/")),
        (
            &Caller {
                proxied: false,
                ..at("203.0.113.9")
            },
            "login",
            Some("/feed/"),
        ),
        (&good, "", Some("/feed/")),
        (&good, "login", Some("/other/feed/")),
        (&good, "login", None),
    ] {
        assert_eq!(matched(caller, action, path), "2");
    }
}

#[test]
fn a_path_must_surely_match_to_be_allowed_and_need_only_perhaps_match_to_be_denied() {
    let caller = &caller([192, 0, 2, 1].into(), &[]);
    let matches = |pattern: &str, then: &str, path| {
        let rules = Rules::parse(&format!("[[rule]]\npaths = ['{pattern}']\nthen = '{then}'"));
        let inquiry = Inquiry {
            caller,
            action: "",
            path: Some(path),
        };
        rules.unwrap().first_match(&inquiry).is_some()
    };
    for (pattern, path, allows, denies) in [
        ("/docs/*", "/docs/a", true, true),
        ("/docs/*", "/DOCS/a", false, true),
        ("/docs/*", "/docs", false, true),
        ("/docs/*", "/docs/../a", false, true),
        ("/docs/*", "/docsx", false, false),
        ("/login", "/login/", false, true),
        ("/", "/", true, true),
        ("/", "/a", false, false),
        ("/caf%C3%A9", "/café", true, true),
    ] {
        let outcome = (
            matches(pattern, "allow", path),
            matches(pattern, "deny", path),
        );
        assert_eq!(outcome, (allows, denies), "{pattern} and {path}");
    }
}

#[test]
fn a_mistake_is_refused_with_its_line_and_cause() {
    for (right, wrong, line, cause) in [
        ("/24", "/33", 4, "is not an address or a network"),
        ("(?i)feedreader", "(feed", 5, "unclosed group"),
        ("CF-IPCountry", "'a b'", 6, "is not the name of a header"),
        ("[\"login\"]", "[]", 7, "an empty list"),
        ("\"/feed/*\"", "\"feed\"", 8, "is not a path"),
        ("actions", "action", 7, "unknown field `action`"),
        ("\"allow\"", "\"permit\"", 9, "unknown variant `permit`"),
        ("then = \"deny\"", "", 11, "missing field `then`"),
        ("\"feeds\"", "\"a\\nb\"", 2, "on one line"),
        ("\"feeds\"", "feeds", 3, "put text in quotes"),
        ("(?i)feedreader", "", 5, "matches everyone"),
        ("(?i)feedreader", "bot\\.x", 5, "single quotes"),
        ("login", "log in", 7, "no request can have"),
    ] {
        let error = Rules::parse(&FEEDS.replace(right, wrong))
            .err()
            .expect(wrong);
        assert!(
            error.line == line && error.cause.contains(cause),
            "{wrong}: {error}"
        );
    }
    let table = Rules::parse("[rule]\nthen = 'work'").err().unwrap();
    assert!(table.cause.contains("[[rule]]"), "{table}");
    let many = Rules::parse(&"[[rule]]\nthen = 'work'\n".repeat(1001));
    assert_eq!(many.err().unwrap().line, 2001);
}

proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn a_list_of_networks_holds_what_any_of_them_does(
        networks in prop::collection::vec((0u32..256, 24u8..=32), 1..8),
        address in 0u32..300,
    ) {
        let networks: Vec<_> = networks.into_iter().map(|(bits, length)| Ipv4Net::new_assert(bits.into(), length)).collect();
        let names: Vec<String> = networks.iter().map(ToString::to_string).collect();
        let rules = Rules::parse(&format!("[[rule]]\nnetworks = {names:?}\nthen = 'deny'")).unwrap();
        let address = Ipv4Addr::from(address);
        let inquiry = Inquiry { caller: &caller(address.into(), &[]), action: "", path: None };
        prop_assert_eq!(rules.first_match(&inquiry).is_some(), networks.iter().any(|network| network.contains(&address)));
    }

    #[test]
    fn an_error_in_a_damaged_file_names_one_of_its_lines(at: prop::sample::Index, with in ".{0,3}") {
        let (mut text, at) = (FEEDS.to_owned(), at.index(FEEDS.len()));
        text.replace_range(at..=at, &with);
        prop_assert!(Rules::parse(&text).err().is_none_or(|error| error.line <= text.lines().count() + 1));
    }
}

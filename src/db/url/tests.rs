use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use proptest::prelude::*;

use super::*;
use crate::log::explain;

fn hosts(url: &str) -> Vec<String> {
    let url = DatabaseUrl::parse(url).unwrap();
    url.hosts.iter().map(Host::describe).collect()
}

fn error(url: &str) -> String {
    explain(&DatabaseUrl::parse(url).err().expect(url))
}

#[test]
fn every_way_to_name_servers_is_read() {
    for (url, expected) in [
        ("postgresql://u@a:1/d\n", &["a:1/d"][..]),
        ("postgres://u@[::1]:1,b:2/d", &["[::1]:1/d", "b:2/d"]),
        ("postgres://u@%2Frun%2Fpg:1/d", &["/run/pg:1/d"]),
        ("postgres://u@/d?host=/run/pg&port=1", &["/run/pg:1/d"]),
        ("postgres:///d?host=a,b&port=1", &["a:1/d", "b:1/d"]),
        (
            "postgres://?host=a,b&port=1,2&dbname=d",
            &["a:1/d", "b:2/d"],
        ),
        ("postgres://me@corp:p@a:1", &["a:1/me@corp"]),
    ] {
        assert_eq!(hosts(url), expected, "{url}");
    }
}

#[test]
fn a_parameter_that_cannot_be_honoured_is_named() {
    for parameter in [
        "sslmod=require",
        "sslmode=verify_full",
        "sslrootcert=/no/such/file",
        "sslrootcert=system&sslmode=require",
        "channel_binding=require",
        "target_session_attrs=standby",
        "connect_timeout=soon",
        "keepalives_idle=30",
        "pool_mode=statement",
        "port=1,2",
        "hostaddr=name",
        "statement-cache-capacity=many",
    ] {
        let message = error(&format!("postgres://u:hunter2@a/d?{parameter}"));
        let name = parameter.split('=').next().unwrap();
        assert!(message.contains(name), "{message}");
        assert!(!message.contains("hunter2"), "{message}");
    }
}

#[test]
fn sslmode_means_what_it_does_in_libpq() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml");
    for (rest, expected) in [
        ("a/d?ssl=true".to_owned(), "Require"),
        ("a/d?ssl-mode=allow".to_owned(), "Prefer"),
        (
            format!("a/d?sslmode=require&sslrootcert={file}"),
            "VerifyCa",
        ),
        ("a/d?sslrootcert=system".to_owned(), "VerifyFull"),
        ("%2Frun/d?sslmode=require".to_owned(), "Disable"),
    ] {
        let url = DatabaseUrl::parse(&format!("postgres://{rest}")).unwrap();
        let mode = url.hosts[0].options.get_ssl_mode();
        assert_eq!(format!("{mode:?}"), expected, "{rest}");
    }
}

#[test]
fn options_are_settings_unless_they_hold_something_else() {
    let url = r"postgres://a/d?options=-c%20a=1%20-cb=x\%20y%20--c-d=3&options[e]=p+q";
    let expected = [("a", "1"), ("b", "x y"), ("c_d", "3"), ("e", "p q")];
    assert_eq!(
        DatabaseUrl::parse(url).unwrap().settings,
        expected.map(|(name, value)| (name.to_owned(), value.to_owned()))
    );
    let routed = DatabaseUrl::parse("postgres://a/d?options=endpoint%3Dep-1").unwrap();
    assert_eq!(routed.hosts[0].options.get_options(), Some("endpoint=ep-1"));
    assert!(routed.hosts[0].without_options.is_none());
}

proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn escaped_names_and_passwords_come_back_whole(user in "\\PC+", password in "\\PC+", name in "\\PC+") {
        let [u, p, n] = [&user, &password, &name].map(|text| utf8_percent_encode(text, NON_ALPHANUMERIC));
        let parameters = parts::split(&format!("postgres://{u}:{p}@a/{n}")).unwrap();
        let values: Vec<&str> = parameters.iter().map(|(_, value)| value.as_str()).collect();
        prop_assert_eq!(values, [&user, &password, "a", &name]);
    }

    #[test]
    fn an_unescaped_password_is_never_quoted(password in "(qz|7|[/?#@:&=,%\\[\\]]){1,8}") {
        let said = match DatabaseUrl::parse(&format!("postgres://user:{password}@host/d")) {
            Ok(url) => url.hosts.iter().map(Host::describe).collect(),
            Err(error) => explain(&error),
        };
        prop_assert!(!said.contains("qz"), "{said}");
    }

    #[test]
    fn any_text_gives_servers_or_an_error(rest in "(host=|port=|options=|-c|%00|%FF|[a1/?@:&=,\\[\\]\\\\ é]){0,16}") {
        if let Ok(url) = DatabaseUrl::parse(&format!("postgres://{rest}")) {
            prop_assert!(!url.hosts.is_empty());
        }
    }
}

//! URLs as providers hand them out, on a server that asks for passwords and offers TLS.

use std::fs;

use super::stack_on;
use crate::{
    deploy::run,
    harness::{Postgres, Stack},
};

const PASSWORD: &str = "p%40ss%3A%2F%3F%23%25%20%2Bw%C3%B6rd";

/// Two authorities, `ours` and `other`, and from ours a certificate for `localhost` and `::1`, and
/// one for the role `holder`.
const CERTIFICATES: &str = "
    new() { name=$1; shift; openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes \
        -subj /CN=$name -keyout $name.key -out $name.pem \"$@\"; }
    leaf() { new \"$@\" -CA ours.pem -CAkey ours.key -addext basicConstraints=CA:FALSE; }
    new ours && new other && leaf holder && leaf server -addext subjectAltName=DNS:localhost,IP:::1";

const ACCESS: &str = "local all all trust
    host all stockade all trust
    hostssl all holder all cert
    hostssl all all all scram-sha-256";

async fn secured() -> (Postgres, Stack) {
    let postgres = Postgres::new();
    let stack = stack_on(&postgres).await;
    run(stack.folder(), CERTIFICATES);
    let read = |name: &str| fs::read_to_string(stack.folder().join(name)).unwrap();
    postgres.write("server.crt", &read("server.pem"));
    postgres.write("server.key", &read("server.key"));
    postgres.write("root.crt", &read("ours.pem"));
    postgres.write("pg_hba.conf", ACCESS);
    let roles = "CREATE ROLE \"me@corp\" LOGIN SUPERUSER PASSWORD 'p@ss:/?#% +wörd'; CREATE ROLE holder LOGIN SUPERUSER";
    postgres.execute(roles).await;
    postgres.set("ssl_ca_file", "root.crt").await;
    postgres.set("log_connections", "on").await;
    postgres.set("ssl", "on").await;
    (postgres, stack)
}

#[tokio::test]
async fn urls_as_providers_hand_them_out_work_and_an_impostor_is_refused() {
    let (postgres, stack) = secured().await;
    let (port, socket) = (postgres.port, postgres.socket_folder().to_str().unwrap());
    let at = |host: &str, query: &str| {
        format!("postgresql://me%40corp:{PASSWORD}@{host}:{port}/NAME?{query}")
    };
    let verified = "sslmode=verify-full&sslrootcert=ours.pem";
    for url in [
        at("localhost", verified),
        at("[::1]", verified),
        at("localhost", &format!("{verified}&hostaddr=127.0.0.1")),
        at("127.0.0.1", "sslmode=verify-ca&sslrootcert=ours.pem"),
        at("127.0.0.1", "sslmode=allow"),
        at(
            "127.0.0.1",
            "sslmode=require&channel_binding=prefer&connect_timeout=10&application_name=shop%20front",
        ),
        at(&socket.replace('/', "%2F"), "sslmode=require"),
        format!("postgres:///NAME?host={socket}&port={port}&user=holder"),
        format!(
            "postgres://holder@localhost:{port}/NAME?{verified}&sslcert=holder.pem&sslkey=holder.key"
        ),
    ] {
        stack.database_at(&url).cli("site list").await;
    }
    assert!(
        postgres
            .log()
            .contains("application_name=shop front SSL enabled")
    );

    for (url, words) in [
        (at("127.0.0.1", verified), "not valid for name"),
        (at("localhost", "sslmode=verify-full"), "UnknownIssuer"),
        (
            at("localhost", "sslmode=require&sslrootcert=other.pem"),
            "UnknownIssuer",
        ),
        (at("localhost", "sslmode=disable"), "pg_hba.conf"),
        (at("localhost", "sslmode=verify_full"), "sslmode must be"),
        (at("localhost", "sslmod=verify-full"), "\"sslmod\""),
        (
            at("localhost", "sslmode=require&channel_binding=require"),
            "channel_binding",
        ),
        (at("localhost", "options=-c%20serch_path%3Dx"), "serch_path"),
        (
            at("localhost", "").replace("rd@", "rd2@"),
            "password authentication failed",
        ),
    ] {
        let message = stack.database_at(&url).cli_error("serve").await;
        assert!(message.contains(words), "{url}: {message}");
        assert!(
            !message.contains("p%40ss")
                && !message.contains("p@ss")
                && !message.contains("waiting"),
            "{message}"
        );
    }
}

#[tokio::test]
async fn connect_timeout_bounds_the_wait_for_each_host() {
    let stack = Stack::new().await;
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let (silent, port) = (silent.local_addr().unwrap(), Postgres::shared().port);
    let url = format!(
        "postgres://stockade@{silent},{silent},{silent},127.0.0.1:{port}/NAME?connect_timeout=1"
    );
    let started = std::time::Instant::now();
    stack.database_at(&url).cli("site list").await;
    // The default would take 9 seconds.
    assert!((3..8).contains(&started.elapsed().as_secs()));
}

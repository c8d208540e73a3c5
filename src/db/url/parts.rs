//! Splits a libpq connection URL into named parameters. The `url` crate cannot, because such a URL
//! may list several hosts.
//!
//! No error quotes any part that an unescaped password could have spilled into.

use anyhow::{Context, Result, bail, ensure};
use percent_encoding::percent_decode_str;

const SHAPE: &str = "it must look like postgres://user:password@host/database";
const ESCAPING: &str = "in a user name, a password or a database name, write / as %2F, ? as %3F, # as %23 and @ as %40";

/// In order, so that a later one overrides an earlier one. `host` and `port` are lists with commas.
pub fn split(url: &str) -> Result<Vec<(String, String)>> {
    let url = url.trim();
    let rest = (url.strip_prefix("postgres://"))
        .or_else(|| url.strip_prefix("postgresql://"))
        .context(SHAPE)?;
    let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (authority, database) = place.split_once('/').unwrap_or((place, ""));
    let (user_info, servers) = authority.rsplit_once('@').unwrap_or(("", authority));
    let (user, password) = user_info.split_once(':').unwrap_or((user_info, ""));
    let may_hold_at_sign = |pair: &str| {
        let name = pair.split_once('=').map_or("", |(name, _)| name);
        let free_text = ["user", "password", "dbname", "application_name", "host"];
        free_text.contains(&name) || name.starts_with("options") || name.starts_with("ssl")
    };
    let spilled = (query.split('&')).any(|pair| pair.contains('@') && !may_hold_at_sign(pair));
    ensure!(
        !spilled && !rest.contains('#') && !database.contains('@'),
        ESCAPING
    );

    let servers: Result<Vec<_>> = servers.split(',').map(host_and_port).collect();
    let (hosts, ports): (Vec<_>, Vec<_>) = servers?.into_iter().unzip();
    let mut parameters = Vec::new();
    for (name, value) in [
        ("user", user),
        ("password", password),
        ("host", &hosts.join(",")),
        ("port", &ports.join(",")),
        ("dbname", database),
    ] {
        if !value.is_empty() {
            let value = percent_decode_str(value).decode_utf8().ok();
            let value = value.with_context(|| format!("its {name} is not UTF-8"))?;
            parameters.push((name.to_owned(), value.into_owned()));
        }
    }
    for pair in query.split('&').filter(|pair| !pair.is_empty()) {
        ensure!(
            pair.contains('='),
            "one of its parameters has no = and no value; in a value, write & as %26"
        );
        parameters.extend(form_urlencoded::parse(pair.as_bytes()).into_owned());
    }
    Ok(parameters)
}

fn host_and_port(server: &str) -> Result<(&str, &str)> {
    let Some(bracketed) = server.strip_prefix('[') else {
        let (host, port) = server.split_once(':').unwrap_or((server, ""));
        ensure!(
            !port.contains(':'),
            "an IPv6 host goes in brackets, as in postgres://[::1]:5432/database"
        );
        return Ok((host, port));
    };
    match bracketed.split_once(']') {
        Some((host, "")) => Ok((host, "")),
        Some((host, port)) if port.starts_with(':') => Ok((host, &port[1..])),
        _ => bail!("an IPv6 host must end with ], or with ]:PORT"),
    }
}

/// Reads the `options` parameter as settings. None if it holds anything but `-c name=value` and
/// `--name=value`, such as a provider's routing hint.
pub fn settings_in(options: &str) -> Option<Vec<(String, String)>> {
    let (mut settings, mut words) = (Vec::new(), words_of(options).into_iter());
    while let Some(word) = words.next() {
        let assignment = match word.strip_prefix("--").or(word.strip_prefix("-c"))? {
            "" => words.next()?,
            attached => attached.to_owned(),
        };
        let (name, value) = assignment.split_once('=')?;
        settings.push((name.replace('-', "_"), value.to_owned()));
    }
    Some(settings)
}

/// Spaces separate words, and a backslash makes the next character an ordinary one.
fn words_of(options: &str) -> Vec<String> {
    let (mut words, mut word, mut characters) = (Vec::new(), String::new(), options.chars());
    while let Some(character) = characters.next() {
        match character {
            '\\' => word.extend(characters.next()),
            space if space.is_ascii_whitespace() => words.push(std::mem::take(&mut word)),
            other => word.push(other),
        }
    }
    words.push(word);
    words.retain(|word| !word.is_empty());
    words
}

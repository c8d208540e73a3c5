//! Creates, changes and removes sites.

use std::time::Duration;

use chrono::Utc;
use sqlx::PgConnection;

use super::{
    error::{AdminError, Result, require},
    pools,
};
use crate::{
    db::{
        self, Db,
        sites::{Mode, Site},
    },
    gate::directory::hash_secret,
    kinds::attempt::Rounds,
};

/// What is None stays as it is.
#[derive(Default)]
pub struct SiteChange {
    /// Already parsed by `hosts::parse_pattern`.
    pub hosts: Option<Vec<String>>,
    pub pools: Option<Vec<String>>,
    pub metered: Option<bool>,
    /// `Some(None)` goes back to each kind's own default.
    pub rounds: Option<Option<Rounds>>,
    pub partial_credit: Option<bool>,
    /// Makes a new secret. The old one keeps working for this long.
    pub new_secret: Option<Duration>,
}

/// A site as it now is, with its secret if one has just been made. It cannot be read again.
pub struct Saved {
    pub site: Site,
    pub secret: Option<String>,
}

/// What an operator may see of a site.
pub fn describe(site: &Site) -> serde_json::Value {
    serde_json::json!({
        "name": site.name,
        "sitekey": site.sitekey,
        "mode": site.mode,
        "hosts": site.hosts,
        "pools": site.pools,
        "metered": site.metered,
        "rounds": site.rounds(),
        "partial_credit": site.partial_credit,
        "old_secret_until": site.old_secret_until.filter(|until| *until > Utc::now()),
    })
}

fn missing(name: &str) -> AdminError {
    AdminError::Invalid(format!(
        "there is no site {name:?}; `stockade site list` shows them"
    ))
}

/// The prefix lets a scanner recognise a leaked one.
fn new_secret() -> String {
    format!(
        "stockade_secret_{}",
        hex::encode(rand::random::<[u8; 32]>())
    )
}

/// A site with no hosts and no pools yet, and its secret.
pub(super) fn blank(name: &str, mode: Mode) -> (Site, String) {
    let secret = new_secret();
    let site = Site {
        id: 0,
        name: name.to_owned(),
        mode,
        sitekey: hex::encode(rand::random::<[u8; 16]>()),
        secret_hash: hash_secret(&secret),
        old_secret_hash: None,
        old_secret_until: None,
        hosts: Vec::new(),
        metered: !mode.is_test(),
        rounds_needed: None,
        rounds_total: None,
        partial_credit: false,
        pools: Vec::new(),
    };
    (site, secret)
}

/// Every site, safe from other writers until the transaction ends.
pub(super) async fn lock_all(transaction: &mut PgConnection) -> Result<Vec<Site>> {
    db::sites::lock(transaction).await?;
    Ok(db::sites::all(transaction).await?)
}

pub async fn add(db: &Db, name: &str, mode: Mode, change: SiteChange) -> Result<Saved> {
    require(
        (1..=100).contains(&name.trim().chars().count()) && !name.contains(char::is_control),
        || "a site's name takes 1 to 100 characters, on one line".into(),
    )?;
    let mut transaction = db.begin().await?;
    let taken = lock_all(&mut transaction)
        .await?
        .iter()
        .any(|site| site.name == name);
    require(!taken, || {
        format!("there is already a site {name:?}; change it with `stockade site set`")
    })?;
    let (mut site, secret) = blank(name, mode);
    change.apply(&mut transaction, &mut site).await?;
    transaction.commit().await?;
    Ok(Saved {
        site,
        secret: Some(secret),
    })
}

pub async fn set(db: &Db, name: &str, change: SiteChange) -> Result<Saved> {
    let mut transaction = db.begin().await?;
    let mut site = lock_all(&mut transaction)
        .await?
        .into_iter()
        .find(|site| site.name == name)
        .ok_or_else(|| missing(name))?;
    let secret = change.new_secret.map(|overlap| {
        let secret = new_secret();
        site.old_secret_hash = Some(std::mem::replace(
            &mut site.secret_hash,
            hash_secret(&secret),
        ));
        site.old_secret_until = Some(Utc::now() + overlap);
        secret
    });
    change.apply(&mut transaction, &mut site).await?;
    transaction.commit().await?;
    Ok(Saved { site, secret })
}

pub async fn remove(db: &Db, name: &str) -> Result<()> {
    if db::sites::delete(db, name).await? {
        Ok(())
    } else {
        Err(missing(name))
    }
}

impl SiteChange {
    async fn apply(self, transaction: &mut PgConnection, site: &mut Site) -> Result<()> {
        if let Some(hosts) = self.hosts {
            site.hosts = without_repeats(hosts);
        }
        if let Some(names) = self.pools {
            let pools = db::pools::all(&mut *transaction).await?;
            if let Some(unknown) = names
                .iter()
                .find(|name| !pools.iter().any(|pool| pool.name == **name))
            {
                return Err(pools::missing(unknown));
            }
            site.pools = without_repeats(names);
        }
        if let Some(rounds) = self.rounds {
            (site.rounds_needed, site.rounds_total) = rounds
                .map(|rounds| (rounds.needed.into(), rounds.total.into()))
                .unzip();
        }
        site.metered = self.metered.unwrap_or(site.metered);
        site.partial_credit = self.partial_credit.unwrap_or(site.partial_credit);
        Ok(db::sites::save(transaction, site).await?)
    }
}

fn without_repeats(mut items: Vec<String>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    items.retain(|item| seen.insert(item.clone()));
    items
}

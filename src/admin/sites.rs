//! Creates, changes and removes sites.

use chrono::{DateTime, Utc};
use serde::Serialize;
use serde_json::json;
use sqlx::PgConnection;
use utoipa::ToSchema;

use super::{
    changes::{Operator, differences},
    error::{AdminError, Result, require},
    guard_change::{self, GuardView},
    site_change::SiteChange,
};
use crate::{
    db::{
        self, Db,
        sites::{ChallengeMode, Mode, Site},
    },
    gate::snapshot::hash_secret,
    kinds::attempt::Rounds,
};

/// A site as it now is, with its secret if one has just been made. It cannot be read again.
pub struct Saved {
    pub site: Site,
    pub secret: Option<String>,
}

/// What an operator may see of a site.
#[derive(Serialize, ToSchema)]
pub struct SiteView {
    name: String,
    sitekey: String,
    /// Tells a live site from a test site or the demo.
    mode: Mode,
    hosts: Vec<String>,
    challenge_mode: ChallengeMode,
    pools: Vec<String>,
    long_work: bool,
    rules: Option<String>,
    metered: bool,
    rounds: Option<Rounds>,
    partial_credit: bool,
    #[schema(value_type = Option<String>)]
    old_secret_until: Option<DateTime<Utc>>,
    guard: GuardView,
}

#[derive(Serialize, ToSchema)]
pub struct SavedSite {
    #[serde(flatten)]
    site: SiteView,
    /// Null unless it has just been made.
    secret: Option<String>,
}

pub fn describe(site: &Site) -> SiteView {
    SiteView {
        name: site.name.clone(),
        sitekey: site.sitekey.clone(),
        mode: site.mode,
        hosts: site.hosts.clone(),
        challenge_mode: site.challenge_mode,
        pools: site.all_pools().map(String::from).collect(),
        long_work: site.offers_long_work(),
        rules: site.rules.clone(),
        metered: site.metered,
        rounds: site.rounds(),
        partial_credit: site.partial_credit,
        old_secret_until: site.old_secret_until.filter(|until| *until > Utc::now()),
        guard: (&site.guard).into(),
    }
}

impl Saved {
    pub fn describe(&self) -> SavedSite {
        SavedSite {
            site: describe(&self.site),
            secret: self.secret.clone(),
        }
    }
}

pub fn missing(name: &str) -> AdminError {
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
        work_pool: None,
        challenge_mode: ChallengeMode::Puzzle,
        long_work: None,
        rules: None,
        guard: Default::default(),
    };
    (site, secret)
}

/// Every site, safe from other writers until the transaction ends.
pub(super) async fn lock_all(transaction: &mut PgConnection) -> Result<Vec<Site>> {
    db::sites::lock(transaction).await?;
    Ok(db::sites::all(transaction).await?)
}

/// A site that names no pools and no mode is managed.
pub async fn add(
    db: &Db,
    by: &Operator,
    name: &str,
    mode: Mode,
    mut change: SiteChange,
) -> Result<Saved> {
    if change.pools.is_none() && !mode.is_test() {
        change.mode.get_or_insert(ChallengeMode::Managed);
    }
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
    apply(&mut transaction, by, change, None, &mut site).await?;
    transaction.commit().await?;
    Ok(Saved {
        site,
        secret: Some(secret),
    })
}

pub async fn set(db: &Db, by: &Operator, name: &str, change: SiteChange) -> Result<Saved> {
    let mut transaction = db.begin().await?;
    let mut site = lock_all(&mut transaction)
        .await?
        .into_iter()
        .find(|site| site.name == name)
        .ok_or_else(|| missing(name))?;
    let before = describe(&site);
    let secret = change.new_secret.map(|overlap| {
        let secret = new_secret();
        site.old_secret_hash = Some(std::mem::replace(
            &mut site.secret_hash,
            hash_secret(&secret),
        ));
        site.old_secret_until = Some(Utc::now() + overlap);
        secret
    });
    apply(&mut transaction, by, change, Some(before), &mut site).await?;
    transaction.commit().await?;
    Ok(Saved { site, secret })
}

/// Saves the site, and records how it differs from `before`.
async fn apply(
    transaction: &mut PgConnection,
    by: &Operator,
    change: SiteChange,
    before: Option<SiteView>,
    site: &mut Site,
) -> Result<()> {
    let (new_secret, usual_rate) = (change.new_secret.is_some(), change.usual_rate);
    let old_guard = site.guard.clone();
    change.apply(transaction, site).await?;
    let mut detail = differences(before.as_ref(), &describe(site));
    detail.remove("guard");
    detail.extend(guard_change::differences(&old_guard, &site.guard));
    detail.extend(new_secret.then(|| ("new_secret".into(), true.into())));
    detail.extend(usual_rate.map(|rate| ("usual_rate".into(), json!({"from": null, "to": rate}))));
    if !detail.is_empty() {
        let action = if before.is_some() {
            "site.set"
        } else {
            "site.add"
        };
        by.did(transaction, action, &site.name, detail.into())
            .await?;
    }
    Ok(())
}

pub async fn remove(db: &Db, by: &Operator, name: &str) -> Result<()> {
    let mut transaction = db.begin().await?;
    if !db::sites::delete(&mut *transaction, name).await? {
        return Err(missing(name));
    }
    by.did(&mut *transaction, "site.remove", name, json!({}))
        .await?;
    Ok(transaction.commit().await?)
}

//! The site behind `/demo`. Its pools are its own, so that it cannot drain a real site's.

use super::{
    default_pools::{self, PUZZLE_KINDS},
    error::Result,
    sites,
};
use crate::{
    db::{
        self, Db,
        sites::{ChallengeMode, Mode},
    },
    kinds::{Kind, work},
};

/// Nobody is told its secret: `/demo/verify` stands in for its server. A demo site that has been
/// left with no pools starts afresh.
pub async fn create_site_if_missing(db: &Db) -> Result<()> {
    let mut transaction = db.begin().await?;
    let sites = sites::lock_all(&mut transaction).await?;
    let mut site = match sites.iter().find(|site| site.mode == Mode::Demo) {
        Some(site) if !site.pools.is_empty() => return Ok(()),
        Some(site) => site.clone(),
        None => {
            let (mut site, _) = sites::blank("demo", Mode::Demo);
            if sites.iter().any(|other| other.name == site.name) {
                site.name = format!("demo-{}", site.sitekey);
            }
            site.hosts = ["localhost", "127.0.0.1", "[::1]"].map(String::from).into();
            site
        }
    };
    site.challenge_mode = ChallengeMode::Managed;
    site.work_pool =
        Some(default_pools::find_or_create(&mut transaction, work::KIND.name, true).await?);
    for kind in PUZZLE_KINDS {
        site.pools
            .push(default_pools::find_or_create(&mut transaction, kind, true).await?);
    }
    db::sites::save(&mut transaction, &site).await?;
    Ok(transaction.commit().await?)
}

/// Gives the demo site a small pool of this kind, and returns its name.
pub async fn add_pool(db: &Db, kind: &Kind) -> Result<String> {
    let mut transaction = db.begin().await?;
    let mut sites = sites::lock_all(&mut transaction).await?.into_iter();
    let name = default_pools::find_or_create(&mut transaction, kind.name, true).await?;
    if let Some(mut site) =
        sites.find(|site| site.mode == Mode::Demo && !site.pools.contains(&name))
    {
        if kind.name == work::KIND.name {
            site.work_pool = Some(name.clone());
        } else {
            site.pools.push(name.clone());
        }
        db::sites::save(&mut transaction, &site).await?;
    }
    transaction.commit().await?;
    Ok(name)
}

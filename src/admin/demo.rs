//! The site behind `/demo`, and its pools.

use sqlx::PgConnection;

use super::{error::Result, open::FIRST_POOL, sites};
use crate::{
    db::{
        self, Db,
        sites::{Mode, Site},
    },
    kinds::Kind,
};

/// Enough for a few attempts of the kind with the most rounds.
const POOL_TARGET: i64 = 32;

/// Nobody is told its secret: `/demo/verify` stands in for its server.
pub async fn create_site_if_missing(db: &Db) -> Result<()> {
    let mut transaction = db.begin().await?;
    let sites = sites::lock_all(&mut transaction).await?;
    if sites.iter().all(|site| site.mode != Mode::Demo) {
        let (mut site, _) = sites::blank("demo", Mode::Demo);
        if sites.iter().any(|other| other.name == site.name) {
            site.name = format!("demo-{}", site.sitekey);
        }
        site.hosts = ["localhost", "127.0.0.1", "[::1]"].map(String::from).into();
        site.pools = vec![FIRST_POOL.to_owned()];
        // From the start, since a visitor who cannot see has no other way through.
        attach_pool(&mut transaction, site, "audio").await?;
    }
    Ok(transaction.commit().await?)
}

/// Gives the demo site a small pool of this kind, and returns its name.
pub async fn add_pool(db: &Db, kind: &Kind) -> Result<String> {
    let mut transaction = db.begin().await?;
    let name = pool_name(kind.name);
    let mut sites = sites::lock_all(&mut transaction).await?.into_iter();
    if let Some(site) = sites.find(|site| site.mode == Mode::Demo && !site.pools.contains(&name)) {
        attach_pool(&mut transaction, site, kind.name).await?;
    }
    transaction.commit().await?;
    Ok(name)
}

fn pool_name(kind: &str) -> String {
    format!("demo-{kind}")
}

async fn attach_pool(transaction: &mut PgConnection, mut site: Site, kind: &str) -> Result<()> {
    let name = pool_name(kind);
    db::pools::create_if_missing(&mut *transaction, &name, kind, POOL_TARGET).await?;
    site.pools.push(name);
    Ok(db::sites::save(transaction, &site).await?)
}

//! The site behind `/demo`, and its pools.

use super::{Result, sites};
use crate::{
    backend::FIRST_POOL,
    db::{self, Db, sites::Mode},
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
        db::sites::save(&mut transaction, &site).await?;
    }
    Ok(transaction.commit().await?)
}

/// Gives the demo site a small pool of this kind, and returns its name.
pub async fn add_pool(db: &Db, kind: &Kind) -> Result<String> {
    let name = format!("demo-{}", kind.name);
    let mut transaction = db.begin().await?;
    let demo = sites::lock_all(&mut transaction)
        .await?
        .into_iter()
        .find(|site| site.mode == Mode::Demo);
    if let Some(mut site) = demo.filter(|site| !site.pools.contains(&name)) {
        db::pools::create_if_missing(&mut *transaction, &name, kind.name, POOL_TARGET).await?;
        site.pools.push(name.clone());
        db::sites::save(&mut transaction, &site).await?;
    }
    transaction.commit().await?;
    Ok(name)
}

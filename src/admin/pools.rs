//! Creates, changes and removes pools.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{
    changes::{Operator, differences},
    error::{AdminError, Result, require},
    open::{DEFAULT_TARGET, FIRST_POOL},
};
use crate::{
    db::{self, Db, pools::Pool, sites::Mode},
    kinds::{self, options::Settings, work},
};

/// About three terabytes of default flip puzzles.
pub const LARGEST_TARGET: i64 = 100_000_000;
/// An entry must outlive its rendering and claiming.
const SHORTEST_MAX_AGE: Duration = Duration::from_secs(5);

/// Between which a target follows the advice.
#[derive(Debug, Clone, Copy, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Bounds {
    pub min: i64,
    pub max: i64,
}

/// What is None stays as it is.
#[derive(Default)]
pub struct PoolChange {
    pub kind: Option<String>,
    /// By itself, it also stops the pool from following the advice.
    pub target: Option<i64>,
    /// `Some(None)` stops that, and keeps the present target.
    pub auto: Option<Option<Bounds>>,
    /// An empty value puts that setting back to its default.
    pub settings: Settings,
    pub low_water_percent: Option<i32>,
    pub max_age: Option<Duration>,
}

pub fn missing(name: &str) -> AdminError {
    AdminError::Invalid(format!(
        "there is no pool {name:?}; `stockade pool list` shows them, and `stockade pool set` makes one"
    ))
}

/// A new pool that is named after a kind needs no other.
pub async fn set(db: &Db, by: &Operator, name: &str, change: PoolChange) -> Result<Pool> {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
    require(
        (1..=64).contains(&name.len()) && name.bytes().all(plain) && !name.starts_with('.'),
        || {
            format!(
                "a pool's name takes 1 to 64 letters, digits, _, - and dots after the first, not {name:?}"
            )
        },
    )?;
    let mut transaction = db.begin().await?;
    let existing = db::pools::lock(&mut transaction, name).await?;
    let before = existing.as_ref().map(choices);
    let mut pool = match existing {
        Some(pool) => pool,
        None => {
            let kind = change
                .kind
                .as_deref()
                .or_else(|| Some(kinds::find(name).ok()?.name))
                .unwrap_or(FIRST_POOL);
            db::pools::create_if_missing(&mut *transaction, name, kind, DEFAULT_TARGET).await?;
            db::pools::lock(&mut transaction, name)
                .await?
                .ok_or_else(|| missing(name))?
        }
    };
    change.apply(&mut pool)?;
    db::pools::update(&mut transaction, &pool).await?;
    let detail = differences(before.as_ref(), &choices(&pool));
    if !detail.is_empty() {
        let action = if before.is_some() {
            "pool.set"
        } else {
            "pool.add"
        };
        by.did(&mut *transaction, action, name, detail.into())
            .await?;
    }
    transaction.commit().await?;
    Ok(pool)
}

/// What the operator decides about a pool.
fn choices(pool: &Pool) -> Value {
    json!({
        "kind": pool.kind,
        "settings": pool.settings,
        "target": pool.target,
        "auto": pool.auto().map(|(min, max)| Bounds { min, max }),
        "low_water_percent": pool.low_water_percent,
        "max_age_seconds": pool.max_age_seconds,
    })
}

impl PoolChange {
    fn apply(self, pool: &mut Pool) -> Result<()> {
        let effective = |pool: &Pool| {
            Ok::<_, AdminError>((
                pool.kind.clone(),
                kinds::find(&pool.kind)?.resolve(&pool.settings)?.1,
            ))
        };
        let before = effective(pool).ok();
        if let Some(kind) = self.kind.filter(|kind| *kind != pool.kind) {
            // Its buffered entries would pass for the other sort until they had been replaced.
            require(!pool.is_work() && kind != work::KIND.name, || {
                "a pool cannot change between work and puzzles; make a new one".into()
            })?;
            (pool.kind, pool.settings) = (kind, Settings::new());
        }
        pool.settings.extend(self.settings);
        pool.settings.retain(|_, value| !value.is_empty());
        if Some(effective(pool)?) != before {
            (pool.revision, pool.problem) = (pool.revision + 1, None);
        }

        pool.target = self.target.unwrap_or(pool.target);
        require((0..=LARGEST_TARGET).contains(&pool.target), || {
            format!("the target must be from 0 to {LARGEST_TARGET}")
        })?;
        if let Some(auto) = self.auto.or(self.target.map(|_| None)) {
            (pool.auto_min, pool.auto_max) = auto.map(|auto| (auto.min, auto.max)).unzip();
        }
        if let Some((min, max)) = pool.auto() {
            require(1 <= min && min <= max && max <= LARGEST_TARGET, || {
                format!("an automatic target needs 1 <= minimum <= maximum <= {LARGEST_TARGET}")
            })?;
            pool.target = pool.target.clamp(min, max);
        }
        pool.low_water_percent = self.low_water_percent.unwrap_or(pool.low_water_percent);
        require((0..=100).contains(&pool.low_water_percent), || {
            "the low-water mark must be from 0 to 100 percent".into()
        })?;
        if let Some(age) = self.max_age {
            require(age >= SHORTEST_MAX_AGE, || {
                format!("the maximum age must be at least {SHORTEST_MAX_AGE:?}")
            })?;
            pool.max_age_seconds = age.as_secs() as i64;
        }
        Ok(())
    }
}

/// Refuses to leave a live site with no pool, unless forced to.
pub async fn remove(db: &Db, by: &Operator, name: &str, force: bool) -> Result<()> {
    let mut transaction = db.begin().await?;
    db::sites::lock(&mut transaction).await?;
    let pool = db::pools::lock(&mut transaction, name)
        .await?
        .ok_or_else(|| missing(name))?;
    let sites = db::sites::all(&mut *transaction).await?;
    let stranded: Vec<&str> = sites
        .iter()
        .filter(|site| {
            site.mode == Mode::Live
                && (site.pools == [name] || site.work_pool.as_deref() == Some(name))
        })
        .map(|site| site.name.as_str())
        .collect();
    require(force || stranded.is_empty(), || {
        format!(
            "{name} is the only pool of these sites: {stranded:?}. Give them another with `stockade site set`, or add --force"
        )
    })?;
    db::pools::delete(&mut transaction, pool.id).await?;
    by.did(&mut *transaction, "pool.remove", name, json!({}))
        .await?;
    Ok(transaction.commit().await?)
}

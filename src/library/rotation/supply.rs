//! Keeps one pool supplied with pictures that its kind can use.

use std::sync::Arc;

use anyhow::Result;
use image::RgbaImage;
use sqlx::PgConnection;

use super::choice::{Candidate, Candidates};
use crate::{
    db::{self, pools::Pool},
    draw::Art,
    keys::Keyring,
    kinds::{
        self, Recipe,
        deck::{Deck, Picture, PictureId},
        meaning::Lexicon,
    },
    library::policy,
    library::record::{self, PAGE},
    settings::policy::Policy,
    storage::Backend,
};

/// With fewer pictures than this, a regular visitor would start to know them.
const LEAST: i64 = 200;
/// Bounds the memory that a choice takes, at a few megabytes.
const MOST_CANDIDATES: usize = 10_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Need {
    /// A run has just retired pictures. Those whose budget is in the buffer still count.
    Run,
    /// The pool needs budget, but not badly enough to reuse anything.
    Reserve,
    /// The pool needs budget, and is running dry.
    Anything,
}

#[derive(Default)]
pub struct Supplied {
    pub promoted: u64,
    /// Those that were active already, and were given more budget.
    pub kept: u64,
    pub brought_back: Vec<PictureId>,
    /// The library has what the pool needs.
    pub possible: bool,
    /// Reusing pictures would have helped.
    pub withheld: bool,
}

/// None for a pool that renders nothing from the library.
pub fn recipe(pool: &Pool) -> Option<Box<dyn Recipe>> {
    let kind = kinds::find(&pool.kind)
        .ok()
        .filter(|_| pool.target > 0 && !pool.demo)?;
    kind.recipe(&pool.settings).ok()
}

pub fn needs_pictures(recipe: &dyn Recipe, lexicon: &Arc<Lexicon>) -> bool {
    recipe.prepare(&Deck::empty(lexicon)).is_err()
}

pub fn least_for_a_pool(limits: &Policy) -> usize {
    LEAST.min(limits.active_pictures) as usize
}

/// The transaction must hold `Lock::Pictures`.
pub(super) async fn supply(
    backend: &Backend,
    lexicon: &Arc<Lexicon>,
    db: &mut PgConnection,
    pool: &Pool,
    need: Need,
) -> Result<Supplied> {
    let Some(recipe) = recipe(pool).filter(|recipe| needs_pictures(&**recipe, lexicon)) else {
        return Ok(Supplied::default());
    };
    let policy = policy::read(backend, &mut *db).await?;
    let (limit, needs_budget) = (policy.max_exposures, need != Need::Run);
    let held = db::exposures::active(&mut *db, limit).await?.into_iter();
    let held = held.filter(|row| row.budget > 0 || !needs_budget);
    let held = held.map(|row| row.id).collect();
    let fresh = db::turnover::reserve(&mut *db, i64::MAX).await?;
    let worn = db::turnover::reusable(db, limit, needs_budget).await?;
    if fresh.is_empty() && worn.is_empty() {
        return Ok(Supplied::default());
    }
    let mut candidates = Candidates {
        held: candidates(&backend.keys, db, &*recipe, held).await?,
        fresh: candidates(&backend.keys, db, &*recipe, fresh).await?,
        worn: candidates(&backend.keys, db, &*recipe, worn).await?,
    };

    let (least, empty) = (least_for_a_pool(&policy), Deck::empty(lexicon));
    let chosen = tokio::task::spawn_blocking(move || {
        let possible = candidates.choose(least, |pictures| {
            recipe.prepare(&without_pixels(pictures, &empty)).is_ok()
        });
        (possible, [candidates.fresh, candidates.worn])
    });
    let (possible, chosen) = chosen.await?;
    let [fresh, worn] =
        chosen.map(|chosen| chosen.iter().map(|one| one.id).collect::<Vec<PictureId>>());

    db::turnover::promote(db, &fresh).await?;
    let mut supplied = Supplied {
        promoted: fresh.len() as u64,
        possible,
        withheld: need == Need::Reserve && !worn.is_empty(),
        ..Supplied::default()
    };
    if !supplied.withheld {
        supplied.brought_back = db::turnover::reuse(db, &worn, limit).await?;
        supplied.kept = (worn.len() - supplied.brought_back.len()) as u64;
    }
    Ok(supplied)
}

/// The first of `ids` that `recipe` can use.
async fn candidates(
    keys: &Keyring,
    db: &mut PgConnection,
    recipe: &dyn Recipe,
    ids: Vec<PictureId>,
) -> Result<Vec<Candidate>> {
    let mut found = Vec::new();
    for ids in ids.chunks(PAGE) {
        let records = record::records(db, keys, ids).await?.into_iter();
        let wanted = records.filter(|(_, record)| recipe.wants(&record.tags));
        found.extend(wanted.map(|(id, record)| Candidate {
            id,
            starter: record.is_starter(),
            tags: record.tags,
        }));
        if found.len() >= MOST_CANDIDATES {
            break;
        }
    }
    Ok(found)
}

/// A kind says whether a deck is enough from the tags alone.
fn without_pixels(candidates: Vec<&Candidate>, empty: &Deck) -> Deck {
    let art = Arc::new(Art::new(|| RgbaImage::new(1, 1)));
    let pictures = candidates.into_iter().map(|candidate| Picture {
        id: candidate.id,
        tags: candidate.tags.clone(),
        ease: 0.0,
        secret_hue: None,
        art: art.clone(),
    });
    Deck {
        pictures: pictures.collect(),
        ..empty.clone()
    }
}

/// Returns how many were promoted. The transaction must hold `Lock::Pictures`.
pub async fn fill_vacancies(limits: &Policy, transaction: &mut PgConnection) -> Result<u64> {
    let fresh = db::turnover::fresh(transaction, limits.max_exposures).await?;
    let vacancies = limits.active_pictures - fresh;
    let ids = db::turnover::reserve(&mut *transaction, vacancies).await?;
    db::turnover::promote(transaction, &ids).await?;
    Ok(ids.len() as u64)
}

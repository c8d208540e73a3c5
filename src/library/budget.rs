//! The exposure budget. A pack is rendered against the budgets as they were when it began, and
//! booked before it is published, so no number of workers can take a picture past its limit.

use std::collections::HashMap;

use anyhow::Result;

use super::{
    cache::PictureCache,
    demo_deck, policy,
    rotation::{Shortages, least_for_a_pool, needs_pictures},
    usage::{self, Usage},
};
use crate::{
    db::{self, packs::PackId, pools::Pool},
    kinds::{
        Lack, Random, Recipe, Renderer,
        deck::{Deck, PictureId},
        round::Round,
    },
    settings::policy::Policy,
    storage::Backend,
};

/// How many more entries may show each picture.
struct Budgets(HashMap<PictureId, i64>);

impl Budgets {
    fn covers(&self, id: &PictureId) -> bool {
        self.0.get(id).is_some_and(|left| *left > 0)
    }

    fn charge(&mut self, round: &Round) {
        for id in &round.pictures {
            *self.0.entry(*id).or_default() -= 1;
        }
    }
}

/// Pictures to render one pack from. All that have any budget are equally likely, so what has been
/// shown says nothing about what comes next.
pub struct BudgetedDeck {
    deck: Deck,
    /// None for the demo, whose pictures are not counted.
    budgets: Option<Budgets>,
    renderer: Option<Box<dyn Renderer>>,
}

impl BudgetedDeck {
    /// Runs on a rendering thread.
    pub fn render(&mut self, recipe: &dyn Recipe, random: &mut Random) -> Result<Round, Lack> {
        let renderer = match &mut self.renderer {
            Some(renderer) => renderer,
            empty => empty.insert(recipe.prepare(&self.deck)?),
        };
        let mut round = renderer.render(random)?;
        let Some(budgets) = &mut self.budgets else {
            round.pictures.clear();
            return Ok(round);
        };
        budgets.charge(&round);
        if !round.pictures.iter().all(|id| budgets.covers(id)) {
            (self.deck.pictures).retain(|picture| budgets.covers(&picture.id));
            self.renderer = None;
        }
        Ok(round)
    }
}

pub async fn lend(
    backend: &Backend,
    pictures: &PictureCache,
    shortages: &Shortages,
    pool: &Pool,
    recipe: &dyn Recipe,
) -> Result<BudgetedDeck> {
    let uncounted = |deck| BudgetedDeck {
        deck,
        budgets: None,
        renderer: None,
    };
    if !needs_pictures(recipe, &pictures.lexicon) {
        return Ok(uncounted(Deck::empty(&pictures.lexicon)));
    }
    if pool.demo {
        return demo_deck::read(backend).await.map(uncounted);
    }
    let policy = policy::read(backend, &backend.db).await?;
    let lent = lend_active(backend, &policy, pictures, recipe).await?;
    if lent.deck.pictures.len() < least_for_a_pool(&policy) && shortages.top_up(pool).await? {
        return lend_active(backend, &policy, pictures, recipe).await;
    }
    Ok(lent)
}

async fn lend_active(
    backend: &Backend,
    policy: &Policy,
    pictures: &PictureCache,
    recipe: &dyn Recipe,
) -> Result<BudgetedDeck> {
    let mut rows = db::exposures::active(&backend.db, policy.max_exposures).await?;
    rows.retain(|row| row.budget > 0);
    Ok(BudgetedDeck {
        deck: pictures.deal(recipe, &rows).await?,
        budgets: Some(Budgets(
            rows.iter().map(|row| (row.id, row.budget)).collect(),
        )),
        renderer: None,
    })
}

/// Charges for the rounds, and drops any with a picture that has been withdrawn or that another
/// worker has used up in the meantime. The charge comes back unless the pack is published.
pub async fn book(backend: &Backend, pack: PackId, rounds: &mut Vec<Round>) -> Result<()> {
    let mut wanted = HashMap::new();
    rounds
        .iter()
        .for_each(|round| Usage::count(&mut wanted, &round.pictures));
    if wanted.is_empty() {
        return Ok(());
    }
    let db = &backend.db;
    let limit = policy::read(backend, db).await?.max_exposures;
    let wanted = wanted.into_iter().map(|(id, count)| (id, count.into()));
    let granted = db::exposures::book(db, pack, wanted, limit).await?;
    let mut left = Budgets(granted.iter().copied().collect());
    rounds.retain(|round| {
        let covered = round.pictures.iter().all(|id| left.covers(id));
        if covered {
            left.charge(round);
        }
        covered
    });
    if left.0.values().any(|spare| *spare > 0) {
        let parts = granted
            .iter()
            .map(|(id, count)| (*id, count - left.0[id], left.0[id]));
        let (ids, used, spare): (Vec<_>, Vec<_>, Vec<_>) = parts.collect();
        db::exposures::split_booking(db, pack, &ids, &used, &spare).await?;
        usage::settle(db).await?;
    }
    Ok(())
}

//! The exposure budget. A pack is rendered against the budgets as they were when it began, and
//! booked before it is published, so no number of workers can take a picture past its limit.

use std::collections::HashMap;

use anyhow::Result;

use super::{
    cache::PictureCache,
    rotation::{Shortages, least_for_a_pool, needs_pictures},
    usage::Usage,
};
use crate::{
    db::{self, pools::Pool},
    kinds::{
        Lack, Random, Recipe, Renderer,
        deck::{Deck, PictureId},
        round::Round,
    },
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
    budgets: Budgets,
    renderer: Option<Box<dyn Renderer>>,
}

impl BudgetedDeck {
    /// Runs on a rendering thread.
    pub fn render(&mut self, recipe: &dyn Recipe, random: &mut Random) -> Result<Round, Lack> {
        let renderer = match &mut self.renderer {
            Some(renderer) => renderer,
            empty => empty.insert(recipe.prepare(&self.deck)?),
        };
        let round = renderer.render(random)?;
        self.budgets.charge(&round);
        if !round.pictures.iter().all(|id| self.budgets.covers(id)) {
            (self.deck.pictures).retain(|picture| self.budgets.covers(&picture.id));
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
    if !needs_pictures(recipe, &pictures.lexicon) {
        return Ok(BudgetedDeck {
            deck: Deck::empty(&pictures.lexicon),
            budgets: Budgets(HashMap::new()),
            renderer: None,
        });
    }
    let lent = lend_active(backend, pictures, recipe).await?;
    if lent.deck.pictures.len() < least_for_a_pool(&backend.settings.rotation)
        && shortages.top_up(pool).await?
    {
        return lend_active(backend, pictures, recipe).await;
    }
    Ok(lent)
}

async fn lend_active(
    backend: &Backend,
    pictures: &PictureCache,
    recipe: &dyn Recipe,
) -> Result<BudgetedDeck> {
    let mut rows =
        db::exposures::active(&backend.db, backend.settings.rotation.max_exposures).await?;
    rows.retain(|row| row.budget > 0);
    Ok(BudgetedDeck {
        deck: pictures.deal(recipe, &rows).await?,
        budgets: Budgets(rows.iter().map(|row| (row.id, row.budget)).collect()),
        renderer: None,
    })
}

/// Charges for the rounds, and drops any with a picture that has been withdrawn or that another
/// worker has used up in the meantime. Returns what to `save` if they are never published.
pub async fn book(backend: &Backend, rounds: &mut Vec<Round>) -> Result<Usage> {
    let wanted = unseen(rounds).unseen;
    if wanted.is_empty() {
        return Ok(Usage::default());
    }
    let wanted = wanted.into_iter().map(|(id, count)| (id, count.into()));
    let granted =
        db::exposures::book(&backend.db, wanted, backend.settings.rotation.max_exposures).await?;
    let mut granted = Budgets(granted.into_iter().collect());
    rounds.retain(|round| {
        let covered = round.pictures.iter().all(|id| granted.covers(id));
        if covered {
            granted.charge(round);
        }
        covered
    });
    let spare = granted.0.into_iter().filter(|(_, left)| *left > 0);
    let spare = Usage {
        unseen: spare.map(|(id, left)| (id, left as u32)).collect(),
        ..Usage::default()
    };
    spare.save(&backend.db).await?;
    Ok(unseen(rounds))
}

fn unseen(rounds: &[Round]) -> Usage {
    let mut usage = Usage::default();
    for round in rounds {
        Usage::count(&mut usage.unseen, &round.pictures);
    }
    usage
}

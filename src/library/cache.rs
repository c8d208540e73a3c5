//! The active pictures that this process holds in memory. Their number, and not the size of the
//! library, sets a worker's memory.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;
use futures_util::{StreamExt, TryStreamExt, stream};

use super::{
    hues::SecretHues,
    policy,
    record::{self, PAGE, TRANSFERS, turned},
    rotation,
};
use crate::{
    db::{self, exposures::Active},
    draw::Art,
    kinds::{
        Recipe,
        deck::{Deck, Picture, PictureId, Tags},
        meaning::Lexicon,
    },
    pictures::{png, starter, wordnet},
    storage::Backend,
};

/// How long a picture whose object is missing or damaged is left out before it is asked for again.
const RETRY: Duration = Duration::from_secs(30);

pub struct PictureCache {
    backend: Backend,
    pub lexicon: Arc<Lexicon>,
    cards: tokio::sync::Mutex<HashMap<PictureId, Card>>,
}

struct Card {
    revision: i32,
    tags: Arc<Tags>,
    quarter_turns: u8,
    /// Fetched once a pool wants the picture.
    art: Option<Arc<Art>>,
    failed_at: Option<Instant>,
}

impl PictureCache {
    pub fn new(backend: &Backend) -> Result<Self> {
        Ok(Self {
            lexicon: wordnet::load(backend.settings.library.wordnet.as_deref())?,
            backend: backend.clone(),
            cards: Default::default(),
        })
    }

    /// The active pictures that `recipe` can use, with no budget taken: for previews and audits.
    pub async fn deck(&self, recipe: &dyn Recipe) -> Result<Deck> {
        let policy = policy::read(&self.backend, &self.backend.db).await?;
        let active = db::exposures::active(&self.backend.db, policy.max_exposures).await?;
        let (fresh, spent): (Vec<_>, Vec<_>) = active.into_iter().partition(|row| row.budget > 0);
        // Between runs, spent pictures can outnumber the active set many times over.
        let room = policy.active_pictures as usize;
        let rows: Vec<Active> = fresh
            .into_iter()
            .chain(spent.into_iter().take(room))
            .collect();
        self.deal(recipe, &rows).await
    }

    /// Those of `rows` that `recipe` can use. Every other picture is let go.
    pub(super) async fn deal(&self, recipe: &dyn Recipe, rows: &[Active]) -> Result<Deck> {
        let cards = &mut *self.cards.lock().await;
        let ids: HashSet<PictureId> = rows.iter().map(|row| row.id).collect();
        cards.retain(|id, _| ids.contains(id));
        self.read_tags(cards, rows).await?;

        let is_due = |card: &Card| card.failed_at.is_none_or(|at| at.elapsed() > RETRY);
        let wanted = cards
            .iter()
            .filter(|(_, card)| card.art.is_none() && is_due(card));
        let wanted = wanted.filter(|(_, card)| recipe.wants(&card.tags));
        let wanted: Vec<PictureId> = wanted.map(|(id, _)| *id).collect();
        let mut fetched = stream::iter(wanted)
            .map(|id| async move {
                anyhow::Ok((
                    id,
                    record::fetch_png(&self.backend.storage, &self.backend.keys, id).await?,
                ))
            })
            .buffer_unordered(TRANSFERS);
        while let Some((id, png)) = fetched.try_next().await? {
            cards.entry(id).and_modify(|card| match png {
                Some(png) => {
                    let turns = card.quarter_turns;
                    card.art = Some(Arc::new(Art::new(move || turned(png::decode(&png), turns))));
                }
                None => card.failed_at = Some(Instant::now()),
            });
        }

        let hues = match recipe.uses_secret_hues() {
            true => Some(SecretHues::read(&self.backend).await?),
            false => None,
        };
        let pictures = rows.iter().filter_map(|row| {
            let card = cards.get(&row.id).filter(|card| recipe.wants(&card.tags))?;
            Some(Picture {
                id: row.id,
                tags: card.tags.clone(),
                ease: rotation::ease(row.ease),
                secret_hue: hues.as_ref().map(|hues| hues.of(row.id)),
                art: card.art.clone()?,
            })
        });
        Ok(Deck {
            pictures: pictures.collect(),
            lexicon: self.lexicon.clone(),
        })
    }

    async fn read_tags(&self, cards: &mut HashMap<PictureId, Card>, rows: &[Active]) -> Result<()> {
        let is_known = |row: &Active| {
            cards
                .get(&row.id)
                .is_some_and(|c| c.revision == row.revision)
        };
        let unknown = rows.iter().filter(|row| !is_known(row));
        let revisions: HashMap<_, _> = unknown.map(|row| (row.id, row.revision)).collect();
        let ids: Vec<PictureId> = revisions.keys().copied().collect();
        for ids in ids.chunks(PAGE) {
            for (id, record) in record::records(
                &mut *self.backend.db.begin().await?,
                &self.backend.keys,
                ids,
            )
            .await?
            {
                let starter = starter::find(&record.source).filter(|_| record.is_starter());
                let kept = cards
                    .remove(&id)
                    .filter(|card| card.quarter_turns == record.quarter_turns)
                    .and_then(|card| card.art);
                let card = Card {
                    revision: revisions[&id],
                    tags: record.tags,
                    quarter_turns: record.quarter_turns,
                    art: kept.or(starter.map(|starter| starter.art.clone())),
                    failed_at: None,
                };
                cards.insert(id, card);
            }
        }
        Ok(())
    }
}

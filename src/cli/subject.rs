//! The arguments that say which puzzles to render, for commands that work apart from the buffer.

use anyhow::{Result, ensure};
use rand::SeedableRng;

use super::{Context, pool::parse_setting};
use crate::{
    admin::pools,
    db,
    kinds::{self, Kind, Random, Recipe, deck::Deck, options::Settings},
    library::cache::PictureCache,
    pictures::starter,
};

#[derive(clap::Args)]
pub struct Args {
    /// The kind of puzzle
    #[arg(required_unless_present = "pool")]
    kind: Option<String>,
    /// Start from this pool's kind and settings
    #[arg(long, value_name = "NAME")]
    pool: Option<String>,
    /// One of the kind's settings
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_setting)]
    set: Vec<(String, String)>,
    /// Any text. The same seed and library give the same puzzles, until a rotation run changes their secret colours [default: random]
    #[arg(long, allow_hyphen_values = true)]
    seed: Option<String>,
    /// Use the starter pictures, even where there is a library of your own
    #[arg(long, conflicts_with = "pool")]
    starter: bool,
}

pub struct Subject {
    pub kind: &'static Kind,
    /// With the defaults filled in.
    pub settings: Settings,
    pub recipe: Box<dyn Recipe>,
    pub deck: Deck,
    pub random: Random,
}

impl Args {
    /// Draws on the deployment's library where there is one, and never creates a database.
    pub fn open(self, context: &Context) -> Result<Subject> {
        if self.pool.is_none() {
            let subject = self.with_starter(None)?;
            if self.starter || !context.has_deployment()? {
                return Ok(subject);
            }
        }
        context.with_backend(async |backend| {
            let pools = db::pools::all(&backend.db).await?;
            let find = |name: &String| {
                pools
                    .iter()
                    .find(|pool| pool.name == *name)
                    .ok_or_else(|| pools::missing(name))
            };
            let subject = self.with_starter(self.pool.as_ref().map(find).transpose()?)?;
            Ok(Subject {
                deck: PictureCache::new(&backend)?
                    .deck(subject.recipe.as_ref())
                    .await?,
                ..subject
            })
        })
    }

    fn with_starter(&self, pool: Option<&db::pools::Pool>) -> Result<Subject> {
        let kind = kinds::find(
            self.kind
                .as_ref()
                .or(pool.map(|pool| &pool.kind))
                .map_or("", String::as_str),
        )?;
        ensure!(
            pool.is_none_or(|pool| pool.kind == kind.name),
            "that pool's kind is not {}",
            kind.name
        );
        let mut given = pool.map(|pool| pool.settings.clone()).unwrap_or_default();
        given.extend(self.set.iter().cloned());
        let (recipe, settings) = kind.resolve(&given)?;
        let seed = self.seed.as_ref().map_or_else(rand::random, |seed| {
            <sha2::Sha256 as sha2::Digest>::digest(seed).into()
        });
        Ok(Subject {
            kind,
            settings,
            recipe,
            deck: starter::deck(),
            random: Random::from_seed(seed),
        })
    }
}

//! Whether real sites show the starter pictures, which anyone can train a bot on.

use crate::{
    db::{self, Db, pools::Pool},
    kinds::{self, Layout},
};

pub const FIX: &str = "add pictures of your own with `stockade library import`, and then run \
                       `stockade library starter off`";

/// None while only the demo and test sites show them.
pub async fn warning(db: &Db, pools: &[Pool]) -> db::Result<Option<String>> {
    let exposed = db::pools::with_starter_pictures_on_real_sites(db).await?;
    let names: Vec<&str> = pools
        .iter()
        .filter(|pool| exposed.contains(&pool.id) && shows_pictures(pool))
        .map(|pool| pool.name.as_str())
        .collect();
    Ok((!names.is_empty()).then(|| {
        format!(
            "a real site shows the public starter pictures, which a bot can learn in minutes, \
             through the {} {}",
            if names.len() == 1 { "pool" } else { "pools" },
            names.join(", "),
        )
    }))
}

fn shows_pictures(pool: &Pool) -> bool {
    let recipe = kinds::find(&pool.kind).and_then(|kind| kind.recipe(&pool.settings));
    recipe.is_ok_and(|recipe| !matches!(recipe.layout(), Layout::Pictureless))
}

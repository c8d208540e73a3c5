//! The pools that a site gets without naming any, made when they are first needed.

use sqlx::PgConnection;

use super::{
    error::Result,
    open::{DEFAULT_TARGET, FIRST_POOL},
};
use crate::{db, kinds::work};

/// A few seconds of hashing, and under 2 MB in the database.
const WORK_TARGET: i64 = 2000;
/// Few visitors ask for sound, and each entry is large.
const AUDIO_TARGET: i64 = 64;
/// Enough for a few attempts of the kind with the most rounds.
const DEMO_TARGET: i64 = 32;

/// What a visitor at high risk gets: a picture, or sound for those who cannot see it.
pub const PUZZLE_KINDS: [&str; 2] = [FIRST_POOL, "audio"];

/// The pool that is named after `kind`, or for the demo `demo-KIND`. If that name has gone to a pool
/// of another sort, a number is added to it.
pub async fn find_or_create(
    transaction: &mut PgConnection,
    kind: &str,
    demo: bool,
) -> Result<String> {
    let pools = db::pools::all(&mut *transaction).await?;
    let stem = if demo {
        format!("demo-{kind}")
    } else {
        kind.to_owned()
    };
    let mut name = stem.clone();
    for number in 2.. {
        match pools.iter().find(|pool| pool.name == name) {
            Some(pool) if pool.kind == kind && pool.demo == demo => return Ok(name),
            Some(_) => name = format!("{stem}-{number}"),
            None => break,
        }
    }
    let target = match kind {
        _ if demo => DEMO_TARGET,
        _ if kind == work::KIND.name => WORK_TARGET,
        "audio" => AUDIO_TARGET,
        _ => DEFAULT_TARGET,
    };
    db::pools::create_if_missing(&mut *transaction, &name, kind, target).await?;
    if demo {
        db::pools::give_to_demo(transaction, &name).await?;
    }
    Ok(name)
}

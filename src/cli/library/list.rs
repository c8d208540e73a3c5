//! `stockade library list`.

use anyhow::Result;

use crate::{
    cli::{Context, output},
    db::pictures::{Order, State},
    library::gallery,
};

pub fn run(state: Option<State>, context: &Context) -> Result<()> {
    let pictures = context.with_backend(async |backend| {
        gallery::list(
            &backend.db,
            &backend.keys,
            state,
            Order::MostShown,
            0,
            i64::MAX,
        )
        .await
    })?;
    context.print(&pictures, || {
        let rows = pictures.iter().map(|picture| {
            let reason = picture.reason.map(|reason| format!(" ({reason:?})"));
            [
                picture.id.clone(),
                format!("{:?}{}", picture.state, reason.unwrap_or_default()).to_lowercase(),
                picture.exposures.to_string(),
                picture.labels.join("|"),
                picture.source.clone(),
            ]
        });
        output::table(["ID", "STATE", "EXPOSURES", "LABELS", "SOURCE"], rows)
    })
}

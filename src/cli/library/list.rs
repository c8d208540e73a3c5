//! `stockade library list`.

use anyhow::Result;

use crate::{
    cli::{Context, output},
    db::pictures::{Order, State},
    library::gallery::{self, Selection},
};

pub fn run(state: Option<State>, label: String, context: &Context) -> Result<()> {
    let wanted = Selection {
        state,
        label,
        order: if state == Some(State::Pending) {
            Order::Doubtful
        } else {
            Order::MostShown
        },
        offset: 0,
        limit: i64::MAX,
    };
    let pictures = context.with_backend(async |backend| gallery::list(&backend, &wanted).await)?;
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

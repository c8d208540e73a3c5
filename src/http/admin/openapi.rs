//! The admin API's OpenAPI document, generated from its routes and their types.

use axum::response::Response;
use serde_json::{Value, json};
use utoipa::OpenApi;

use super::{deployment, library, pools, previews, rotation, sites, uploads};
use crate::http::{body, problem::Problem};

#[derive(OpenApi)]
#[openapi(
    info(title = "Stockade admin API"),
    servers((url = "/api/v1")),
    security(("token" = [])),
    paths(
        deployment::show_status,
        deployment::show_node,
        deployment::list_changes,
        deployment::sign_in,
        sites::list_sites,
        sites::add_site,
        sites::change_site,
        sites::remove_site,
        sites::site_statistics,
        pools::add_pool,
        pools::change_pool,
        pools::remove_pool,
        pools::pool_history,
        pools::pool_advice,
        previews::list_kinds,
        previews::preview_settings,
        previews::preview_pool,
        library::list_pictures,
        library::correct_pictures,
        library::approve_pictures,
        library::reject_pictures,
        library::thumbnail,
        library::preview_picture,
        library::block_picture,
        library::unblock_picture,
        library::switch_starter,
        uploads::begin_upload,
        uploads::upload_part,
        uploads::import_upload,
        uploads::show_upload,
        uploads::cancel_upload,
        rotation::list_runs,
        rotation::show_policy,
        rotation::change_policy,
        rotation::preview_policy,
    ),
    components(schemas(Problem))
)]
struct Routes;

/// Adds what is the same for every route: the token, the errors, and a path's one parameter.
pub async fn document() -> Response {
    let mut document = json!(Routes::openapi());
    document["components"]["securitySchemes"] =
        json!({"token": {"type": "http", "scheme": "bearer"}});
    let problem = json!({
        "description": "A refusal",
        "content": {"application/problem+json": {"schema": {"$ref": "#/components/schemas/Problem"}}},
    });
    for (path, item) in document["paths"].as_object_mut().into_iter().flatten() {
        for operation in item
            .as_object_mut()
            .into_iter()
            .flat_map(|item| item.values_mut())
        {
            operation["responses"]["default"] = problem.clone();
            let success = &mut operation["responses"]["200"]["description"];
            if success.is_null() {
                *success = "Success".into();
            }
        }
        if let Some(name) = path.split(['{', '}']).nth(1) {
            let parameter =
                json!({"name": name, "in": "path", "required": true, "schema": {"type": "string"}});
            item["parameters"] = Value::Array(vec![parameter]);
        }
    }
    body::json(&document)
}

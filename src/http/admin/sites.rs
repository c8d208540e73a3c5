//! The admin API's routes for sites.

use std::{collections::BTreeMap, time::Duration};

use axum::{
    Router,
    extract::{FromRequestParts, State},
    http::request::Parts,
    routing::{get, patch},
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa::{IntoParams, ToSchema};

use super::{
    extract::{Json, Query, Segment},
    failure::{Failure, Missing, Reply, invalid},
};
use crate::{
    admin::{
        changes::Operator,
        guard_change::GuardChange,
        site_change::SiteChange,
        sites::{self, SavedSite, SiteView},
    },
    db::{
        self,
        sites::{ChallengeMode, Mode, Site},
    },
    gate::{
        hosts::parse_pattern,
        risk::rules::{LARGEST_FILE, Rules},
        statistics::SiteStatistics,
    },
    http::body,
    settings::values::{null_or_given, parse_duration},
    storage::Backend,
};

pub fn routes() -> Router<Backend> {
    Router::new()
        .route("/sites", get(list_sites).post(add_site))
        .route("/sites/{site}", patch(change_site).delete(remove_site))
        .route("/sites/{site}/statistics", get(site_statistics))
}

/// The site whose sitekey, or else whose name, is in the path.
pub struct Named(Site);

impl FromRequestParts<Backend> for Named {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, backend: &Backend) -> Result<Self, Failure> {
        let Segment(given) = Segment::from_request_parts(parts, backend).await?;
        let all = db::sites::all(&backend.db).await?;
        let by_key = all.iter().find(|site| site.sitekey == given);
        let site = by_key.or_else(|| all.iter().find(|site| site.name == given));
        Ok(Self(site.cloned().ok_or_else(|| {
            Missing(sites::missing(&given).to_string())
        })?))
    }
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct SiteFields {
    /// Only for a new site, which needs this and `hosts`.
    name: Option<String>,
    /// Such as `example.com` or `*.example.com`.
    hosts: Option<Vec<String>>,
    mode: Option<ChallengeMode>,
    /// In order of preference.
    pools: Option<Vec<String>>,
    /// The text of a rules file, or null for none.
    #[serde(deserialize_with = "null_or_given")]
    rules: Option<Option<String>>,
    /// `K/M`, or null for each kind's own.
    #[serde(deserialize_with = "null_or_given")]
    rounds: Option<Option<String>>,
    metered: Option<bool>,
    partial_credit: Option<bool>,
    long_work: Option<bool>,
    usual_rate: Option<u32>,
    new_secret: bool,
    /// How long the old secret then works, `24h` by default.
    overlap: Option<String>,
    guard: Option<GuardFields>,
}

#[derive(Default, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct GuardFields {
    dry_run: Option<bool>,
    fail_open: Option<bool>,
    default_rules: Option<bool>,
    clearance_seconds: Option<u64>,
    clearance_requests: Option<u32>,
    prefix: Option<String>,
    /// By name: the list as its engine publishes it, or null to remove it. The others stay.
    #[schema(value_type = Object)]
    crawlers: BTreeMap<String, Option<Value>>,
}

impl From<GuardFields> for GuardChange {
    fn from(fields: GuardFields) -> Self {
        let as_text =
            |(name, list): (String, Option<Value>)| (name, list.map(|list| list.to_string()));
        Self {
            dry_run: fields.dry_run,
            fail_open: fields.fail_open,
            default_rules: fields.default_rules,
            clearance_time: fields.clearance_seconds.map(Duration::from_secs),
            clearance_requests: fields.clearance_requests,
            prefix: fields.prefix,
            crawlers: fields.crawlers.into_iter().map(as_text).collect(),
        }
    }
}

impl TryFrom<SiteFields> for SiteChange {
    type Error = Failure;

    fn try_from(fields: SiteFields) -> Result<Self, Failure> {
        let hosts = fields.hosts.map(|hosts| match hosts.is_empty() {
            true => Err(invalid("a site needs at least one of hosts")),
            false => hosts
                .iter()
                .map(|host| parse_pattern(host).map_err(invalid))
                .collect(),
        });
        let rounds = fields
            .rounds
            .map(|text| text.map(|text| text.parse()).transpose());
        let overlap =
            parse_duration(fields.overlap.as_deref().unwrap_or("24h")).map_err(invalid)?;
        Ok(Self {
            hosts: hosts.transpose()?,
            pools: fields.pools,
            mode: fields.mode,
            long_work: fields.long_work,
            rules: fields
                .rules
                .map(|text| checked_rules(text.unwrap_or_default()))
                .transpose()?,
            usual_rate: fields.usual_rate,
            metered: fields.metered,
            rounds: rounds
                .transpose()
                .map_err(|cause: String| invalid(format!("rounds: {cause}")))?,
            partial_credit: fields.partial_credit,
            new_secret: fields.new_secret.then_some(overlap),
            guard: fields.guard.unwrap_or_default().into(),
        })
    }
}

/// None for a text that holds no rule.
fn checked_rules(text: String) -> Result<Option<String>, Failure> {
    if text.len() > LARGEST_FILE {
        return Err(invalid(format!(
            "the rules may have up to {LARGEST_FILE} bytes"
        )));
    }
    let rules =
        Rules::parse(&text).map_err(|error| invalid(format!("the rules are wrong: {error}")))?;
    Ok((!rules.is_empty()).then_some(text))
}

/// List the sites
#[utoipa::path(get, path = "/sites", responses((status = 200, body = Vec<SiteView>)))]
pub async fn list_sites(State(backend): State<Backend>) -> Reply {
    let all = db::sites::all(&backend.db).await?;
    Ok(body::json(&Vec::from_iter(all.iter().map(sites::describe))))
}

/// Add a site
#[utoipa::path(post, path = "/sites", request_body = SiteFields, responses((status = 200, body = SavedSite)))]
pub async fn add_site(
    State(backend): State<Backend>,
    by: Operator,
    Json(mut fields): Json<SiteFields>,
) -> Reply {
    let name = fields.name.take().filter(|_| fields.hosts.is_some());
    let name = name.ok_or_else(|| invalid("a new site needs a name and hosts"))?;
    fields.new_secret = false;
    // An empty list asks for nothing in particular.
    fields.pools.take_if(|pools| pools.is_empty());
    let saved = sites::add(&backend.db, &by, &name, Mode::Live, fields.try_into()?).await?;
    Ok(body::json(&saved.describe()))
}

/// Change a site, or replace its secret
#[utoipa::path(patch, path = "/sites/{site}", request_body = SiteFields, responses((status = 200, body = SavedSite)))]
pub async fn change_site(
    State(backend): State<Backend>,
    by: Operator,
    Named(site): Named,
    Json(fields): Json<SiteFields>,
) -> Reply {
    if fields.name.as_ref().is_some_and(|name| *name != site.name) {
        return Err(invalid("a site's name cannot be changed"));
    }
    if fields.pools.as_ref().is_some_and(Vec::is_empty) && !site.mode.is_test() {
        return Err(invalid("a site needs at least one of pools"));
    }
    let saved = sites::set(&backend.db, &by, &site.name, fields.try_into()?).await?;
    Ok(body::json(&saved.describe()))
}

/// Remove a site
#[utoipa::path(delete, path = "/sites/{site}", responses((status = 200, body = Object)))]
pub async fn remove_site(
    State(backend): State<Backend>,
    by: Operator,
    Named(site): Named,
) -> Reply {
    sites::remove(&backend.db, &by, &site.name).await?;
    Ok(body::json(&json!({"removed": site.name})))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Hours {
    /// 24 by default.
    hours: Option<u64>,
}

/// Count what a site's visitors did
#[utoipa::path(get, path = "/sites/{site}/statistics", params(Hours), responses((status = 200, body = SiteStatistics)))]
pub async fn site_statistics(
    State(backend): State<Backend>,
    Named(site): Named,
    Query(asked): Query<Hours>,
) -> Reply {
    let (hours, most) = (
        asked.hours.unwrap_or(24),
        db::site_counts::KEPT.as_secs() / 3600,
    );
    if !(1..=most).contains(&hours) {
        return Err(invalid(format!("hours must be from 1 to {most}")));
    }
    let span = Duration::from_hours(hours);
    Ok(body::json(
        &SiteStatistics::read(&backend.db, site.id, span).await?,
    ))
}

//! `stockade doctor`.

use anyhow::{Result, ensure};
use serde_json::json;

use super::{Context, context::block_on};
use crate::{
    admin::doctor::{self, Check, CheckStatus, Diagnosis, FIX_DATABASE},
    db::database::Database,
};

pub fn run(context: &Context) -> Result<()> {
    let mut report = Diagnosis::default();
    let fix = "correct it; config/stockade.toml explains every setting";
    if let Some(settings) = report.need("settings", context.settings(), fix)
        && let Some(database) = report.need("database", Database::locate(&settings), FIX_DATABASE)
    {
        block_on(async { Ok(doctor::examine(settings, &database, &mut report).await) })?;
    }
    let Diagnosis(checks) = report;
    let healthy = checks
        .iter()
        .all(|check| check.status != CheckStatus::Failed);
    context.print(&json!({"ok": healthy, "checks": checks}), || {
        checks.iter().map(describe).collect()
    })?;
    ensure!(
        healthy,
        "a check failed; fix it and run `stockade doctor` again"
    );
    Ok(())
}

fn describe(check: &Check) -> String {
    let status = match check.status {
        CheckStatus::Ok => "ok",
        CheckStatus::Warning => "warning",
        CheckStatus::Failed => "FAILED",
    };
    let fix = check
        .fix
        .map_or(String::new(), |fix| format!("{:19}Fix: {fix}\n", ""));
    format!("{status:9}{:10}{}\n{fix}", check.name, check.detail)
}

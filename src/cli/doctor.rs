//! `stockade doctor`.

use anyhow::{Result, ensure};
use serde_json::json;

use super::{Context, context::block_on};
use crate::{
    backend::Database,
    ops::doctor::{self, Check, FIX_DATABASE, Report, Verdict},
};

pub fn run(context: &Context) -> Result<()> {
    let mut report = Report::default();
    let fix = "correct it; config/stockade.toml explains every setting";
    if let Some(settings) = report.need("settings", context.settings(), fix)
        && let Some(database) = report.need("database", Database::locate(&settings), FIX_DATABASE)
    {
        block_on(async { Ok(doctor::examine(settings, &database, &mut report).await) })?;
    }
    let Report(checks) = report;
    let healthy = checks.iter().all(|check| check.status != Verdict::Failed);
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
        Verdict::Ok => "ok",
        Verdict::Warning => "warning",
        Verdict::Failed => "FAILED",
    };
    let fix = check
        .fix
        .map_or(String::new(), |fix| format!("{:19}Fix: {fix}\n", ""));
    format!("{status:9}{:10}{}\n{fix}", check.name, check.detail)
}

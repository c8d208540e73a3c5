//! Records who changed what.

use nix::unistd::{Uid, User};
use serde::Serialize;
use serde_json::{Map, Value, json};
use sqlx::PgExecutor;

use crate::db::{self, changes::NewChange};

const LONGEST_NAME: usize = 100;

/// Whoever is making a change.
#[derive(Clone)]
pub struct Operator {
    name: String,
    via: &'static str,
}

impl Operator {
    /// The user who runs this command, or who used sudo to, and the machine.
    pub fn at_terminal() -> Self {
        let uid = Uid::current();
        let own = || Some(User::from_uid(uid).ok()??.name);
        let sudoer = std::env::var("SUDO_USER").ok().filter(|_| uid.is_root());
        let user = sudoer.or_else(own).unwrap_or_else(|| uid.to_string());
        let host = std::fs::read_to_string("/proc/sys/kernel/hostname");
        let name = host.map_or(user.clone(), |host| format!("{user}@{}", host.trim()));
        Self::new(&name, "command")
    }

    /// A holder of the admin token, under whatever name it gives.
    pub fn of_api(name: &str) -> Self {
        Self::new(
            if name.trim().is_empty() {
                "admin"
            } else {
                name
            },
            "api",
        )
    }

    fn new(name: &str, via: &'static str) -> Self {
        let visible = name.trim().chars().filter(|one| !one.is_control());
        let name = visible.take(LONGEST_NAME).collect();
        Self { name, via }
    }

    /// `detail` must hold no secret, label or file name, since it is not sealed.
    pub async fn did(
        &self,
        db: impl PgExecutor<'_>,
        action: &str,
        subject: &str,
        detail: Value,
    ) -> db::Result<()> {
        let change = NewChange {
            operator: &self.name,
            via: self.via,
            action,
            subject,
            detail,
        };
        db::changes::add(db, change).await
    }
}

/// `{"from","to"}` for each field that differs. `before` is None for something new.
pub fn differences<T: Serialize>(before: Option<&T>, after: &T) -> Map<String, Value> {
    let (before, after) = (json!(before), json!(after));
    let fields = after.as_object().into_iter().flatten();
    let changed = fields.filter(|(name, value)| before[name] != **value);
    let described =
        changed.map(|(name, to)| (name.clone(), json!({"from": before[name], "to": to})));
    described.collect()
}

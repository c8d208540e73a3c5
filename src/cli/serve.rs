//! `stockade serve`.

use std::net::{Ipv4Addr, SocketAddr};

use anyhow::Result;
use serde_json::json;
use tokio::net::TcpListener;

use super::{
    Context,
    context::{block_on, stop_on_signal},
};
use crate::{
    admin::sign_in::SignInCode,
    db::database::Database,
    server::node::{self, Listeners, Role},
    storage::Backend,
};

#[derive(clap::Args)]
pub struct Args {
    /// What this process does. Any number of each can share one database
    #[arg(long, value_enum, default_value_t = Role::All)]
    role: Role,
}

pub fn run(args: Args, context: &Context) -> Result<()> {
    // The allocator asks for huge pages, which speed rendering up, and only add to an API node's memory.
    #[cfg(target_os = "linux")]
    if args.role == Role::Api {
        let _ = nix::sys::prctl::set_thp_disable(true);
    }
    let settings = context.settings()?;
    // Outlives the runtime, so that a private database is the last thing to stop.
    let mut database = None;
    block_on(async {
        let stop = stop_on_signal()?;
        let listeners = Listeners::bind(&settings, args.role)?;
        let (public, admin) = (
            listeners.public.as_ref().map(base_url).transpose()?,
            base_url(&listeners.admin)?,
        );
        let database = database.insert(Database::locate(&settings)?);
        let announce = |backend: &Backend, code: &SignInCode| {
            let demo = public
                .as_ref()
                .filter(|_| backend.settings.demo_enabled())
                .map(|base| format!("{base}/demo"));
            // Elsewhere, anyone who reads the log might reach the listener first.
            let is_local = backend.settings.admin.listen.ip().is_loopback();
            let sign_in = is_local.then(|| code.link(&admin));
            let dashboard = match &sign_in {
                Some(link) => format!(
                    "Dashboard: {link}\nThat link signs in once, within an hour. Later, `stockade admin-token` prints the token."
                ),
                None => format!("Dashboard: {admin} (`stockade admin-token` prints its token)"),
            };
            let text = || match (&demo, &public) {
                (Some(demo), _) => format!("Stockade is running. Open {demo}\n{dashboard}"),
                (None, Some(public)) => format!("Stockade is running at {public}\n{dashboard}"),
                (None, None) => format!("The Stockade worker is running.\n{dashboard}"),
            };
            // A closed standard output is no reason to stop serving.
            let _ = context.print(
                &json!({"url": public, "demo": demo, "admin": admin, "sign_in": sign_in}),
                text,
            );
        };
        node::run(
            settings.clone(),
            database,
            args.role,
            listeners,
            stop,
            announce,
        )
        .await
    })
}

/// A listener on every address is reached here by the loopback one.
fn base_url(listener: &TcpListener) -> Result<String> {
    let address = listener.local_addr()?;
    let loopback = SocketAddr::from((Ipv4Addr::LOCALHOST, address.port()));
    Ok(format!(
        "http://{}",
        if address.ip().is_unspecified() {
            loopback
        } else {
            address
        }
    ))
}

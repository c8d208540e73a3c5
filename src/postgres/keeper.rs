//! The process that runs the private PostgreSQL for as long as anyone is using it.

use std::{
    fs::File,
    os::fd::AsFd,
    path::Path,
    process::Child,
    sync::mpsc::{self, RecvTimeoutError},
    time::{Duration, Instant},
};

use anyhow::{Result, bail};
use nix::{
    sys::signal::{Signal, kill},
    unistd::Pid,
};

use super::{cluster::Cluster, lock_file};

/// The hidden command that runs a keeper.
pub const COMMAND: &str = "keep-database";

/// A killed server's processes hold its shared memory for a moment, so a start may need retrying.
const KEEP_TRYING: Duration = Duration::from_secs(5);

pub fn run(data_dir: &Path, bin_dir: &Path) -> Result<()> {
    let cluster = Cluster::locate(data_dir, Some(bin_dir))?;
    let users = lock_file(data_dir, "users")?;
    let (all_gone, wait) = mpsc::channel();
    std::thread::spawn(move || all_gone.send(users.lock().map(|()| users)));

    let mut server = cluster.start()?;
    let mut last_ready = Instant::now();
    let users = loop {
        match wait.recv_timeout(Duration::from_millis(200)) {
            Err(RecvTimeoutError::Timeout) => {}
            users => break users,
        }
        match server.try_wait()? {
            None if cluster.is_ready() => last_ready = Instant::now(),
            None => {}
            Some(status) if last_ready.elapsed() > KEEP_TRYING => {
                bail!("PostgreSQL keeps stopping ({status})")
            }
            Some(_) => server = cluster.start()?,
        }
    };
    stop(&mut server)?;
    // `keeper` goes before `users`, so that a user who is waiting to arrive starts a new keeper.
    File::from(std::io::stdin().as_fd().try_clone_to_owned()?).unlock()?;
    drop(users);
    Ok(())
}

/// SIGINT is PostgreSQL's fast, clean shutdown.
fn stop(server: &mut Child) -> Result<()> {
    if server.try_wait()?.is_none() {
        kill(Pid::from_raw(server.id().try_into()?), Signal::SIGINT)?;
        server.wait()?;
    }
    Ok(())
}

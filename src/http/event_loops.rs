//! One thread for each core, each with an event loop of its own, for the public listener's connections.
//!
//! Tokio's shared runtime has one thread wait for every socket and wake the others, which leaves
//! cores idle under load. A connection stays on one of these loops, as it does in nginx.

use std::{io, thread};

use tokio::runtime::{Builder, Handle};

use crate::scheduling;

/// For reading media from local files.
const BLOCKING_THREADS_EACH: usize = 16;

/// The loops run until the process ends, since a database connection that one of them opened for a
/// request stays in the pool, and works only while that loop runs.
pub fn start() -> io::Result<Vec<Handle>> {
    let start_one = |_| {
        let runtime = Builder::new_current_thread()
            .enable_all()
            .max_blocking_threads(BLOCKING_THREADS_EACH)
            .build()?;
        let handle = runtime.handle().clone();
        thread::Builder::new().name("http".into()).spawn(move || {
            scheduling::prefer_this_thread();
            runtime.block_on(std::future::pending::<()>())
        })?;
        Ok(handle)
    };
    (0..thread::available_parallelism().map_or(1, usize::from))
        .map(start_one)
        .collect()
}

//! Keeps slow and idle connections from using up a listener.
//!
//! Only the start or the end of a request counts as activity, so trickling bytes in either
//! direction does not keep a connection alive.

use std::{
    collections::HashMap,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use parking_lot::Mutex;
use tokio::sync::Notify;

#[derive(Default)]
struct Occupant {
    /// Microseconds since the listener started.
    active_at: AtomicU64,
    evicted: AtomicBool,
    asked: Notify,
}

impl Occupant {
    fn evict(&self) {
        self.evicted.store(true, Relaxed);
        self.asked.notify_one();
    }
}

pub struct Connections {
    open: Mutex<HashMap<u64, Arc<Occupant>>>,
    next_id: AtomicU64,
    most: usize,
    idle_timeout: Duration,
    started: Instant,
}

/// One connection's place. Dropping it frees the place.
pub struct Seat {
    id: u64,
    occupant: Arc<Occupant>,
    connections: Arc<Connections>,
}

impl Connections {
    pub fn new(most: usize, idle_timeout: Duration) -> Self {
        Self {
            open: Mutex::default(),
            next_id: AtomicU64::new(0),
            most,
            idle_timeout,
            started: Instant::now(),
        }
    }

    /// A newcomer is never turned away: whoever has been quiet longest makes way.
    pub fn seat(self: &Arc<Self>) -> Seat {
        if self.open.lock().len() >= self.most {
            self.make_room();
        }
        let seat = Seat {
            id: self.next_id.fetch_add(1, Relaxed),
            occupant: Arc::default(),
            connections: self.clone(),
        };
        seat.touch();
        self.open.lock().insert(seat.id, seat.occupant.clone());
        seat
    }

    /// Closes the quietest sixteenth, so that the sort is not repeated for every newcomer.
    pub fn make_room(&self) {
        let mut times: Vec<u64> = self
            .open
            .lock()
            .values()
            .map(|occupant| occupant.active_at.load(Relaxed))
            .collect();
        times.sort_unstable();
        if let Some(cutoff) = times.get(times.len() / 16) {
            self.close_before(cutoff + 1);
        }
    }

    pub fn close_idle(&self) {
        self.close_before(
            self.started
                .elapsed()
                .saturating_sub(self.idle_timeout)
                .as_micros() as u64,
        );
    }

    pub fn close_all(&self) {
        self.close_before(u64::MAX);
    }

    fn close_before(&self, cutoff: u64) {
        let mut open = self.open.lock();
        open.extract_if(|_, occupant| occupant.active_at.load(Relaxed) < cutoff)
            .for_each(|(_, occupant)| occupant.evict());
    }

    /// Asks every connection to close after its current request.
    pub fn drain(&self) {
        self.open
            .lock()
            .values()
            .for_each(|occupant| occupant.asked.notify_one());
    }
}

impl Seat {
    pub fn touch(&self) {
        self.occupant.active_at.store(
            self.connections.started.elapsed().as_micros() as u64,
            Relaxed,
        );
    }

    /// Returns whether the connection may finish its current request first.
    pub async fn asked_to_leave(&self) -> bool {
        self.occupant.asked.notified().await;
        !self.occupant.evicted.load(Relaxed)
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.connections.open.lock().remove(&self.id);
    }
}

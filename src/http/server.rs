//! Accepts connections and serves HTTP/1.1 on them, until told to drain.

use std::{convert::Infallible, io::ErrorKind, net::SocketAddr, sync::Arc, time::Duration};

use anyhow::{Result, anyhow};
use axum::{body::Body, extract::Request, response::Response};
use hyper::{body::Incoming, server::conn::http1, service::service_fn};
use hyper_util::rt::TokioIo;
use tokio::{
    io::AsyncWriteExt,
    net::{TcpListener, TcpSocket, TcpStream},
    runtime::Handle,
};
use tokio_util::{sync::CancellationToken, task::TaskTracker};

use super::{
    caller::Peer,
    connections::{Connections, Seat},
    paths,
    trace::traced,
};
use crate::{log::Trouble, settings};

/// Every request has ended by then, unless its client has stopped reading or writing.
const DRAIN_TIMEOUT: Duration = Duration::from_secs(8);
/// Bounds a request's head, and so what a connection can make the server hold.
const READ_BUFFER: usize = 16 << 10;
/// How long a client may go on sending a request that has been refused.
const LINGER: Duration = Duration::from_secs(2);

pub trait Handler: Clone + Send + Sync + 'static {
    fn handle(&self, request: Request, peer: Peer) -> impl Future<Output = Response> + Send;
}

/// `variable` names the setting that moves this listener.
pub fn bind(address: SocketAddr, variable: &str) -> Result<TcpListener> {
    let listen = || {
        let socket = if address.is_ipv4() {
            TcpSocket::new_v4()
        } else {
            TcpSocket::new_v6()
        }?;
        socket.set_reuseaddr(true)?;
        socket.bind(address)?;
        socket.listen(4096)
    };
    listen().map_err(|error: std::io::Error| match error.kind() {
        ErrorKind::AddrInUse => {
            anyhow!("cannot listen on {address}: the address is already in use. Stop the program that has it, or set {variable} to another port")
        }
        _ => anyhow!("cannot listen on {address}: {error}. Set {variable} to an address and port that this user may use"),
    })
}

/// Stops accepting when `stop` is cancelled, and returns once the requests in progress have ended.
/// Connections go to each of `loops` in turn, or stay on this runtime if there are none.
pub async fn serve(
    listener: &TcpListener,
    loops: &[Handle],
    handler: impl Handler,
    limits: &settings::Http,
    stop: &CancellationToken,
) {
    let connections = Arc::new(Connections::new(
        limits.max_connections,
        limits.idle_timeout,
    ));
    let tasks = TaskTracker::new();
    let mut trouble = Trouble::new("accepting connections");
    let (here, mut loops) = (Handle::current(), loops.iter().cycle());
    let mut tick = tokio::time::interval(Duration::from_secs(1));
    loop {
        tokio::select! {
            () = stop.cancelled() => break,
            _ = tick.tick() => connections.close_idle(),
            accepted = listener.accept() => match trouble.note(accepted) {
                Some((stream, peer)) => {
                    let conversation = converse(stream.into_std(), Peer::new(peer.ip()), connections.seat(), handler.clone());
                    tasks.spawn_on(conversation, loops.next().unwrap_or(&here));
                }
                // Most likely there are no file descriptors left.
                None => {
                    connections.make_room();
                    tokio::time::sleep(Duration::from_millis(20)).await;
                }
            },
        }
    }
    connections.drain();
    tasks.close();
    if tokio::time::timeout(DRAIN_TIMEOUT, tasks.wait())
        .await
        .is_err()
    {
        connections.close_all();
        tasks.wait().await;
    }
}

/// The socket is registered anew, with the runtime that this runs on.
async fn converse(
    socket: std::io::Result<std::net::TcpStream>,
    peer: Peer,
    seat: Seat,
    handler: impl Handler,
) {
    let Ok(mut stream) = socket.and_then(TcpStream::from_std) else {
        return;
    };
    let _ = stream.set_nodelay(true);
    let (seat, handler) = (&seat, &handler);
    let service = service_fn(move |mut request: Request<Incoming>| async move {
        paths::normalise(request.uri_mut());
        seat.touch();
        let response = traced(request.map(Body::new), |request| {
            handler.handle(request, peer)
        })
        .await;
        seat.touch();
        Ok::<_, Infallible>(response)
    });
    // `Connections` enforces the time limits, which spares a timer for every request.
    let mut connection = http1::Builder::new()
        .header_read_timeout(None)
        .max_buf_size(READ_BUFFER)
        .serve_connection(TokioIo::new(&mut stream), service);
    let ended = loop {
        tokio::select! {
            biased;
            ended = &mut connection => break ended,
            may_finish = seat.asked_to_leave() => if may_finish { std::pin::Pin::new(&mut connection).graceful_shutdown() } else { return },
        }
    };
    drop(connection);
    if ended.is_err_and(|error| error.is_parse()) {
        tokio::select! {
            _ = tokio::time::timeout(LINGER, discard_input(&mut stream)) => {}
            _ = seat.asked_to_leave() => {}
        }
    }
}

/// Closing a socket with unread data resets it, and the client may never see why it was refused. A
/// proxy would take that for an outage.
async fn discard_input(stream: &mut TcpStream) -> std::io::Result<u64> {
    let _ = stream.shutdown().await;
    tokio::io::copy(stream, &mut tokio::io::sink()).await
}

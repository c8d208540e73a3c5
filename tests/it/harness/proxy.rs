//! A TCP proxy that can cut off or slow down what is behind it.

use std::{io, time::Duration};

use tokio::{
    io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt},
    net::{TcpListener, TcpStream},
    sync::watch,
};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Flow {
    Open,
    /// Every connection is closed at once.
    Refused,
    /// Nothing passes and nobody is told, as when a cable is pulled.
    Silent,
    /// Each piece of data waits this long.
    Slow(Duration),
}

pub struct Proxy {
    pub port: u16,
    flow: watch::Sender<Flow>,
}

impl Proxy {
    pub async fn to(target: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let port = listener.local_addr().unwrap().port();
        let (flow, watching) = watch::channel(Flow::Open);
        tokio::spawn(async move {
            while let Ok((client, _)) = listener.accept().await {
                tokio::spawn(relay(client, target, watching.clone()));
            }
        });
        Self { port, flow }
    }

    pub fn set(&self, flow: Flow) {
        self.flow.send_replace(flow);
    }
}

async fn relay(mut client: TcpStream, target: u16, flow: watch::Receiver<Flow>) -> io::Result<()> {
    let mut server = TcpStream::connect(("127.0.0.1", target)).await?;
    client.set_nodelay(true)?;
    server.set_nodelay(true)?;
    let ((from_client, to_client), (from_server, to_server)) = (client.split(), server.split());
    let mut refusal = flow.clone();
    tokio::select! {
        biased;
        _ = refusal.wait_for(|flow| *flow == Flow::Refused) => Ok(()),
        ended = pump(from_client, to_server, flow.clone()) => ended,
        ended = pump(from_server, to_client, flow) => ended,
    }
}

async fn pump(
    mut from: impl AsyncRead + Unpin,
    mut to: impl AsyncWrite + Unpin,
    mut flow: watch::Receiver<Flow>,
) -> io::Result<()> {
    let mut buffer = vec![0; 64 << 10];
    loop {
        let length = from.read(&mut buffer).await?;
        let now = flow
            .wait_for(|flow| *flow != Flow::Silent)
            .await
            .map(|flow| *flow);
        if let Flow::Slow(delay) = now.map_err(io::Error::other)? {
            tokio::time::sleep(delay).await;
        }
        if length == 0 {
            return Ok(());
        }
        to.write_all(&buffer[..length]).await?;
    }
}

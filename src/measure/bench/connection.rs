//! The load generator's HTTP client. It shares the machine with what it measures, so it does no
//! more than a static file benchmark does: one write, and a read into one buffer.

use std::net::SocketAddr;

use anyhow::{Context, Result, ensure};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
};

pub struct Connection {
    stream: TcpStream,
    buffer: Vec<u8>,
}

impl Connection {
    pub async fn open(address: SocketAddr) -> Result<Self> {
        let stream = TcpStream::connect(address).await?;
        stream.set_nodelay(true)?;
        Ok(Self {
            stream,
            buffer: Vec::with_capacity(64 << 10),
        })
    }

    pub async fn get(&mut self, path: &str) -> Result<&[u8]> {
        self.exchange(&["GET ", path, " HTTP/1.1\r\nhost: bench\r\n\r\n"])
            .await
    }

    pub async fn post(&mut self, path: &str, body: &str) -> Result<&[u8]> {
        self.post_with(path, "", body).await
    }

    /// `more` are header lines, each with its ending.
    pub async fn post_with(&mut self, path: &str, more: &str, body: &str) -> Result<&[u8]> {
        self.exchange(&[
            "POST ",
            path,
            " HTTP/1.1\r\nhost: bench\r\n",
            more,
            "content-type: application/json\r\ncontent-length: ",
            &body.len().to_string(),
            "\r\n\r\n",
            body,
        ])
        .await
    }

    /// Returns the reply's body. Any status but 200 is an error.
    async fn exchange(&mut self, request: &[&str]) -> Result<&[u8]> {
        self.buffer.clear();
        request
            .iter()
            .for_each(|part| self.buffer.extend(part.as_bytes()));
        self.stream.write_all(&self.buffer).await?;
        self.buffer.clear();
        let (status, body) = loop {
            self.read_more().await?;
            let mut headers = [httparse::EMPTY_HEADER; 24];
            let mut head = httparse::Response::new(&mut headers);
            if let httparse::Status::Complete(start) = head.parse(&self.buffer)? {
                let length = head
                    .headers
                    .iter()
                    .find(|header| header.name == "content-length");
                let length = str::from_utf8(length.context("a reply has no length")?.value)?;
                break (head.code, start..start + length.parse::<usize>()?);
            }
        };
        while self.buffer.len() < body.end {
            self.read_more().await?;
        }
        let body = &self.buffer[body];
        ensure!(
            status == Some(200),
            "a request was refused: {}",
            String::from_utf8_lossy(body)
        );
        Ok(body)
    }

    async fn read_more(&mut self) -> Result<()> {
        let read = self.stream.read_buf(&mut self.buffer).await?;
        ensure!(read > 0, "the node closed a connection");
        Ok(())
    }
}

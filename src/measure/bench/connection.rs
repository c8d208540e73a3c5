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

    /// `more` are header lines, each with its ending. Any status but 200 is an error.
    pub async fn get(&mut self, path: &str, more: &str) -> Result<&[u8]> {
        let request = ["GET ", path, " HTTP/1.1\r\nhost: bench\r\n", more, "\r\n"];
        accepted(self.exchange(&request).await?)
    }

    pub async fn post(&mut self, path: &str, more: &str, body: &str) -> Result<&[u8]> {
        accepted(self.try_post(path, more, body).await?)
    }

    /// Returns the reply's status and body.
    pub async fn try_post(&mut self, path: &str, more: &str, body: &str) -> Result<(u16, &[u8])> {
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

    async fn exchange(&mut self, request: &[&str]) -> Result<(u16, &[u8])> {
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
        Ok((status.unwrap_or_default(), &self.buffer[body]))
    }

    async fn read_more(&mut self) -> Result<()> {
        let read = self.stream.read_buf(&mut self.buffer).await?;
        ensure!(read > 0, "the node closed a connection");
        Ok(())
    }
}

fn accepted((status, body): (u16, &[u8])) -> Result<&[u8]> {
    ensure!(
        status == 200,
        "a request was refused: {}",
        String::from_utf8_lossy(body)
    );
    Ok(body)
}

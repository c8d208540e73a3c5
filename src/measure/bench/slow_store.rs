//! What a distant object store costs. The nodes use the real S3 client, against a bucket in this
//! process's memory that holds each request back.

use std::{
    collections::BTreeMap,
    net::{Ipv4Addr, TcpListener},
    sync::Arc,
    time::Duration,
};

use anyhow::Result;
use axum::{
    Router,
    extract::{DefaultBodyLimit, State},
    http::{HeaderMap, Method, StatusCode, Uri, header},
    response::{IntoResponse, Response},
    serve::ListenerExt,
};
use bytes::Bytes;
use parking_lot::Mutex;

use super::{
    comparison::{Comparison, Turns},
    load::{Depth, Load},
    scratch::Variables,
    serving::{Bench, flat_out},
};

const DELAY: Duration = Duration::from_millis(50);
const TURNS: usize = 3;

#[derive(Default)]
pub struct Bucket {
    objects: Mutex<BTreeMap<String, Bytes>>,
    delay: Mutex<Duration>,
}

impl Bucket {
    /// Serves it on loopback, on a thread of its own, until the process ends. Also returns the
    /// settings that lead to it.
    pub fn start() -> Result<(Arc<Self>, Variables)> {
        let (bucket, listener) = (
            Arc::<Self>::default(),
            TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?,
        );
        listener.set_nonblocking(true)?;
        let endpoint = format!("http://{}", listener.local_addr()?);
        let routes = Router::new()
            .fallback(serve)
            .layer(DefaultBodyLimit::disable());
        let routes = routes.with_state(bucket.clone());
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()?;
        std::thread::spawn(move || {
            runtime.block_on(async {
                let listener = tokio::net::TcpListener::from_std(listener)?;
                axum::serve(
                    listener.tap_io(|stream| drop(stream.set_nodelay(true))),
                    routes,
                )
                .await
            })
        });
        let settings = [
            ("STORAGE__URL", "s3://bench"),
            // This one also overrides the operator's own AWS_ENDPOINT_URL_S3.
            ("STORAGE__OPTIONS__AWS_ENDPOINT_URL_S3", &endpoint),
            ("STORAGE__OPTIONS__AWS_ENDPOINT", &endpoint),
            ("STORAGE__OPTIONS__AWS_ALLOW_HTTP", "true"),
            ("STORAGE__OPTIONS__AWS_ACCESS_KEY_ID", "bench"),
            ("STORAGE__OPTIONS__AWS_SECRET_ACCESS_KEY", "bench"),
            ("STORAGE__OPTIONS__AWS_DISABLE_BULK_DELETE", "true"),
        ];
        Ok((
            bucket,
            settings
                .map(|(name, value)| (name, value.to_owned()))
                .into(),
        ))
    }
}

/// Only as much of S3 as these runs use: whole objects, and a listing that finds no orphans.
async fn serve(
    State(bucket): State<Arc<Bucket>>,
    method: Method,
    uri: Uri,
    headers: HeaderMap,
    body: Bytes,
) -> Response {
    let delay = *bucket.delay.lock();
    if !delay.is_zero() {
        tokio::time::sleep(delay).await;
    }
    let (mut objects, key) = (bucket.objects.lock(), uri.path());
    let about = [
        (header::ETAG, "\"1\""),
        (header::LAST_MODIFIED, "Thu, 01 Jan 2026 00:00:00 GMT"),
    ];
    match method {
        _ if headers.contains_key(header::RANGE) => StatusCode::NOT_IMPLEMENTED.into_response(),
        Method::GET if uri.query().is_some() => "<ListBucketResult/>".into_response(),
        Method::PUT => {
            objects.insert(key.to_owned(), body);
            about.into_response()
        }
        Method::DELETE => {
            objects.remove(key);
            StatusCode::NO_CONTENT.into_response()
        }
        _ => match objects.get(key) {
            Some(object) => (about, object.clone()).into_response(),
            None => StatusCode::NOT_FOUND.into_response(),
        },
    }
}

impl Bench<'_> {
    pub const SLOW_STORE_STAGES: u64 = 2 * TURNS as u64 * 2;

    /// Each turn fills the pool and then empties it, through a node that starts with nothing.
    pub async fn slow_store(&self, bucket: &Bucket, entries: usize) -> Result<Vec<Comparison>> {
        let load = Load::new(self.scratch);
        let (mut refills, mut pairs) = (Turns::default(), Turns::default());
        for is_slow in [false, true].repeat(TURNS) {
            *bucket.delay.lock() = if is_slow { DELAY } else { Duration::ZERO };
            refills.note(is_slow, self.fill(entries).await?);
            self.stage("challenges and images");
            let node = self.scratch.start("api").await?;
            let run = load.run(node.address, flat_out(Depth::Image, entries));
            pairs.note(is_slow, run.await?.per_second());
            node.stop().await?;
        }
        Ok(vec![
            refills.compare("Refill, with 50 ms on each store request", "/s"),
            pairs.compare("Challenge and image, the same", "/s"),
        ])
    }
}

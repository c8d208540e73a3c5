//! An S3 server on a loopback port, which keeps its objects as files.

use std::{
    fs,
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
    },
};

use http_body_util::BodyExt;
use hyper::{Method, Request, Response, body::Incoming, server::conn::http1, service::service_fn};
use hyper_util::rt::TokioIo;
use s3s::{
    Body, HttpError,
    auth::SimpleAuth,
    service::{S3Service, S3ServiceBuilder},
};
use tempfile::TempDir;
use tokio::{net::TcpListener, sync::watch};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Uploads {
    Accepted,
    /// Refused, as by a store that is out of space.
    Full,
    /// Stored, but the uploader is kept waiting for the reply.
    Unacknowledged,
}

pub struct S3 {
    pub port: u16,
    folder: TempDir,
    control: Arc<Control>,
}

struct Control {
    uploads: watch::Sender<Uploads>,
    hindered: AtomicUsize,
    lacks_bulk_delete: AtomicBool,
    has_keys: bool,
}

impl S3 {
    pub const BUCKET: &str = "bucket";
    pub const KEY_ID: &str = "test-key";
    pub const SECRET: &str = "test-secret";

    pub async fn start() -> Self {
        Self::start_with(Some(SimpleAuth::from_single(Self::KEY_ID, Self::SECRET))).await
    }

    /// For a client that does not sign its requests as S3 asks.
    pub async fn start_without_keys() -> Self {
        Self::start_with(None).await
    }

    async fn start_with(keys: Option<SimpleAuth>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join(Self::BUCKET)).unwrap();
        let mut service = S3ServiceBuilder::new(s3s_fs::FileSystem::new(folder.path()).unwrap());
        let has_keys = keys.is_some();
        if let Some(keys) = keys {
            service.set_auth(keys);
        }
        let service = service.build();
        let control = Arc::new(Control {
            uploads: watch::Sender::new(Uploads::Accepted),
            hindered: AtomicUsize::new(0),
            lacks_bulk_delete: false.into(),
            has_keys,
        });
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let server = Self {
            port: listener.local_addr().unwrap().port(),
            folder,
            control: control.clone(),
        };
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                let _ = stream.set_nodelay(true);
                let (service, control) = (service.clone(), control.clone());
                let handler =
                    service_fn(move |request| handle(service.clone(), control.clone(), request));
                tokio::spawn(http1::Builder::new().serve_connection(TokioIo::new(stream), handler));
            }
        });
        server
    }

    pub fn set_uploads(&self, uploads: Uploads) {
        self.control.hindered.store(0, SeqCst);
        self.control.uploads.send_replace(uploads);
    }

    /// How many uploads have been refused or kept waiting since `set_uploads`.
    pub fn hindered(&self) -> usize {
        self.control.hindered.load(SeqCst)
    }

    pub fn refuse_bulk_deletes(&self) {
        self.control.lacks_bulk_delete.store(true, SeqCst);
    }

    pub fn bucket(&self) -> PathBuf {
        self.folder.path().join(Self::BUCKET)
    }

    /// The files of every deployment's objects of one sort: `packs` or `pictures`.
    pub fn objects(&self, sort: &str) -> Vec<PathBuf> {
        let entries = walkdir::WalkDir::new(self.bucket()).sort_by_file_name();
        entries
            .into_iter()
            .filter_map(|entry| Some(entry.ok()?.into_path()))
            .filter(|path| path.is_file() && path.parent().unwrap().ends_with(sort))
            .collect()
    }
}

async fn handle(
    service: S3Service,
    control: Arc<Control>,
    mut request: Request<Incoming>,
) -> Result<Response<Body>, HttpError> {
    if !control.has_keys {
        request.headers_mut().remove("authorization");
    }
    if request.method() == Method::POST && control.lacks_bulk_delete.load(SeqCst) {
        return Ok(Response::builder().status(501).body(Body::empty()).unwrap());
    }
    let mut uploads = control.uploads.subscribe();
    let is_upload = request.method() == Method::PUT;
    if is_upload && *uploads.borrow() == Uploads::Full {
        let _ = request.into_body().collect().await;
        control.hindered.fetch_add(1, SeqCst);
        let error = "<Error><Code>StorageFull</Code><Message>No space left</Message></Error>";
        let reply = Response::builder().status(507);
        return Ok(reply.body(error.to_owned().into()).unwrap());
    }
    let reply = service.call(request.map(Body::from)).await;
    if is_upload && *uploads.borrow() == Uploads::Unacknowledged {
        control.hindered.fetch_add(1, SeqCst);
        let _ = uploads
            .wait_for(|now| *now != Uploads::Unacknowledged)
            .await;
    }
    reply
}

//! The object store, with typed keys.
//!
//! Everything is under a folder named for the deployment, so that deployments can share a bucket
//! and none of them can list or delete another's objects.

mod backend;
mod buffers;
pub mod identity;
pub mod open;

use std::{
    io::Read,
    ops::Range,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

pub use backend::Backend;
use buffers::Buffers;
use bytes::Bytes;
use futures_util::{Stream, StreamExt, TryStreamExt};
pub use object_store::Error;
use object_store::{GetResultPayload, ObjectMeta, ObjectStore, ObjectStoreExt, Result, path::Path};

use crate::{db::packs::PackId, kinds::deck::PictureId};

const DELETES_AT_ONCE: usize = 16;
/// The kernel may finish one write to a file before it lets a request run, and a whole pack takes
/// it milliseconds.
const WRITE_BYTES: usize = 128 << 10;
const MOST_RESERVED_BYTES: u64 = 16 << 20;

#[derive(Debug, Clone, Copy)]
pub enum Object {
    Pack(PackId),
    Picture(PictureId),
    /// Shows that this is the store that the database means.
    Marker(i64),
}

#[derive(Clone)]
pub struct Storage {
    store: Arc<dyn ObjectStore>,
    root: Path,
    buffers: Buffers,
    recognised: Arc<AtomicBool>,
    /// Whether it has been found not to be. Neither is so while the deployment has stored nothing.
    foreign: Arc<AtomicBool>,
}

impl Storage {
    pub fn new(place: open::Place, deployment: &str) -> Self {
        Self {
            store: place.store,
            root: place.path.join(deployment),
            buffers: Buffers::default(),
            recognised: Arc::default(),
            foreign: Arc::default(),
        }
    }

    fn path(&self, object: Object) -> Path {
        let root = self.root.clone();
        match object {
            Object::Pack(id) => root.join("packs").join(id.to_string()),
            Object::Picture(id) => root.join("pictures").join(id.to_string()),
            Object::Marker(marker) => root.join(format!("marker-{marker:016x}")),
        }
    }

    pub async fn put(&self, object: Object, bytes: Bytes) -> Result<()> {
        let pieces = bytes
            .chunks(WRITE_BYTES)
            .map(|piece| bytes.slice_ref(piece));
        self.store
            .put(&self.path(object), pieces.collect())
            .await
            .map(drop)
    }

    pub async fn get(&self, object: Object) -> Result<Bytes> {
        self.store.get(&self.path(object)).await?.bytes().await
    }

    /// A pack's whole object, in memory that earlier packs have used.
    pub async fn get_pack(&self, id: PackId) -> Result<Bytes> {
        let found = self.store.get(&self.path(Object::Pack(id))).await?;
        // The size is the store's word, so it reserves no more than a pack can need.
        let mut buffer = (self.buffers).take(found.meta.size.min(MOST_RESERVED_BYTES) as usize);
        match found.payload {
            GetResultPayload::File(mut file, _) => {
                let read = move || file.read_to_end(&mut buffer).map(|_| buffer);
                let read = tokio::task::spawn_blocking(read).await?;
                buffer = read.map_err(|error| Error::Generic {
                    store: "LocalFileSystem",
                    source: error.into(),
                })?;
            }
            GetResultPayload::Stream(mut chunks) => {
                while let Some(chunk) = chunks.try_next().await? {
                    buffer.extend_from_slice(&chunk);
                }
            }
        }
        Ok(self.buffers.share(buffer))
    }

    pub async fn get_range(&self, object: Object, range: Range<u64>) -> Result<Bytes> {
        self.store.get_range(&self.path(object), range).await
    }

    /// Succeeds when the object is already gone, on every kind of store.
    pub async fn delete(&self, object: Object) -> Result<()> {
        match self.store.delete(&self.path(object)).await {
            Err(Error::NotFound { .. }) => Ok(()),
            result => result,
        }
    }

    /// All of this deployment's, for a restore that has failed.
    pub async fn delete_pictures(&self) -> Result<()> {
        let delete = |(id, _)| self.delete(Object::Picture(id));
        self.list("pictures")
            .try_for_each_concurrent(DELETES_AT_ONCE, delete)
            .await
    }

    async fn has(&self, object: Object) -> Result<bool> {
        match self.store.head(&self.path(object)).await {
            Err(Error::NotFound { .. }) => Ok(false),
            result => result.map(|_| true),
        }
    }

    /// Whether the last check that got an answer found this to be the deployment's own store.
    pub fn is_recognised(&self) -> bool {
        self.recognised.load(Relaxed)
    }

    pub fn is_foreign(&self) -> bool {
        self.foreign.load(Relaxed)
    }

    pub fn packs(&self) -> impl Stream<Item = Result<(PackId, ObjectMeta)>> + use<> {
        self.list("packs")
    }

    /// Passes over any object whose name Stockade would not have chosen.
    fn list<Id: std::str::FromStr + Send>(
        &self,
        folder: &'static str,
    ) -> impl Stream<Item = Result<(Id, ObjectMeta)>> + use<Id> {
        let folder = self.root.clone().join(folder);
        self.store.list(Some(&folder)).filter_map(|listed| {
            let named = |meta: ObjectMeta| Some((meta.location.filename()?.parse().ok()?, meta));
            std::future::ready(listed.map(named).transpose())
        })
    }
}

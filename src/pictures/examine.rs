//! Reads one file, and makes of it what the library would store.

use std::{
    fs,
    io::{BufRead, BufReader},
    sync::Arc,
};

use anyhow::Result;
use sha2::{Digest as _, Sha256};
use tokio::task::spawn_blocking;

use super::{
    decode::{self, Budget, FileFormat, SkipReason},
    file::{Content, File},
    fingerprint::Fingerprint,
    normalise::normalise,
    png,
    provenance::{Digest, Seen, digest},
};
use crate::kinds::deck::PictureId;

/// A file with one of these endings was meant as a picture, so it is reported if it is not one.
const PICTURE_ENDINGS: &str = "png apng jpg jpeg jpe jfif webp gif bmp tif tiff svg svgz \
                               heic heif hif avif jxl jp2 psd cr3 raf orf rw2";

pub enum Examined {
    Picture(Box<New>),
    /// The very file that this picture was made from.
    SameFile(PictureId),
    /// The inbox has taken it in before.
    Seen,
    Refused(SkipReason),
    /// Not a picture, and not named like one.
    Other,
}

pub struct New {
    pub digest: Digest,
    pub print: Fingerprint,
    pub cutout: bool,
    pub png: Vec<u8>,
}

pub struct Examiner {
    seen: Seen,
    pub budget: Budget,
}

impl Examiner {
    pub fn new(seen: Seen) -> Self {
        let budget = Budget::default();
        Self { seen, budget }
    }

    /// More than there are cores, since results are taken in order and some files are slow. An inbox
    /// is read beside a running service, and in no hurry.
    pub fn at_once(inbox: bool) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        if inbox { 2 } else { (4 * cores).min(32) }
    }

    /// Fails only when the object store does.
    pub async fn examine(self: Arc<Self>, file: File) -> Result<(File, Examined)> {
        if self.seen.stamps.contains(&file.stamp) {
            return Ok((file, Examined::Seen));
        }
        // A task of its own keeps a download moving while the import is busy storing.
        tokio::spawn(async move {
            let opened = match &file.content {
                Content::Local(path) => fs::File::open(path).map_err(SkipReason::from),
                Content::Remote(object) => object.download().await?,
                Content::Unpacked(entry) => {
                    let entry = entry.clone();
                    spawn_blocking(move || entry.open()).await?
                }
                Content::Unreachable(refusal) => Err(refusal.clone()),
            };
            let examined = match spawn_blocking(move || self.read(opened?)).await? {
                Err(SkipReason::NotAPicture) if !is_meant_as_picture(&file) => Examined::Other,
                result => result.unwrap_or_else(Examined::Refused),
            };
            Ok((file, examined))
        })
        .await?
    }

    fn read(&self, mut file: fs::File) -> Result<Examined, SkipReason> {
        let format = decode::identify(&mut file)?;
        let (mut reader, mut hasher) = (BufReader::with_capacity(1 << 16, &file), Sha256::new());
        while let bytes @ [_, ..] = reader.fill_buf()? {
            hasher.update(bytes);
            let length = bytes.len();
            reader.consume(length);
        }
        let digest = digest(hasher);
        if let Some(id) = self.seen.files.get(&digest) {
            return Ok(Examined::SameFile(*id));
        }
        let (pixels, _lease) = decode::decode(file, format, &self.budget)?;
        let normal = normalise(pixels).map_err(|refusal| match (refusal, format) {
            (SkipReason::Blank, FileFormat::Svg) => SkipReason::BlankDrawing,
            (refusal, _) => refusal,
        })?;
        Ok(Examined::Picture(Box::new(New {
            digest,
            print: Fingerprint::of(&normal.pixels),
            cutout: normal.cutout,
            png: png::encode(normal.pixels),
        })))
    }
}

fn is_meant_as_picture(file: &File) -> bool {
    let ending = file.name.rsplit_once('.').map_or("", |(_, ending)| ending);
    file.within.is_empty()
        || (PICTURE_ENDINGS.split(' ')).any(|one| one.eq_ignore_ascii_case(ending))
}

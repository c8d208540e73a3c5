//! One file of labels, and the pictures that its paths may mean.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use tokio::{fs, io::AsyncReadExt, task::spawn_blocking};

use super::{
    file::{Content, File},
    manifest::{Format, Row, TagManifest},
};

const NO_LABELS: &str = "it gives no labels, which are names (not numbers or captions) under \
                         `label`, `category` or `class`";

pub struct LabelFile {
    /// Its whole path or URL.
    pub name: String,
    pub format: Format,
    pub rows: TagManifest,
    /// The folder that its paths start from.
    pub home: String,
    /// Folders in `home` that its paths may start from instead, each with its slash.
    subfolders: Vec<String>,
}

impl LabelFile {
    /// The one given with `--manifest`.
    pub async fn named(path: &Path) -> Result<Self> {
        let file = async {
            let bytes = read(path, Format::Coco.largest() + 1).await?;
            // A pipe has no real path.
            let real = fs::canonicalize(path).await.unwrap_or_else(|_| path.into());
            let own_name = path.file_name().unwrap_or_default().to_string_lossy();
            let format = Format::by_content(&own_name, &bytes);
            match Self::parse(&real.to_string_lossy(), format, bytes).await? {
                Some(file) if file.fault().is_none() => Ok(file),
                _ => bail!(NO_LABELS),
            }
        };
        (file.await).with_context(|| format!("cannot use the manifest {}", path.display()))
    }

    /// One that is in the collection. None if it turns out to be something else.
    pub async fn found(file: &File, format: Format) -> Result<Option<Self>> {
        let most = format.largest() + 1;
        let bytes = match &file.content {
            Content::Local(path) => read(path, most).await?,
            Content::Remote(object) => object.read(most).await?,
            Content::Unpacked(entry) => {
                let entry = entry.clone();
                spawn_blocking(move || entry.read(most)).await??
            }
            Content::Unreachable(_) => return Ok(None),
        };
        Self::parse(&file.name, format, bytes).await
    }

    async fn parse(name: &str, format: Format, bytes: Vec<u8>) -> Result<Option<Self>> {
        let largest = format.largest();
        ensure!(
            bytes.len() as u64 <= largest,
            "it is over {} MiB; split it",
            largest >> 20
        );
        let Some(rows) = spawn_blocking(move || format.parse(&bytes)).await?? else {
            return Ok(None);
        };
        let (mut home, own_name) = name.rsplit_once('/').unwrap_or(("", name));
        let mut subfolders = Vec::new();
        if format.is_coco() {
            let stem = own_name.rsplit_once('.').map_or(own_name, |(stem, _)| stem);
            let split = stem.strip_prefix("instances_").unwrap_or(stem);
            subfolders = vec![
                format!("{split}/"),
                format!("images/{split}/"),
                "images/".into(),
                "data/".into(),
            ];
            if let Some((above, folder)) = home.rsplit_once('/')
                && folder.eq_ignore_ascii_case("annotations")
            {
                subfolders.push(format!("{folder}/"));
                home = above;
            }
        }
        let (name, home) = (name.to_owned(), home.to_owned());
        Ok(Some(Self {
            name,
            format,
            rows,
            home,
            subfolders,
        }))
    }

    /// Why it is of no use. A manifest may be there only to say which pictures are upright.
    pub fn fault(&self) -> Option<&'static str> {
        (self.format != Format::Manifest && self.rows.labels() == 0).then_some(NO_LABELS)
    }

    /// The row for a file whose path starts from this one's folder.
    pub fn claim_nearby(&mut self, file: &File) -> Option<Row> {
        let paths = vec![self.path_from_home(file)?, file.name.clone()];
        self.claim(paths)
    }

    /// Tries its path from the top of the collection, from this file, in full, and from above the
    /// collection, which for a single file is its bare name.
    pub fn claim_anywhere(&mut self, file: &File) -> Option<Row> {
        let top = file.name.strip_suffix(&file.within).unwrap_or_default();
        let top = top
            .trim_end_matches('/')
            .rsplit('/')
            .next()
            .unwrap_or_default();
        let paths = [
            Some(file.within.clone()),
            self.path_from_home(file),
            Some(file.name.clone()),
            Some(format!("{top}/{}", file.within)),
        ];
        self.claim(paths.into_iter().flatten().collect())
    }

    fn path_from_home(&self, file: &File) -> Option<String> {
        Some(
            file.name
                .strip_prefix(&self.home)?
                .strip_prefix('/')?
                .to_owned(),
        )
    }

    fn claim(&mut self, paths: Vec<String>) -> Option<Row> {
        let mut all = paths.clone();
        for path in paths.iter().filter(|_| self.format.is_coco()) {
            let shorter = self
                .subfolders
                .iter()
                .filter_map(|folder| path.strip_prefix(folder));
            all.extend(shorter.map(str::to_owned));
            // As seen from an `annotations` folder.
            all.push(format!("../{path}"));
        }
        self.rows.claim(&all)
    }

    /// The path of each row whose file was not there, and what to say of it.
    pub fn unclaimed(self) -> Vec<(String, String)> {
        let rows = self.rows.rows();
        let missing = self.rows.unclaimed();
        let called = match (self.format, missing.first()) {
            (Format::Manifest, _) => "the manifest",
            // Sets often come with the labels of parts that were not downloaded.
            (_, Some((_, path))) if missing.len() == rows => {
                let reason =
                    format!("not used: none of the files that it names is there, such as {path:?}");
                return vec![(self.name, reason)];
            }
            _ => &self.name,
        };
        let explain = |(line, path)| (path, format!("not found: line {line} of {called} names it"));
        missing.into_iter().map(explain).collect()
    }
}

/// Stops at `most` bytes, so that an endless file is refused too.
async fn read(path: &Path, most: u64) -> Result<Vec<u8>> {
    let (file, mut bytes) = (fs::File::open(path).await?, Vec::new());
    file.take(most).read_to_end(&mut bytes).await?;
    Ok(bytes)
}

//! The temporary folder that an upload's files arrive in.

use std::{
    fs::{self, OpenOptions, Permissions},
    io::ErrorKind,
    os::unix::fs::{FileExt, PermissionsExt},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use tempfile::TempDir;

use crate::{
    admin::{AdminError, error::require},
    pictures::{archive, request::ImportRequest},
};

const MOST_FILES: u64 = 100_000;
const MOST_BYTES: u64 = 4 << 30;
/// Folders cost as much to make as files do, and only the innermost gives a label.
const DEEPEST: usize = 16;
/// The usual file system's limit for one name.
const LONGEST_NAME: usize = 255;

#[derive(Debug, thiserror::Error)]
#[error("an upload may have up to {MOST_FILES} files and {} GiB; send the rest in another", MOST_BYTES >> 30)]
pub struct UploadTooLarge;

/// It is removed when this is dropped.
pub struct UploadFolder {
    root: TempDir,
    files: u64,
    bytes: u64,
    has_loose_files: bool,
    archives: Vec<PathBuf>,
}

impl UploadFolder {
    pub fn new() -> Result<Self> {
        let mut builder = tempfile::Builder::new();
        let private = builder
            .prefix("stockade-upload-")
            .permissions(Permissions::from_mode(0o700));
        Ok(Self {
            root: private
                .tempdir()
                .context("cannot make a temporary folder; set TMPDIR")?,
            files: 0,
            bytes: 0,
            has_loose_files: false,
            archives: Vec::new(),
        })
    }

    /// Returns the file's length. A part that is sent again replaces the first.
    pub fn write(&mut self, path: &str, offset: u64, part: &[u8]) -> Result<u64> {
        check(path)?;
        let is_archive = !path.contains('/') && archive::stem(path).is_some();
        let place = self
            .root
            .path()
            .join(if is_archive { "archives" } else { "files" })
            .join(path);
        let length = fs::metadata(&place).ok().map(|file| file.len());
        let held = length.unwrap_or(0);
        require(offset <= held, || {
            format!("{path:?} has {held} bytes so far, so the offset cannot be {offset}")
        })?;
        let end = offset + part.len() as u64;
        let (files, bytes) = (
            self.files + u64::from(length.is_none()),
            self.bytes + end.saturating_sub(held),
        );
        if files > MOST_FILES || bytes > MOST_BYTES {
            return Err(UploadTooLarge.into());
        }
        let written = fs::create_dir_all(place.parent().unwrap_or(&place)).and_then(|()| {
            let file = OpenOptions::new()
                .write(true)
                .create(true)
                .truncate(false)
                .open(&place)?;
            file.write_all_at(part, offset)?;
            file.set_len(end)
        });
        match written {
            Err(error)
                if matches!(
                    error.kind(),
                    ErrorKind::IsADirectory | ErrorKind::NotADirectory | ErrorKind::AlreadyExists
                ) =>
            {
                Err(AdminError::Invalid(format!(
                    "{path:?} uses one name for both a file and a folder"
                )))?
            }
            written => written.context("cannot write to the temporary folder")?,
        }
        (self.files, self.bytes) = (files, bytes);
        self.has_loose_files |= !is_archive;
        if is_archive && length.is_none() {
            self.archives.push(place);
        }
        Ok(end)
    }

    /// What there is to import: the folder of ordinary files, and each archive.
    pub fn sources(&self) -> Result<Vec<ImportRequest>> {
        let request = |from: &Path| {
            let from = from.canonicalize()?;
            let folder = from.parent().filter(|_| from.is_file()).unwrap_or(&from);
            Ok(ImportRequest {
                uploaded_to: Some(format!("{}/", folder.display())),
                from,
                ..ImportRequest::default()
            })
        };
        let files = self.has_loose_files.then(|| self.root.path().join("files"));
        files
            .iter()
            .chain(&self.archives)
            .map(|from| request(from))
            .collect()
    }
}

/// With plain names only, and no links in the folder, a path cannot lead out of it.
fn check(path: &str) -> Result<(), AdminError> {
    let is_plain = |name: &str| {
        !matches!(name, "" | "." | "..") && name.len() <= LONGEST_NAME && !name.contains('\0')
    };
    require(
        path.split('/').count() <= DEEPEST && path.split('/').all(is_plain),
        || {
            format!(
                "a path is up to {DEEPEST} names with / between them, each of 1 to {LONGEST_NAME} bytes and \
             neither . nor .., and this one is {path:?}"
            )
        },
    )
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn a_path_that_is_taken_stays_in_the_folder(path in r"(\.\.|\.|/|\\|\x00|a|é){0,8}") {
            let parts = std::path::Path::new(&path).components();
            let is_inside = parts.clone().all(|part| matches!(part, std::path::Component::Normal(_)));
            prop_assert!(check(&path).is_err() || (is_inside && parts.count() > 0));
        }
    }

    #[test]
    fn the_limits_count_what_has_been_written_and_a_repeated_part_once() {
        let mut folder = UploadFolder::new().unwrap();
        (folder.files, folder.bytes) = (MOST_FILES - 1, MOST_BYTES - 4);
        for _ in 0..2 {
            assert_eq!(folder.write("a/b.png", 0, b"abc").unwrap(), 3);
        }
        assert!(
            folder
                .write("a/b.png", 3, b"de")
                .unwrap_err()
                .is::<UploadTooLarge>()
        );
        assert!(
            folder
                .write("c.png", 0, b"")
                .unwrap_err()
                .is::<UploadTooLarge>()
        );
        assert_eq!(folder.write("a/b.png", 3, b"d").unwrap(), 4);
    }
}

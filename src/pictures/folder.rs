//! Walks a folder tree.

use std::{
    collections::HashSet,
    path::{Path, PathBuf},
};

use anyhow::Result;
use futures_util::{
    StreamExt,
    stream::{self, BoxStream},
};
use walkdir::{DirEntry, WalkDir, os::unix::MetadataExt};

use super::{
    decode::SkipReason,
    file::{Content, File, is_clutter},
};

pub fn files(root: PathBuf) -> BoxStream<'static, Result<File>> {
    let (sender, mut receiver) = tokio::sync::mpsc::channel(256);
    std::thread::spawn(move || walk(&root).all(|file| sender.blocking_send(file).is_ok()));
    stream::poll_fn(move |context| receiver.poll_recv(context)).boxed()
}

/// Follows links, but enters each folder once, however many lead to it.
fn walk(root: &Path) -> impl Iterator<Item = Result<File>> {
    let mut entered = HashSet::new();
    let is_wanted = move |entry: &DirEntry| {
        if entry.depth() > 0 && is_clutter(&entry.file_name().to_string_lossy()) {
            return false;
        }
        if !entry.file_type().is_dir() {
            return true;
        }
        // A folder of the collection is entered under its own name, since that is its label.
        let target = entry.path_is_symlink().then(|| entry.path().canonicalize());
        !target.is_some_and(|target| target.is_ok_and(|target| target.starts_with(root)))
            && (entry.metadata()).map_or(true, |about| entered.insert((about.dev(), about.ino())))
    };
    let file = move |path: &Path, version: &str, content| {
        let within = path.strip_prefix(root).unwrap_or(path).to_string_lossy();
        File::new(
            path.to_string_lossy().into(),
            within.into(),
            version,
            content,
        )
    };
    let entries = WalkDir::new(root).follow_links(true).sort_by_file_name();
    let entries = entries.into_iter().filter_entry(is_wanted);
    entries.filter_map(
        move |entry| match entry.and_then(|e| Ok((e.metadata()?, e))) {
            Ok((about, _)) if about.is_dir() => None,
            // Opening a pipe would wait for ever.
            Ok((about, entry)) if !about.is_file() => {
                let content = Content::Unreachable(SkipReason::NotAPicture);
                Some(Ok(file(entry.path(), "", content)))
            }
            Ok((about, entry)) => {
                let version = format!("{} {}.{}", about.len(), about.mtime(), about.mtime_nsec());
                let content = Content::Local(entry.path().to_owned());
                Some(Ok(file(entry.path(), &version, content)))
            }
            Err(error) if error.loop_ancestor().is_some() => None,
            Err(error) if error.depth() == 0 => Some(Err(error.into())),
            Err(error) => {
                let cause = error.io_error().map(ToString::to_string);
                let content =
                    Content::Unreachable(SkipReason::Unreadable(cause.unwrap_or_default()));
                Some(Ok(file(error.path().unwrap_or(root), "", content)))
            }
        },
    )
}

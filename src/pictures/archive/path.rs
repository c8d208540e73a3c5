//! Judges the path that an archive gives an entry.

use crate::pictures::file::is_clutter;

/// The most that macOS allows.
pub const LONGEST: usize = 1024;

#[derive(Debug, PartialEq)]
pub enum EntryPath {
    /// With single slashes, and no `.` among its parts.
    Inside(String),
    /// Absolute, or with `..` among its parts. As the archive spells it.
    Outside(String),
    Hidden,
}

impl EntryPath {
    pub fn new(name: &str) -> Self {
        // The path is printed on a terminal if its file is skipped.
        let name = name.replace(char::is_control, "\u{fffd}");
        // Some Windows programs write backslashes.
        let parts = name.split(['/', '\\']);
        let parts: Vec<&str> = parts.filter(|part| !matches!(*part, "" | ".")).collect();
        let absolute = matches!(
            name.as_bytes(),
            [b'/' | b'\\', ..] | [b'a'..=b'z' | b'A'..=b'Z', b':', b'/' | b'\\', ..]
        );
        if absolute || parts.contains(&"..") {
            Self::Outside(name)
        } else if parts.is_empty() || parts.iter().any(|part| is_clutter(part)) {
            Self::Hidden
        } else {
            Self::Inside(parts.join("/"))
        }
    }
}

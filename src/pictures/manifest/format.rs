//! Tells the formats of label files apart.

use super::{FILE_NAME, LARGEST, ManifestError, TagManifest, coco, json, metadata};

/// Enough for a header under a title, or the first line of JSON.
const HEAD_BYTES: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Format {
    Manifest,
    MetadataCsv,
    MetadataLines,
    Coco,
    /// A name that tools give to COCO files, and to other things.
    MaybeCoco,
}

impl Format {
    /// The format that a file of this name has by convention.
    pub fn by_name(name: &str) -> Option<Self> {
        let name = name.to_lowercase();
        match name.as_str() {
            FILE_NAME => Some(Self::Manifest),
            "metadata.csv" => Some(Self::MetadataCsv),
            "metadata.jsonl" => Some(Self::MetadataLines),
            "annotations.json" | "coco.json" | "instances.json" | "labels.json" | "result.json" => {
                Some(Self::MaybeCoco)
            }
            _ if name.ends_with(".coco.json") => Some(Self::Coco),
            _ if name.starts_with("instances_") && name.ends_with(".json") => Some(Self::Coco),
            _ => None,
        }
    }

    /// For a file that the operator named, which may be called anything.
    pub fn by_content(name: &str, bytes: &[u8]) -> Self {
        // Dropping zeros and marks reads the ASCII of UTF-16 too.
        let head = bytes.iter().take(HEAD_BYTES);
        let head: String = head
            .filter(|byte| (1..128).contains(*byte))
            .map(|byte| char::from(*byte))
            .collect();
        let (name, head) = (name.to_lowercase(), head.trim_start());
        let first_line = head.lines().next().unwrap_or_default();
        if name.ends_with(".jsonl") || name.ends_with(".ndjson") {
            Self::MetadataLines
        } else if head.starts_with('{') {
            let is_lines = first_line.contains("\"file_name\"")
                && json::text(bytes).is_ok_and(|text| !text.contains("\"images\""));
            if is_lines {
                Self::MetadataLines
            } else {
                Self::Coco
            }
        } else if name.ends_with(".json") {
            Self::Coco
        } else if name == "metadata.csv" || first_line.contains("file_name") {
            Self::MetadataCsv
        } else {
            Self::Manifest
        }
    }

    pub fn is_coco(self) -> bool {
        matches!(self, Self::Coco | Self::MaybeCoco)
    }

    /// In bytes.
    pub fn largest(self) -> u64 {
        if self.is_coco() {
            coco::LARGEST
        } else {
            LARGEST
        }
    }

    /// None if the file turns out not to be a label file.
    pub fn parse(self, bytes: &[u8]) -> Result<Option<TagManifest>, ManifestError> {
        Ok(Some(match self {
            Self::Manifest => TagManifest::parse(bytes)?,
            Self::MetadataCsv => metadata::parse_csv(bytes)?,
            Self::MetadataLines => metadata::parse_lines(bytes)?,
            Self::MaybeCoco if !coco::resembles(bytes) => return Ok(None),
            Self::Coco | Self::MaybeCoco => coco::parse(bytes)?,
        }))
    }
}

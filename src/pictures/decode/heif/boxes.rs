//! The nested boxes that HEIC and AVIF files are made of (ISO/IEC 14496-12).

use std::ops::Range;

use super::SkipReason;

/// A box: its name, and where its content lies. The name is in the four bytes at `name_at`.
#[derive(Clone)]
pub struct Part {
    pub name: [u8; 4],
    pub name_at: usize,
    pub body: Range<usize>,
}

pub fn malformed() -> SkipReason {
    SkipReason::broken("its header is malformed")
}

/// Reads big-endian numbers from the front of a slice.
pub struct Fields<'a>(pub &'a [u8]);

impl Fields<'_> {
    pub fn take(&mut self, bytes: usize) -> Result<u64, SkipReason> {
        let taken = self.0.split_off(..bytes).ok_or_else(malformed)?;
        Ok((taken.iter()).fold(0, |number, byte| number << 8 | u64::from(*byte)))
    }
}

/// The box that starts with `head`, at `start` in a space that ends at `end`.
pub fn header(head: &[u8], start: usize, end: usize) -> Result<Part, SkipReason> {
    let mut fields = Fields(head);
    let (size, name) = (fields.take(4)?, (fields.take(4)? as u32).to_be_bytes());
    let (size, header) = match size {
        0 => ((end - start) as u64, 8),
        1 => (fields.take(8)?, 16),
        size => (size, 8),
    };
    if size > (end - start) as u64 {
        return Err(SkipReason::Truncated);
    }
    if size < header as u64 {
        return Err(malformed());
    }
    Ok(Part {
        name,
        name_at: start + 4,
        body: start + header..start + size as usize,
    })
}

/// The boxes in `parent`, after its own `fields` bytes.
pub fn children(
    bytes: &[u8],
    parent: &Range<usize>,
    fields: usize,
) -> Result<Vec<Part>, SkipReason> {
    let (mut at, mut parts) = (parent.start + fields, Vec::new());
    while at < parent.end {
        let part = header(&bytes[at..parent.end], at, parent.end).map_err(|_| malformed())?;
        at = part.body.end;
        parts.push(part);
    }
    Ok(parts)
}

pub fn named<'a>(parts: &'a [Part], name: &[u8; 4]) -> Result<&'a Part, SkipReason> {
    (parts.iter().find(|part| part.name == *name)).ok_or_else(malformed)
}

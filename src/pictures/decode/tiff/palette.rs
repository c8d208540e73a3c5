//! The `tiff` crate refuses palette pictures. Told that one is grey, it gives the palette indices.

use std::io::{self, Read, Seek, SeekFrom};

const PHOTOMETRIC_TAG: u64 = 262;
const BLACK_IS_ZERO: u8 = 1;
const PALETTE: u64 = 3;

/// Reads as the file does, but for the one byte that says "palette".
pub struct AsGrey<R> {
    file: R,
    position: u64,
    patch: Option<u64>,
}

impl<R: Read + Seek> AsGrey<R> {
    pub fn new(mut file: R) -> io::Result<Self> {
        let patch = find_palette_byte(&mut file)?;
        file.rewind()?;
        Ok(Self {
            file,
            position: 0,
            patch,
        })
    }

    pub fn indexed(&self) -> bool {
        self.patch.is_some()
    }
}

/// Searches the first directory (TIFF 6.0, section 2).
fn find_palette_byte<R: Read + Seek>(file: &mut R) -> io::Result<Option<u64>> {
    let mut order = [0; 2];
    file.read_exact(&mut order)?;
    let big_endian = &order == b"MM";
    let number = |file: &mut R, width: usize| {
        let mut bytes = [0; 8];
        file.read_exact(&mut bytes[..width])?;
        if big_endian {
            bytes[..width].reverse();
        }
        io::Result::Ok(u64::from_le_bytes(bytes))
    };
    // BigTIFF widens offsets and counts to 8 bytes.
    let (offset_width, count_width) = if number(file, 2)? == 43 {
        (8, 8)
    } else {
        (4, 2)
    };
    file.seek(SeekFrom::Start(offset_width as u64))?;
    let directory = number(file, offset_width)?;
    file.seek(SeekFrom::Start(directory))?;
    for _ in 0..number(file, count_width)?.min(u16::MAX.into()) {
        let tag = number(file, 2)?;
        number(file, 2)?;
        number(file, offset_width)?;
        if tag == PHOTOMETRIC_TAG {
            let low_byte = file.stream_position()? + u64::from(big_endian);
            return Ok((number(file, 2)? == PALETTE).then_some(low_byte));
        }
        number(file, offset_width)?;
    }
    Ok(None)
}

impl<R: Read> Read for AsGrey<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        let offset = self.patch.and_then(|at| at.checked_sub(self.position));
        if let Some(offset) = offset.filter(|offset| *offset < count as u64) {
            buffer[offset as usize] = BLACK_IS_ZERO;
        }
        self.position += count as u64;
        Ok(count)
    }
}

impl<R: Seek> Seek for AsGrey<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.file.seek(to)?;
        Ok(self.position)
    }
}

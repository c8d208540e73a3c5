//! Tesseract, after each of a few simple clean-ups.

use std::{
    fs,
    io::ErrorKind,
    process::{Command, Stdio},
};

use anyhow::{Context, ensure};

use crate::draw::Canvas;

/// Tesseract reads best when characters are about 30 pixels tall.
const SHRINK: usize = 3;
/// It also wants white round the text.
const MARGIN: usize = 10;

#[derive(Debug, Clone, Copy)]
pub enum CleanUp {
    /// Keeps the darkest lines.
    Threshold,
    /// Also thickens them until a glyph's two sides meet.
    Thicken,
    /// Also fills what they enclose, closes the mesh's cuts and removes stray lines.
    Fill,
}

pub const CLEAN_UPS: [CleanUp; 3] = [CleanUp::Threshold, CleanUp::Thicken, CleanUp::Fill];

struct Ink {
    width: usize,
    inked: Vec<bool>,
}

impl CleanUp {
    /// The cleaned image as a PGM file.
    pub fn apply(self, image: &Canvas) -> Vec<u8> {
        let width = image.width();
        let dark =
            (0..width * image.height()).map(|at| image.pixel(at % width, at / width).0[1] < 80);
        let ink = Ink {
            width,
            inked: dark.collect(),
        };
        match self {
            Self::Threshold => ink,
            Self::Thicken => ink.spread(true, 8).spread(false, 10).spread(true, 2),
            Self::Fill => ink
                .filled()
                .spread(false, 2)
                .spread(true, 5)
                .spread(false, 3),
        }
        .pgm()
    }
}

impl Ink {
    fn neighbours(&self, at: usize) -> [Option<usize>; 4] {
        let (x, below) = (at % self.width, at + self.width);
        [
            (x > 0).then(|| at - 1),
            (x + 1 < self.width).then_some(at + 1),
            at.checked_sub(self.width),
            (below < self.inked.len()).then_some(below),
        ]
    }

    /// Grows the ink, or the white, by `steps` pixels.
    fn spread(mut self, inked: bool, steps: usize) -> Self {
        let mut front: Vec<usize> = (0..self.inked.len())
            .filter(|at| self.inked[*at] == inked)
            .collect();
        for _ in 0..steps {
            front = self.advance(&front, inked);
        }
        self
    }

    /// Sets the pixels next to `front`, and gives those that changed.
    fn advance(&mut self, front: &[usize], inked: bool) -> Vec<usize> {
        let mut changed = Vec::new();
        for &at in front {
            for next in self.neighbours(at).into_iter().flatten() {
                if std::mem::replace(&mut self.inked[next], inked) != inked {
                    changed.push(next);
                }
            }
        }
        changed
    }

    /// Inks all that cannot be reached from the border.
    fn filled(mut self) -> Self {
        let mut reached = Self {
            width: self.width,
            inked: self.inked.clone(),
        };
        let mut front: Vec<usize> = (0..self.inked.len())
            .filter(|at| self.neighbours(*at).contains(&None))
            .collect();
        while !front.is_empty() {
            front = reached.advance(&front, true);
        }
        self.inked
            .iter_mut()
            .zip(reached.inked)
            .for_each(|(inked, reached)| *inked |= !reached);
        self
    }

    fn pgm(&self) -> Vec<u8> {
        let [columns, rows] = [self.width, self.inked.len() / self.width].map(|side| side / SHRINK);
        let (width, height) = (columns + 2 * MARGIN, rows + 2 * MARGIN);
        let mut greys = vec![u8::MAX; width * height];
        for at in (0..self.inked.len()).filter(|at| self.inked[*at]) {
            let [x, y] = [at % self.width, at / self.width].map(|line| line / SHRINK + MARGIN);
            greys[y * width + x] -= u8::MAX / (SHRINK * SHRINK) as u8;
        }
        [format!("P5 {width} {height} 255\n").into_bytes(), greys].concat()
    }
}

/// The text in each PGM file, or `None` if Tesseract is not installed.
pub fn read(files: &[Vec<u8>], alphabet: &str) -> anyhow::Result<Option<Vec<String>>> {
    let folder = tempfile::tempdir().context("cannot make a folder for Tesseract's input")?;
    let mut list = String::new();
    for (number, file) in files.iter().enumerate() {
        fs::write(folder.path().join(format!("{number}.pgm")), file)?;
        list += &format!("{number}.pgm\n");
    }
    fs::write(folder.path().join("list.txt"), list)?;
    // One run for all, since loading its model takes longer than reading an image.
    let run = Command::new("tesseract")
        .args([
            "list.txt",
            "stdout",
            "--psm",
            "13",
            "-c",
            &format!("tessedit_char_whitelist={alphabet}"),
        ])
        .env("OMP_THREAD_LIMIT", "1")
        .current_dir(folder.path())
        .stdin(Stdio::null())
        .output();
    let output = match run {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        run => run.context("cannot run tesseract")?,
    };
    ensure!(
        output.status.success(),
        "tesseract failed: {}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    let text = String::from_utf8_lossy(&output.stdout);
    // A form feed parts the pages.
    let pages: Vec<String> = text
        .split('\x0c')
        .map(|page| page.trim().to_owned())
        .take(files.len())
        .collect();
    ensure!(
        pages.len() == files.len(),
        "tesseract read {} of {} images",
        pages.len(),
        files.len()
    );
    Ok(Some(pages))
}

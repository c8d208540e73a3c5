//! Writes blocks as bits, with the example codes of the standard's annex K.

use std::{array, sync::LazyLock};

use fearless_simd::{prelude::*, u8x64};

use super::transform::{Blocks, ZIGZAG};

/// A symbol is a run of zeros and then the size of a value, four bits each. These two are special.
const END_OF_BLOCK: u8 = 0x00;
const SIXTEEN_ZEROS: u8 = 0xf0;

/// How many codes there are of each length from 1 to 16, and the symbols with the shortest. The
/// other symbols follow in order.
type Definition = ([u8; 16], &'static [u8]);

/// For brightness and for colour: the table for a block's mean, and the one for the rest.
const DEFINITIONS: [[Definition; 2]; 2] = [
    [
        ([0, 1, 5, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0], &[]),
        (
            [0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125],
            &[
                0x01, 0x02, 0x03, 0x00, 0x04, 0x11, 0x05, 0x12, 0x21, 0x31, 0x41, 0x06, 0x13, 0x51,
                0x61, 0x07, 0x22, 0x71, 0x14, 0x32, 0x81, 0x91, 0xa1, 0x08, 0x23, 0x42, 0xb1, 0xc1,
                0x15, 0x52, 0xd1, 0xf0, 0x24, 0x33, 0x62, 0x72, 0x82,
            ],
        ),
    ],
    [
        ([0, 3, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0], &[]),
        (
            [0, 2, 1, 2, 4, 4, 3, 4, 7, 5, 4, 4, 0, 1, 2, 119],
            &[
                0x00, 0x01, 0x02, 0x03, 0x11, 0x04, 0x05, 0x21, 0x31, 0x06, 0x12, 0x41, 0x51, 0x07,
                0x61, 0x71, 0x13, 0x22, 0x32, 0x81, 0x08, 0x14, 0x42, 0x91, 0xa1, 0xb1, 0xc1, 0x09,
                0x23, 0x33, 0x52, 0xf0, 0x15, 0x62, 0x72, 0xd1, 0x0a, 0x16, 0x24, 0x34, 0xe1, 0x25,
                0xf1,
            ],
        ),
    ],
];

fn symbols(number: usize, class: usize) -> impl Iterator<Item = u8> {
    let (_, shortest) = DEFINITIONS[number][class];
    let exists = move |symbol: &u8| {
        if class == 0 {
            *symbol <= 11
        } else {
            (1..=10).contains(&(symbol & 15))
        }
    };
    let others = (0..=u8::MAX)
        .filter(exists)
        .filter(|symbol| !shortest.contains(symbol));
    shortest.iter().copied().chain(others)
}

/// The two tables with each number, as a file defines them.
pub static SEGMENTS: LazyLock<[Vec<u8>; 2]> = LazyLock::new(|| {
    let table = |number: usize, class: usize| {
        let (counts, _) = DEFINITIONS[number][class];
        [(class << 4 | number) as u8]
            .into_iter()
            .chain(counts)
            .chain(symbols(number, class))
    };
    [0, 1].map(|number| table(number, 0).chain(table(number, 1)).collect())
});

/// For each symbol: its code with room after it for the value, and the length of both.
type Codes = [(u32, u32); 256];

fn codes(number: usize, class: usize) -> Codes {
    let (mut codes, mut symbols, mut code) = ([(0, 0); 256], symbols(number, class), 0);
    for (length, count) in (1..).zip(DEFINITIONS[number][class].0) {
        for symbol in symbols.by_ref().take(count.into()) {
            let size = u32::from(symbol & 15);
            codes[usize::from(symbol)] = (code << size, length + size);
            code += 1;
        }
        code <<= 1;
    }
    codes
}

struct Tables {
    codes: [[Codes; 2]; 2],
    /// For each column and each value of its `Blocks::zeros`, the other bits in zigzag order.
    zigzag: [[u64; 256]; 8],
    /// For each place in zigzag order, where the left block has it in `Blocks::coefficients`.
    places: [u8; 64],
    /// For each value, by its low bits: its size, and the bits that stand for it.
    values: [(u8, u16); VALUES],
}

/// No value that is written is beyond 2,047 either way.
const VALUES: usize = 4096;

fn size_and_bits(low_bits: usize) -> (u8, u16) {
    let value = ((low_bits + VALUES / 2) % VALUES) as i32 - VALUES as i32 / 2;
    let size = u32::BITS - value.unsigned_abs().leading_zeros();
    // A negative value is written as one less.
    (
        size as u8,
        ((value + (value >> 31)) & ((1 << size) - 1)) as u16,
    )
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let reordered = |bits: u64| {
        (0..64)
            .map(|place| (bits >> ZIGZAG[place] & 1) << place)
            .sum()
    };
    Tables {
        codes: [0, 1].map(|number| [0, 1].map(|class| codes(number, class))),
        zigzag: array::from_fn(|byte| {
            array::from_fn(|bits| reordered(u64::from(!(bits as u8)) << (8 * byte)))
        }),
        places: ZIGZAG.map(|at| at / 8 * 16 + at % 8),
        values: array::from_fn(size_and_bits),
    }
});

/// A block takes at most 27 bits for each coefficient, so a `u8` can count its bytes. Every write
/// touches eight bytes.
const ROOM: usize = u8::MAX as usize + 8;

#[derive(Default)]
pub struct Stream {
    /// The first `length` are complete.
    bytes: Vec<u8>,
    length: usize,
    /// The low `pending` bits come next.
    bits: u64,
    pending: u32,
    /// The last mean of each component.
    means: [i32; 3],
}

impl Stream {
    /// Writes the left of `blocks` if `side` is 0, and the right if it is 1.
    #[inline(always)]
    pub fn write(&mut self, component: usize, blocks: &Blocks, side: usize) {
        if self.bytes.len() < self.length + ROOM {
            self.bytes.resize(self.length + 64 * ROOM, 0);
        }
        let (tables, out) = (&*TABLES, &mut self.bytes[self.length..][..ROOM]);
        let (mut written, mut bits, mut pending) = (0_u8, self.bits, self.pending);
        let mut put = |codes: &Codes, symbol: u8, value: i32| {
            let (size, value) = tables.values[value as usize % VALUES];
            let (code, count) = codes[usize::from(symbol | size)];
            (bits, pending) = (
                bits << count | u64::from(code | u32::from(value)),
                pending + count,
            );
            // Storing every time costs less than a branch that cannot be predicted.
            out[written.into()..][..8].copy_from_slice(&(bits << (64 - pending)).to_be_bytes());
            (written, pending) = (written + (pending / 8) as u8, pending % 8);
        };
        let coefficients = blocks.coefficients.as_flattened();
        let ([for_mean, for_rest], mean) =
            (&tables.codes[component.min(1)], coefficients[8 * side]);
        put(
            for_mean,
            0,
            mean - std::mem::replace(&mut self.means[component], mean),
        );
        let (mut left, mut next) = (0, 1);
        for (zeros, reordered) in blocks.zeros.iter().zip(&tables.zigzag) {
            left |= reordered[usize::from(zeros[side])];
        }
        left &= !1;
        while left != 0 {
            let place = left.trailing_zeros() as usize;
            let mut zeros = place - next;
            while zeros > 15 {
                put(for_rest, SIXTEEN_ZEROS, 0);
                zeros -= 16;
            }
            let at = usize::from(tables.places[place]) + 8 * side;
            put(
                for_rest,
                (zeros << 4) as u8,
                coefficients[at % coefficients.len()],
            );
            (left, next) = (left & (left - 1), place + 1);
        }
        if next < 64 {
            put(for_rest, END_OF_BLOCK, 0);
        }
        self.length += usize::from(written);
        (self.bits, self.pending) = (bits, pending);
    }

    /// Pads the last byte with ones, and follows each 0xff with a zero so that it is no marker.
    #[inline(always)]
    pub fn finish<S: Simd>(mut self, simd: S, file: &mut Vec<u8>) {
        self.bytes.truncate(self.length);
        if self.pending > 0 {
            self.bytes
                .push((self.bits << (8 - self.pending)) as u8 | 0xff >> self.pending);
        }
        let (length, mut copied) = (self.bytes.len(), 0);
        file.reserve(length + length / 32);
        self.bytes.resize(length.next_multiple_of(64), 0);
        for (index, bytes) in self.bytes.as_chunks().0.iter().enumerate() {
            let mut markers = u8x64::load_array_ref(simd, bytes)
                .simd_eq(0xff)
                .to_bitmask();
            while markers != 0 {
                let end = 64 * index + markers.trailing_zeros() as usize + 1;
                file.extend_from_slice(&self.bytes[copied..end]);
                file.push(0);
                (copied, markers) = (end, markers & (markers - 1));
            }
        }
        file.extend_from_slice(&self.bytes[copied..length]);
    }
}

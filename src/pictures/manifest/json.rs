//! Walks the lists of a large JSON file one item at a time, and knows each item's line.

use std::{borrow::Cow, fmt, sync::LazyLock};

use regex::{Captures, Regex};
use serde::{
    Deserializer as _,
    de::{self, DeserializeOwned, SeqAccess, Visitor},
};
use serde_json::value::RawValue;

use super::{ManifestError, table};

/// Far above the outline of any object. An item is parsed whole, into up to 16 times its size.
const LARGEST_ITEM: usize = 4 << 20;

/// UTF-8 is not copied.
pub fn text(bytes: &[u8]) -> Result<Cow<'_, str>, ManifestError> {
    match str::from_utf8(bytes) {
        Ok(text) if !text.contains('\0') => Ok(text.trim_start_matches('\u{feff}').into()),
        _ => table::decode(bytes).map(Cow::Owned),
    }
}

/// Python writes a missing number as `NaN`, which is not JSON.
pub fn nan_to_null(text: &str) -> Cow<'_, str> {
    static STRING_OR_NAN: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"("(?:[^"\\]|\\.)*")|NaN|-?Infinity"#).expect("the pattern is valid")
    });
    if !text.contains("NaN") && !text.contains("Infinity") {
        return text.into();
    }
    STRING_OR_NAN.replace_all(text, |found: &Captures| {
        found
            .get(1)
            .map_or("null", |string| string.as_str())
            .to_owned()
    })
}

/// Without its position, which may be within one item.
pub fn cause(error: &serde_json::Error) -> String {
    let text = error.to_string();
    let cause = text
        .rsplit_once(" at line ")
        .map_or(&*text, |(cause, _)| cause);
    // It quotes the value at fault, however long.
    cause.chars().take(200).collect()
}

/// Gives `take` the line and the content of each item in `list`, which is a part of `text`.
pub fn each_item<T: DeserializeOwned>(
    text: &str,
    (name, list): (&str, &RawValue),
    mut take: impl FnMut(u64, T) -> Result<(), String>,
) -> Result<(), ManifestError> {
    let (mut counted, mut line) = (0, 1);
    let mut line_of = |part: &RawValue| {
        let start = part.get().as_ptr().addr() - text.as_ptr().addr();
        line += text[counted..start].matches('\n').count() as u64;
        counted = start;
        line
    };
    let mut fault = ManifestError {
        line: line_of(list),
        cause: format!("`{name}` is not a list"),
    };
    let mut index = 0;
    let items = Items(|item: &RawValue| {
        let line = line_of(item);
        let taken = parse(item).and_then(|item| take(line, item));
        if let Err(cause) = &taken {
            // Most of these files are one line long.
            let cause = format!("{name}[{index}]: {cause}");
            fault = ManifestError { line, cause };
        }
        index += 1;
        taken.is_ok()
    });
    let walked = serde_json::Deserializer::from_str(list.get()).deserialize_seq(items);
    walked.map_err(|_| fault)
}

fn parse<T: DeserializeOwned>(item: &RawValue) -> Result<T, String> {
    if item.get().len() > LARGEST_ITEM {
        return Err(format!("it is over {} MiB long", LARGEST_ITEM >> 20));
    }
    if !item.get().starts_with('{') {
        return Err("it is not an object".into());
    }
    serde_json::from_str(item.get()).map_err(|error| cause(&error))
}

/// Stops when its function returns false.
struct Items<F>(F);

impl<'a, F: FnMut(&RawValue) -> bool> Visitor<'a> for Items<F> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut items: A) -> Result<(), A::Error> {
        while let Some(item) = items.next_element::<&RawValue>()? {
            if !self.0(item) {
                return Err(de::Error::custom("stopped"));
            }
        }
        Ok(())
    }
}

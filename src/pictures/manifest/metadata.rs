//! `metadata.csv` and `metadata.jsonl`, which picture sets use to describe each `file_name`.

use serde_json::{Map, Value};

use super::{
    ManifestError, Row, TagManifest, class_names, json, labels,
    table::{self, Column, Layout, Table, letters},
    yes_or_no,
};

/// The headings that hold labels, the best first. Captions are not among them.
const LABEL_HEADINGS: [&str; 12] = [
    "label",
    "labels",
    "labelname",
    "labelnames",
    "category",
    "categories",
    "categoryname",
    "categorynames",
    "class",
    "classes",
    "classname",
    "classnames",
];
/// A line is parsed whole, into up to 16 times its size.
const LONGEST_LINE: usize = 1 << 20;

const LAYOUT: Layout = Layout {
    column: |heading| match label_rank(heading) {
        Some(rank) => Some(Column::Ranked(rank)),
        None => Column::named(heading),
    },
    required: &[(Column::File, "file_name")],
};

fn label_rank(heading: &str) -> Option<usize> {
    let heading = letters(heading);
    LABEL_HEADINGS.iter().position(|one| *one == heading)
}

pub fn parse_csv(bytes: &[u8]) -> Result<TagManifest, ManifestError> {
    let mut manifest = TagManifest::default();
    Table::each_row(bytes, &LAYOUT, |line, cell| {
        let mut names = Vec::new();
        for rank in 0..LABEL_HEADINGS.len() {
            names.extend(split(&cell(Column::Ranked(rank)))?);
        }
        let row = Row {
            labels: class_names(&names)?,
            upright: yes_or_no(&cell(Column::Upright))?,
            related: labels(&cell(Column::Related))?,
            sense: Some(cell(Column::Sense)).filter(|sense| !sense.is_empty()),
        };
        manifest.merge(line, &cell(Column::File), row)
    })?;
    Ok(manifest)
}

pub fn parse_lines(bytes: &[u8]) -> Result<TagManifest, ManifestError> {
    let mut manifest = TagManifest::default();
    for (line, text) in (1..).zip(table::decode(bytes)?.lines()) {
        // Joining two files leaves a byte-order mark in the middle.
        let text = text.trim_start_matches('\u{feff}').trim_end();
        if !text.is_empty() {
            add_line(&mut manifest, line, text).map_err(|cause| ManifestError { line, cause })?;
        }
    }
    Ok(manifest)
}

fn add_line(manifest: &mut TagManifest, line: u64, text: &str) -> Result<(), String> {
    if text.len() > LONGEST_LINE {
        return Err(format!("the line is over {} MiB long", LONGEST_LINE >> 20));
    }
    let object: Map<String, Value> = serde_json::from_str(&json::nan_to_null(text))
        .map_err(|error| format!("{}; each line must be one JSON object", json::cause(&error)))?;
    let file = (object.iter()).find(|(key, _)| Column::named(key) == Some(Column::File));
    let file = match file {
        Some((_, Value::String(file))) => file,
        Some(_) => return Err("`file_name` is not a string".into()),
        None => return Err("there is no `file_name`".into()),
    };
    // Sets for object detection keep their categories one level down.
    let nested = object.get("objects").and_then(Value::as_object);
    let mut names = Vec::new();
    for fields in [Some(&object), nested].into_iter().flatten() {
        let mut ranked: Vec<_> = (fields.iter())
            .filter_map(|(key, value)| Some((label_rank(key)?, key, value)))
            .collect();
        ranked.sort_by_key(|(rank, ..)| *rank);
        for (_, key, value) in ranked {
            names.extend(strings(key, value)?);
        }
    }
    let labels = class_names(&names)?;
    manifest.merge(
        line,
        file,
        Row {
            labels,
            ..Row::default()
        },
    )
}

fn strings(key: &str, value: &Value) -> Result<Vec<String>, String> {
    let items = match value {
        Value::String(text) => return split(text),
        Value::Array(items) => items.as_slice(),
        single => std::slice::from_ref(single),
    };
    let names = items.iter().filter_map(|item| match item {
        Value::String(name) => Some(Ok(name.clone())),
        Value::Null | Value::Number(_) => None,
        _ => Some(Err(format!("`{key}` is not a string or a list of strings"))),
    });
    names.collect()
}

/// Reads a list as JSON, Python or NumPy prints it, or else splits at `|`, `,` and `;`.
fn split(text: &str) -> Result<Vec<String>, String> {
    const SEPARATORS: [char; 3] = ['|', ',', ';'];
    let plain = |text: &str| text.split(SEPARATORS).map(str::to_owned).collect();
    let Some(list) = text.trim().strip_prefix('[') else {
        return Ok(plain(text));
    };
    if let Ok(names) = serde_json::from_str(text) {
        return Ok(names);
    }
    let unclosed = || "a list of labels is opened and never closed; check its quotes".to_owned();
    let list = list.strip_suffix(']').ok_or_else(unclosed)?;
    if !list.trim_start().starts_with(['\'', '"']) {
        return Ok(plain(list));
    }
    let (mut characters, mut names) = (list.chars(), Vec::new());
    while let Some(quote) = characters.find(|c| matches!(c, '\'' | '"')) {
        let mut name = String::new();
        loop {
            match characters.next().ok_or_else(unclosed)? {
                '\\' => name.extend(characters.next()),
                c if c == quote => break,
                c => name.push(c),
            }
        }
        names.push(name);
    }
    Ok(names)
}

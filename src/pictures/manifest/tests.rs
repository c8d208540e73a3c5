use proptest::prelude::*;

use super::*;
use crate::kinds::deck::Tags;

const CLEAN: &str = "file,labels,upright,related,sense\n\
    food/crêpe.png,crêpe|pancake,no,,\n\
    tools/key.png,key,yes,lock|door,key.n.01\n";

fn rows(bytes: &[u8]) -> [Option<Row>; 2] {
    let mut manifest = TagManifest::parse(bytes).unwrap();
    let rows = ["food/crêpe.png", "tools/key.png"].map(|path| manifest.claim(&[path.into()]));
    assert_eq!(manifest.unclaimed(), []);
    rows
}

#[test]
fn a_clean_manifest_gives_every_tag() {
    let key = Row {
        labels: vec!["key".into()],
        upright: Some(true),
        related: vec!["lock".into(), "door".into()],
        sense: Some("key.n.01".into()),
    };
    let [pancake, found] = rows(CLEAN.as_bytes());
    assert_eq!(found, Some(key));
    assert_eq!(pancake.unwrap().labels, ["crêpe", "pancake"]);
}

#[test]
fn what_spreadsheets_save_reads_like_the_clean_manifest() {
    let texts = [
        format!("\u{feff}{CLEAN}"),
        format!("My pictures, 2026,,,\n\n,,,,\n{CLEAN},,,,\n\n\u{1a}"),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        format!("{CLEAN}{CLEAN}"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " , ").replace('|', " | "),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', ",,\n"),
        CLEAN.replace("file,labels", " File ,LABELS"),
        CLEAN.replace('/', "\\").replace("tools", ".\\Tools"),
        CLEAN.replace("yes", "TRUE").replace("no", "0"),
        CLEAN.replace(",key,", ", \"key\","),
        CLEAN.nfd().collect(),
    ];
    let units = || CLEAN.encode_utf16();
    let encoded = [
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into_owned(),
        units().flat_map(u16::to_le_bytes).collect(),
        ([0xFEFF]
            .into_iter()
            .chain(units())
            .flat_map(u16::to_be_bytes))
        .collect(),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        assert_eq!(rows(&bytes), rows(CLEAN.as_bytes()));
    }
}

#[test]
fn a_fault_is_reported_with_its_line_and_cause() {
    for (text, message) in [
        (&b""[..], "line 1: no row names the columns"),
        (b"Title\nfile,tags\n", "line 2: the header has no `labels`"),
        (
            b"file,labels,label\n",
            "line 1: the header has two `labels`",
        ),
        (
            b"file,labels,upright\r\n\r\n\r\na,b,maybe",
            "line 4: `upright` is \"maybe\"",
        ),
        (b"file,labels\na,cat,pet\n", "line 2: the row has 3 cells"),
        (
            b"file,labels\na,\"cat\nb,dog\n",
            "line 2: a quote is opened",
        ),
        (b"file,labels\n,cat\n", "line 2: the `file` cell is empty"),
        (
            b"file,labels\na,cat\n./a,dog\n",
            "line 3: \"a\" is also on line 2",
        ),
        (
            b"file,labels\na,\xC3\xA9\nb,\xE9\n",
            "line 3: this is not UTF-8",
        ),
        (
            b"file,labels\na,\xEA\xEE\xF8\xEA\xE0\n",
            "line 2: this is not windows-1252",
        ),
        (b"PK\x03\x04", "line 1: this is a workbook"),
    ] {
        let error = TagManifest::parse(text).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn files_that_differ_only_in_case_keep_their_own_rows() {
    let mut manifest = TagManifest::parse(b"file,labels\nab.png,cat\nAB.png,dog\n").unwrap();
    assert_eq!(manifest.claim(&["AB.png".into()]).unwrap().labels, ["dog"]);
    assert_eq!(manifest.claim(&["Ab.png".into()]), None);
    assert_eq!(manifest.unclaimed(), [(2, "ab.png".into())]);
}

proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn written_labels_read_back_and_start_no_formula(text in "[-=+@'\";, |aé]{1,12}") {
        let tags = Tags { labels: labels(&text).unwrap(), ..Tags::default() };
        let mut writer = Writer::new().unwrap();
        writer.add("a.png", &tags).unwrap();
        let bytes = writer.finish().unwrap();
        for record in csv::Reader::from_reader(&bytes[..]).records() {
            let record = record.unwrap();
            let mut cells = record.iter().flat_map(|cell| cell.split(';'));
            prop_assert!(!cells.any(|cell| cell.trim().starts_with(['=', '+', '-', '@'])));
        }
        let row = TagManifest::parse(&bytes).unwrap().claim(&["a.png".into()]);
        prop_assert_eq!(row.unwrap().labels, tags.labels);
    }

    #[test]
    fn any_bytes_give_rows_or_a_line_that_exists(tail in "[a,;\"\r\n\u{feff}é]{0,30}") {
        let text = format!("\u{feff}\u{feff}file,labels\n{tail}");
        if let Err(error) = TagManifest::parse(text.as_bytes()) {
            prop_assert!(error.line as usize <= text.split(['\r', '\n']).count());
        }
    }
}

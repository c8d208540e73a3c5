//! The label files that picture sets come with.

use proptest::prelude::*;
use serde_json::{Value, json};

use super::{Format::*, *};

fn labels_of(format: Format, text: &str) -> Vec<String> {
    assert_eq!(
        Format::by_content("labels", text.as_bytes()),
        format,
        "{text}"
    );
    let mut manifest = format.parse(text.as_bytes()).unwrap().unwrap();
    manifest.claim(&["a.png".into()]).unwrap().labels
}

fn coco(categories: Value, annotations: Value) -> String {
    let images = json!([{"id": 1, "file_name": "a.png"}]);
    json!({"annotations": annotations, "categories": categories, "images": images}).to_string()
}

#[test]
fn every_way_to_list_labels_reads_alike() {
    for text in [
        "file_name,label\na.png,cat|pet",
        "file_name,labels\na.png,\"cat, pet\"",
        "file_name,labels\na.png,\"['cat', 'pet']\"",
        "file_name,labels\na.png,\"['cat'\n 'pet']\"",
        "file_name,labels\na.png,\"[\"\"cat\"\",\"\"pet\"\"]\"",
        "Class;file_name;caption;Category\npet;a.png;\"A cat\nasleep\";cat",
        "file_name,label,class_name\na.png,3,cat\n./a.png,4.0,pet",
    ] {
        assert_eq!(labels_of(MetadataCsv, text), ["cat", "pet"], "{text}");
    }
    for text in [
        r#"{"file_name": "a.png", "labels": ["cat", "pet", null], "text": "A cat"}"#,
        r#"{"file_name": "a.png", "class": "pet", "label": 3, "category": "cat"}"#,
        r#"{"file_name": "a.png", "text": "\"NaN", "label": NaN, "class": "cat|pet"}"#,
        r#"{"file_name": "a.png", "objects": {"category": ["cat", "cat", "pet"]}}"#,
    ] {
        assert_eq!(labels_of(MetadataLines, text), ["cat", "pet"], "{text}");
    }
}

#[test]
fn coco_falls_back_on_boxes_and_leaves_out_a_project_name() {
    let categories = json!([
        {"id": 0, "name": "my-project", "supercategory": "none"},
        {"id": 1, "name": "cat", "supercategory": "my-project"},
        {"id": "2", "name": "sofa", "supercategory": "furniture"},
    ]);
    let annotations = json!([
        {"image_id": "1", "category_id": 1.0, "area": 30},
        {"image_id": 1, "category_id": 2, "area": 0, "bbox": [0, 0, 8, "5"]},
    ]);
    assert_eq!(
        labels_of(Coco, &coco(categories, annotations)),
        ["sofa", "cat", "furniture"]
    );
}

#[test]
fn a_fault_is_reported_with_its_line_and_cause() {
    let lists = "{\"categories\": [],\n\"images\": [{\"id\": 1, \"file_name\": \"a\"}";
    let annotation = "],\n\"annotations\": [\n{\"image_id\": 1, \"category_id\": 9}]}";
    let twice = ",\n{\"id\": 1, \"file_name\": \"b\"}], \"annotations\": []}";
    for (format, text, message) in [
        (
            MetadataCsv,
            "image,label\na,b",
            "line 1: no row names the column `file_name`",
        ),
        (
            MetadataCsv,
            "file_name,label\n\n,b",
            "line 3: `file_name` is empty",
        ),
        (
            MetadataCsv,
            "file_name,label\na,['b]",
            "line 2: a list of labels is opened",
        ),
        (
            MetadataLines,
            "\n{\"label\": \"b\"}",
            "line 2: there is no `file_name`",
        ),
        (
            MetadataLines,
            "{\"file_name\": \"a\", \"class\": {}}",
            "line 1: `class` is not",
        ),
        (
            MetadataLines,
            "{\n}",
            "line 1: EOF while parsing an object; each line",
        ),
        (Coco, lists, "line 2: not COCO JSON: EOF"),
        (
            Coco,
            &format!("{lists}]}}"),
            "line 2: not COCO JSON: missing field `annotations`",
        ),
        (
            Coco,
            &format!("{lists}], \"annotations\": 1}}"),
            "line 2: `annotations` is not a list",
        ),
        (
            Coco,
            &format!("{lists}{annotation}"),
            "line 4: annotations[0]: no category has the id \"9\"",
        ),
        (
            Coco,
            &format!("{lists}{twice}"),
            "line 3: images[1]: the id \"1\" is used twice",
        ),
    ] {
        let error = format.parse(text.as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn the_category_with_the_most_area_comes_first(areas in prop::collection::vec((0..3usize, 1..99u32), 1..9)) {
        let names = ["ant", "bee", "cat"];
        let categories = (0..3).map(|id| json!({"id": id, "name": names[id]}));
        let annotations = areas.iter().map(|(id, area)| json!({"image_id": 1, "category_id": id, "area": area}));
        let total = |name: &str| areas.iter().filter(|(id, _)| names[*id] == name).map(|(_, area)| area).sum::<u32>();
        let labels = labels_of(Coco, &coco(categories.collect(), annotations.collect()));
        prop_assert_eq!(Some(total(&labels[0])), names.map(total).into_iter().max());
    }

    #[test]
    fn a_list_reads_the_same_from_csv_and_json(names in prop::collection::vec("[a ,;'\"\\\\é\\[\\]]{1,6}", 0..4)) {
        let cell = json!(names).to_string().replace('"', "\"\"");
        let csv = format!("\u{feff}file_name,labels\na.png,\"{cell}\"");
        let line = json!({"file_name": "a.png", "labels": names}).to_string();
        prop_assume!(!cell.contains(";'"));
        prop_assert_eq!(labels_of(MetadataCsv, &csv), labels_of(MetadataLines, &line));
    }

    #[test]
    fn damaged_text_gives_rows_or_a_line_that_exists(at: prop::sample::Index, junk in "[\\[\\]{}\",:'\n1é]{0,3}") {
        let annotations = json!([{"image_id": 1, "category_id": 1, "bbox": [0, 0, 1, 1]}]);
        for (format, mut text) in [
            (Coco, coco(json!([{"id": 1, "name": "cat"}]), annotations)),
            (MetadataLines, r#"{"file_name": "a", "labels": ["b", "['c']"]}"#.into()),
            (MetadataCsv, "file_name,label\na,\"['b', 'c']\"\n".into()),
        ] {
            let at = at.index(text.len());
            text.replace_range(at..=at, &junk);
            if let Err(error) = format.parse(text.as_bytes()) {
                prop_assert!((1..=text.split('\n').count()).contains(&(error.line as usize)));
            }
        }
    }
}

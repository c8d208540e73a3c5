//! COCO annotations. A picture's labels are its categories, by the area that each covers, and then
//! their supercategories.

use std::collections::{HashMap, HashSet};

use serde::Deserialize;
use serde_json::{Value, value::RawValue};

use super::{
    MOST_LABELS, MOST_ROWS, ManifestError, Row, TagManifest, class_names,
    json::{self, each_item},
};

/// It is held whole. COCO's own validation set takes 20 MiB, nearly all of it outlines.
pub const LARGEST: u64 = 128 << 20;
/// ImageNet has 22,000.
const MOST_CATEGORIES: usize = 100_000;
const MOST_ANNOTATIONS: usize = 2_000_000;
const LONGEST_ID: usize = 200;

#[derive(Deserialize)]
#[serde(expecting = "an object with images, categories and annotations")]
struct Lists<'a> {
    #[serde(borrow)]
    images: &'a RawValue,
    categories: &'a RawValue,
    annotations: &'a RawValue,
}

#[derive(Deserialize)]
struct Image {
    id: Value,
    file_name: String,
}

#[derive(Deserialize)]
struct Category {
    id: Value,
    name: String,
    supercategory: Option<String>,
}

#[derive(Deserialize)]
struct Annotation {
    image_id: Value,
    category_id: Value,
    #[serde(default)]
    area: Value,
    #[serde(default)]
    bbox: Value,
}

/// A category's name and supercategory, each tidied into one label or none.
struct Names {
    own: Option<String>,
    parent: Option<String>,
}

struct Picture {
    line: u64,
    file: String,
    /// The index of each annotation's category, and its area.
    areas: Vec<(usize, f64)>,
}

/// For files whose name does not promise COCO.
pub fn resembles(bytes: &[u8]) -> bool {
    let keys = ["\"images\"", "\"categories\"", "\"annotations\""];
    json::text(bytes).is_ok_and(|text| keys.iter().all(|key| text.contains(key)))
}

pub fn parse(bytes: &[u8]) -> Result<TagManifest, ManifestError> {
    let text = json::text(bytes)?;
    let text = json::nan_to_null(&text);
    let lists: Lists = serde_json::from_str(&text).map_err(|error| ManifestError {
        line: error.line() as u64,
        cause: format!(
            "not COCO JSON: {}, at column {}",
            json::cause(&error),
            error.column()
        ),
    })?;

    let (mut category_ids, mut categories) = (Ids::default(), Vec::new());
    each_item(
        &text,
        ("categories", lists.categories),
        |_, category: Category| {
            category_ids.add(&category.id, MOST_CATEGORIES)?;
            let tidy =
                |name: String| class_names(&[name.replace('|', " ")]).map(|mut one| one.pop());
            categories.push(Names {
                own: tidy(category.name)?,
                parent: tidy(category.supercategory.unwrap_or_default())?,
            });
            Ok(())
        },
    )?;
    drop_placeholders(&mut categories);

    let (mut image_ids, mut pictures) = (Ids::default(), Vec::new());
    each_item(&text, ("images", lists.images), |line, image: Image| {
        image_ids.add(&image.id, MOST_ROWS)?;
        pictures.push(Picture {
            line,
            file: image.file_name,
            areas: Vec::new(),
        });
        Ok(())
    })?;

    let mut count = 0;
    each_item(
        &text,
        ("annotations", lists.annotations),
        |_, annotation: Annotation| {
            count += 1;
            if count > MOST_ANNOTATIONS {
                return Err(format!(
                    "there are over {MOST_ANNOTATIONS} of them; split the file"
                ));
            }
            let picture = image_ids.find(&annotation.image_id, "image")?;
            let category = category_ids.find(&annotation.category_id, "category")?;
            pictures[picture].areas.push((category, annotation.area()));
            Ok(())
        },
    )?;

    let mut manifest = TagManifest::default();
    for Picture { line, file, areas } in pictures {
        let labels = ranked_labels(areas, &categories);
        (manifest.merge(
            line,
            &file,
            Row {
                labels,
                ..Row::default()
            },
        ))
        .map_err(|cause| ManifestError { line, cause })?;
    }
    Ok(manifest)
}

/// Roboflow puts every category under one named for the project, whose own parent is "none".
fn drop_placeholders(categories: &mut [Names]) {
    let is_none = |name: &String| name.eq_ignore_ascii_case("none");
    let roots = (categories.iter()).filter(|names| names.parent.as_ref().is_some_and(is_none));
    let roots: HashSet<String> = roots.filter_map(|names| names.own.clone()).collect();
    for names in categories {
        names
            .parent
            .take_if(|parent| is_none(parent) || roots.contains(parent));
    }
}

fn ranked_labels(mut areas: Vec<(usize, f64)>, categories: &[Names]) -> Vec<String> {
    areas.sort_by_key(|(category, _)| *category);
    let mut totals: Vec<(&Names, f64)> = (areas.chunk_by(|a, b| a.0 == b.0))
        .map(|same| {
            (
                &categories[same[0].0],
                same.iter().map(|(_, area)| area).sum(),
            )
        })
        .collect();
    totals.sort_by(|a, b| b.1.total_cmp(&a.1));
    let own = totals.iter().filter_map(|(names, _)| names.own.as_ref());
    let parents = totals.iter().filter_map(|(names, _)| names.parent.as_ref());
    let mut seen = HashSet::new();
    let distinct = own.chain(parents).filter(|name| seen.insert(*name));
    distinct.take(MOST_LABELS).cloned().collect()
}

impl Annotation {
    /// With no area and no box, the category that is annotated most often wins.
    fn area(&self) -> f64 {
        let number = |value: &Value| {
            let number = value
                .as_f64()
                .or_else(|| value.as_str()?.trim().parse().ok());
            number.filter(|number| number.is_finite() && *number > 0.0)
        };
        let of_box = || Some(number(&self.bbox[2])? * number(&self.bbox[3])?);
        number(&self.area).or_else(of_box).unwrap_or(1.0)
    }
}

/// Each id's place in its list.
#[derive(Default)]
struct Ids(HashMap<String, usize>);

impl Ids {
    fn add(&mut self, id: &Value, most: usize) -> Result<(), String> {
        if self.0.len() == most {
            return Err(format!("there are over {most} of them; split the file"));
        }
        let id = spelling(id)?;
        match self.0.insert(id.clone(), self.0.len()) {
            Some(_) => Err(format!("the id {id:?} is used twice")),
            None => Ok(()),
        }
    }

    fn find(&self, id: &Value, what: &str) -> Result<usize, String> {
        let id = spelling(id)?;
        (self.0.get(&id).copied()).ok_or_else(|| format!("no {what} has the id {id:?}"))
    }
}

/// Tools write the same id as 7, 7.0 and "7".
fn spelling(id: &Value) -> Result<String, String> {
    match id {
        Value::Number(number) => Ok(number.to_string().trim_end_matches(".0").to_owned()),
        Value::String(text) if text.len() <= LONGEST_ID => Ok(text.trim().to_owned()),
        _ => Err(format!(
            "an id must be a number, or a string of up to {LONGEST_ID} bytes"
        )),
    }
}

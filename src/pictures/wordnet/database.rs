//! Parses the nouns of a WordNet 3 database, in the format of its `wndb` and `cntlist` manual pages.

use std::{collections::HashMap, fs, io::ErrorKind, path::Path};

use anyhow::{Context, ensure};

use crate::kinds::meaning::lexicon::{Sense, Taxonomy};

struct Synset<'a> {
    offset: &'a str,
    /// The lexicographer file, which gives a broad category.
    category: u8,
    /// The word that best names it, with its capitals.
    head: &'a str,
    hypernyms: Vec<&'a str>,
}

pub fn read(folder: &Path) -> anyhow::Result<Taxonomy> {
    let text = |name: &'static str| fs::read_to_string(folder.join(name)).context(name);
    let (data, index, counts) = (
        text("data.noun")?,
        text("index.noun")?,
        text("cntlist.rev")?,
    );
    let synsets = parse("data.noun", &data, synset)?;
    let places: HashMap<&str, u32> = synsets.iter().map(|one| one.offset).zip(0..).collect();
    let find = |offsets: &[&str]| -> Option<Vec<u32>> {
        offsets.iter().map(|at| places.get(at).copied()).collect()
    };

    let mut taxonomy = Taxonomy::default();
    for synset in &synsets {
        let hypernyms = find(&synset.hypernyms).context("data.noun is cut short")?;
        taxonomy.senses.push(Sense {
            frequency: 0,
            hypernyms,
        });
    }
    let lemmas = parse("index.noun", &index, |line| {
        let (lemma, offsets) = lemma(line)?;
        Some((lemma, find(&offsets)?))
    })?;
    let uses = sense_uses(&counts, &lemmas, synsets.len())?;
    add_up_frequencies(&mut taxonomy, &uses);
    for (lemma, senses) in &lemmas {
        name_senses(&mut taxonomy, lemma, senses, &synsets, &uses);
    }
    match fs::read_to_string(folder.join("noun.exc")) {
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        plurals => name_plurals(&mut taxonomy, &plurals.context("noun.exc")?),
    }
    Ok(taxonomy)
}

/// Lines that start with a space hold the licence.
fn parse<'a, T>(
    name: &str,
    text: &'a str,
    read: impl Fn(&'a str) -> Option<T>,
) -> anyhow::Result<Vec<T>> {
    let lines = text.lines().zip(1..);
    let rows: Vec<T> = lines
        .filter(|(line, _)| !line.is_empty() && !line.starts_with(' '))
        .map(|(line, number)| {
            read(line)
                .with_context(|| format!("line {number} of {name} is not in WordNet's format"))
        })
        .collect::<anyhow::Result<_>>()?;
    ensure!(!rows.is_empty(), "{name} is empty");
    Ok(rows)
}

/// `offset category n word_count (word id)… pointer_count (symbol offset pos words)… | gloss`
fn synset(line: &str) -> Option<Synset<'_>> {
    let mut fields = line.split_ascii_whitespace();
    let (offset, category) = (fields.next()?, fields.next()?.parse().ok()?);
    let words = usize::from(u8::from_str_radix(fields.nth(1)?, 16).ok()?);
    let head = fields.next()?;
    let pointers: u16 = fields.nth((words * 2).checked_sub(1)?)?.parse().ok()?;
    let mut hypernyms = Vec::new();
    for _ in 0..pointers {
        let (symbol, target, _) = (fields.next()?, fields.next()?, fields.nth(1)?);
        if matches!(symbol, "@" | "@i") {
            hypernyms.push(target);
        }
    }
    Some(Synset {
        offset,
        category,
        head,
        hypernyms,
    })
}

/// `lemma n sense_count … offset…`, with the offsets in sense order.
fn lemma(line: &str) -> Option<(&str, Vec<&str>)> {
    let mut fields: Vec<&str> = line.split_ascii_whitespace().collect();
    let senses: usize = fields.get(2)?.parse().ok()?;
    let first = fields.len().checked_sub(senses).filter(|at| *at > 2)?;
    Some((fields[0], fields.split_off(first)))
}

/// How often WordNet's tagged texts use each synset, from lines of `lemma%key sense count`.
fn sense_uses(text: &str, lemmas: &[(&str, Vec<u32>)], synsets: usize) -> anyhow::Result<Vec<u32>> {
    let senses: HashMap<&str, &Vec<u32>> = lemmas.iter().map(|(word, all)| (*word, all)).collect();
    let counts = parse("cntlist.rev", text, |line| {
        let mut fields = line.split_ascii_whitespace();
        let (lemma, key) = fields.next()?.split_once('%')?;
        let (sense, count): (usize, u32) =
            (fields.next()?.parse().ok()?, fields.next()?.parse().ok()?);
        // The list also counts other parts of speech, and senses that WordNet has since dropped.
        let nouns = senses.get(lemma).filter(|_| key.starts_with('1'));
        Some((nouns.and_then(|all| all.get(sense.checked_sub(1)?)), count))
    })?;
    let mut uses = vec![0_u32; synsets];
    for (synset, count) in counts {
        if let Some(&synset) = synset {
            uses[synset as usize] = uses[synset as usize].saturating_add(count);
        }
    }
    Ok(uses)
}

/// A use of a sense is a use of every broader one. Adding one keeps unseen senses finite.
fn add_up_frequencies(taxonomy: &mut Taxonomy, uses: &[u32]) {
    for (uses, sense) in uses.iter().zip(0..) {
        for broader in taxonomy.lineage(sense) {
            let frequency = &mut taxonomy.senses[broader as usize].frequency;
            *frequency = frequency.saturating_add(*uses).saturating_add(1);
        }
    }
}

fn name_senses(
    taxonomy: &mut Taxonomy,
    lemma: &str,
    senses: &[u32],
    synsets: &[Synset],
    uses: &[u32],
) {
    let word = lemma.replace('-', "_");
    for (sense, number) in senses.iter().zip(1..) {
        taxonomy
            .names
            .insert(format!("{word}.n.{number:02}").into(), *sense);
    }
    let likelihood = |sense: &&u32| {
        let synset = &synsets[**sense as usize];
        let named_for_it = if synset.head == lemma { 4.0 } else { 1.0 };
        let uses = f64::from(uses[**sense as usize]) + 1.0;
        (picturable(synset.category) * named_for_it * uses.sqrt()).to_bits()
    };
    // Reversed, because the last of equals wins and WordNet lists the commonest first.
    let Some(&usual) = senses.iter().rev().max_by_key(likelihood) else {
        return;
    };
    // A folder named "shoes" holds shoes, though WordNet knows the word only as "in his shoes".
    let singular = word
        .strip_suffix('s')
        .and_then(|one| taxonomy.names.get(one));
    let idiom = picturable(synsets[usual as usize].category) < 1.0;
    let usual = singular.filter(|_| idiom).map_or(usual, |sense| *sense);
    taxonomy.names.insert(word.into(), usual);
}

/// How likely a picture's label is to have a sense in this lexicographer file. WordNet's first
/// sense misleads: its first "tiger" is a person. The weights are checked against the catalogue.
fn picturable(category: u8) -> f64 {
    match category {
        5 => 8.0,            // animals
        13 => 6.0,           // food
        3 | 6 | 17 => 4.0,   // top-level things, artifacts, natural objects
        8 | 20 => 3.0,       // body parts, plants
        18 | 19 | 27 => 1.5, // people, phenomena, substances
        _ => 0.2,
    }
}

/// Lines of `plural singular`, for plurals that follow no rule.
fn name_plurals(taxonomy: &mut Taxonomy, text: &str) {
    for line in text.replace('-', "_").lines() {
        let mut words = line.split_ascii_whitespace();
        if let Some(plural) = words.next()
            && let Some(&sense) = words.find_map(|singular| taxonomy.names.get(singular))
        {
            taxonomy.names.entry(plural.into()).or_insert(sense);
        }
    }
}

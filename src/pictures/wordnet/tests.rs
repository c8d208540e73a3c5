use std::{collections::BTreeSet, env, fmt::Write, fs, sync::LazyLock};

use super::*;
use crate::kinds::{deck::Tags, meaning::lexicon::Meaning};

static FOLDER: LazyLock<&Path> =
    LazyLock::new(|| installed().expect("these tests need WordNet: install wordnet-base"));
/// Without the catalogue's choice of senses.
static WORDNET: LazyLock<Taxonomy> = LazyLock::new(|| database::read(&FOLDER).unwrap());

fn meaning(label: &str) -> Meaning {
    WORDNET.meaning(label, None).expect(label)
}

/// The catalogue's senses and everything broader, renumbered from 0.
fn derive_table() -> String {
    let catalogue = Catalogue::read();
    let names: BTreeSet<String> = catalogue.senses().map(|(_, name)| spelling(name)).collect();
    let sense = |name: &String| *WORDNET.names.get(&**name).expect(name);
    let kept: BTreeSet<u32> = names
        .iter()
        .flat_map(|name| WORDNET.lineage(sense(name)))
        .collect();

    let mut table = String::new();
    for line in include_str!("../../../assets/licenses/WordNet.txt").lines() {
        writeln!(table, "{}", format!("# {line}").trim_end()).unwrap();
    }
    table += "number,frequency,hypernyms,names\n";
    for (number, old) in kept.iter().enumerate() {
        let entry = &WORDNET.senses[*old as usize];
        let renumber = |old: &u32| kept.range(..old).count().to_string();
        let hypernyms: Vec<String> = entry.hypernyms.iter().map(renumber).collect();
        let own: Vec<String> = names
            .iter()
            .filter(|name| sense(name) == *old)
            .cloned()
            .collect();
        let (hypernyms, own) = (hypernyms.join("|"), own.join("|"));
        writeln!(table, "{number},{},{hypernyms},{own}", entry.frequency).unwrap();
    }
    table
}

#[test]
fn the_embedded_table_is_derived_from_wordnet() {
    let derived = derive_table();
    if env::var_os("UPDATE_WORDNET_TABLE").is_some() {
        fs::write(
            concat!(env!("CARGO_MANIFEST_DIR"), "/assets/wordnet.csv"),
            &derived,
        )
        .unwrap();
    }
    assert!(
        table::TABLE == derived,
        "assets/wordnet.csv is stale: run this test once with UPDATE_WORDNET_TABLE=1"
    );
}

#[test]
fn starter_labels_are_equally_far_apart_with_or_without_wordnet() {
    let catalogue = Catalogue::read();
    let distances = |taxonomy: &Taxonomy| -> Vec<f32> {
        let labels = catalogue
            .senses()
            .map(|(label, _)| taxonomy.meaning(label, None));
        let meanings: Vec<Meaning> = labels.map(Option::unwrap).collect();
        let from = |one| {
            meanings
                .iter()
                .map(move |other| other.compare(one).distance)
        };
        meanings.iter().flat_map(from).collect()
    };
    let (small, whole) = (with_starter_senses(table::read()), read(&FOLDER).unwrap());
    assert!(distances(&small) == distances(&whole));
}

#[test]
fn distance_grows_as_meanings_part() {
    let from_dog = |label| meaning("dog").compare(&meaning(label)).distance;
    assert_eq!(from_dog("domestic dog"), 0.0);
    assert!(from_dog("cat") < from_dog("shark"));
    assert!(from_dog("shark") < from_dog("piano"));
}

#[test]
fn a_label_takes_the_sense_that_a_picture_would_show() {
    for (label, broader) in [
        ("tiger", "animal"),
        ("turtle", "animal"),
        ("Geese", "bird"),
        ("butterflies", "insect"),
        ("shoes", "shoe"),
        ("golden-retriever", "dog"),
        ("small red truck", "vehicle"),
        ("astronaut", "person"),
    ] {
        assert!(meaning(label).compare(&meaning(broader)).nested, "{label}");
    }
    assert_eq!(WORDNET.meaning("zzyzx", None), None);
}

#[test]
fn the_rule_for_senses_mostly_agrees_with_the_catalogue() {
    let catalogue = Catalogue::read();
    let (mut ambiguous, mut first, mut agreed) = (0, 0, 0);
    for (label, sense) in catalogue.senses().collect::<BTreeSet<_>>() {
        let find = |suffix: &str| WORDNET.names.get(&*(spelling(label) + suffix));
        if find(".n.02").is_some() {
            let chosen = WORDNET.names.get(&*spelling(sense));
            ambiguous += 1;
            first += usize::from(find(".n.01") == chosen);
            agreed += usize::from(find("") == chosen);
        }
    }
    assert!(
        agreed > first && agreed * 4 > ambiguous * 3,
        "{agreed} and {first} of {ambiguous}"
    );
}

#[test]
fn a_given_sense_beats_the_label_and_an_unknown_one_is_ignored() {
    let mouse = |sense| WORDNET.meaning("mouse", Some(sense)).unwrap();
    assert!(mouse("mouse.n.04").compare(&meaning("artifact")).nested);
    assert!(mouse("mouse.n.99").compare(&meaning("rodent")).nested);
}

#[test]
fn the_installed_copy_is_read_only_for_labels_that_the_table_lacks() {
    let lexicon = load(None).unwrap();
    let knows_walrus = |label: &str| {
        let tags = Tags {
            labels: vec![label.to_owned()],
            ..Tags::default()
        };
        let taxonomy = lexicon.covering([&tags].into_iter());
        taxonomy.meaning("walrus", None).is_some()
    };
    assert!(!knows_walrus("dog"));
    assert!(knows_walrus("walrus"));
}

#[test]
fn an_unusable_folder_is_refused_with_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let error = || format!("{:#}", load(Some(folder.path())).err().unwrap());
    assert!(error().contains("data.noun: No such file"), "{}", error());
    for (data, cause) in [
        ("", "data.noun is empty"),
        ("  1 licence\nnonsense\n", "line 2 of data.noun"),
        ("1 03 n 01 thing 0 001 @ 2 n 0000 | x", "cut short"),
        (
            "1 03 n 01 thing 0 001 @ 1 n 0000 | x",
            "index.noun is empty",
        ),
    ] {
        for (name, text) in [("data.noun", data), ("index.noun", ""), ("cntlist.rev", "")] {
            fs::write(folder.path().join(name), text).unwrap();
        }
        assert!(error().contains(cause), "{}", error());
    }
}

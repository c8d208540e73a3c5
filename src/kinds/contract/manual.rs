//! Holds `docs/kinds.md` to the code.

use crate::kinds::{all, all_and_work, options::Settings};

const MANUAL: &str = include_str!("../../../docs/kinds.md");

fn cells(row: &str) -> Vec<&str> {
    let cells = row.split('|').skip(1);
    cells.map(|cell| cell.trim().trim_matches('`')).collect()
}

#[test]
fn the_manual_gives_each_guess_rate_and_default_rounds() {
    for kind in all() {
        let recipe = kind.recipe(&Settings::new()).unwrap();
        let link = format!("| [`{0}`](#{0}) |", kind.name);
        let row = MANUAL.lines().find(|line| line.starts_with(&link));
        let row = cells(row.expect(kind.name));
        let odds = format!("1 in {:.0}", 1.0 / recipe.guess_rate());
        assert_eq!(row[2].replace(',', ""), odds, "{}", kind.name);
        assert_eq!(row[3], recipe.rounds().to_string(), "{}", kind.name);
    }
}

#[test]
fn the_manual_gives_each_setting_and_its_default() {
    for kind in all_and_work() {
        let heading = format!("{}\n", kind.name);
        let section = MANUAL
            .split("\n## ")
            .find(|text| text.starts_with(&heading));
        let rows = section
            .expect(kind.name)
            .lines()
            .filter(|line| line.starts_with("| `"));
        let listed: Settings = rows
            .map(cells)
            .map(|row| (row[0].into(), row[1].into()))
            .collect();
        assert_eq!(
            listed,
            kind.resolve(&Settings::new()).unwrap().1,
            "{}",
            kind.name
        );
    }
}

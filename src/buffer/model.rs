//! Drives real packs and shelves through seeded claims, returns, crashes and spends. The tables
//! are a model of the state diagram in `docs/buffer.md`; the integration tests hold the SQL to it.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use proptest::prelude::*;

use super::{
    held::{Held, Pack, Taken},
    pack::{
        AnswerRecord, Manifest, Sealed, StepId,
        tests::{keys, sealed},
    },
    shelf::Shelf,
};
use crate::{
    db::{
        answers::AnswerKey,
        packs::{Report, Standing, State},
    },
    keys::{Keyring, Purpose},
    kinds::{answer::Answer, deck::PictureId},
    library::usage::Usage,
};

const PACKS: u8 = 6;
const ENTRIES: usize = 5;

#[derive(Debug, Clone)]
enum Event {
    Claim {
        fresh: bool,
    },
    Take,
    /// Reserves an entry, lets a newcomer try for one, and then takes it or lets it go.
    Reserve {
        takes: bool,
    },
    Report,
    /// A clean stop.
    Return,
    Crash,
    /// The node is silent for a lease, and then carries on.
    Lapse,
    Spend(prop::sample::Index),
}

struct Row {
    pack: Sealed,
    state: State,
    served: i32,
    /// The node, and the number of its claim.
    holder: (usize, i64),
}

struct Model {
    keys: Keyring,
    rows: Vec<Row>,
    answers: HashMap<AnswerKey, Vec<u8>>,
    shelves: [Shelf; 2],
    claims: i64,
    /// Each with the number that its media and its answer hold.
    handed: Vec<(StepId, usize)>,
    spent: HashSet<usize>,
    usage: Usage,
    has_lost: bool,
}

impl Model {
    fn new() -> Self {
        let keys = keys();
        let row = |pack: u8| {
            let numbers = (0..ENTRIES).map(|entry| usize::from(pack) * ENTRIES + entry);
            let pack = sealed(&keys, pack, numbers.map(|number| vec![vec![number as u8]]));
            Row {
                pack,
                state: State::Ready,
                served: 0,
                holder: (0, 0),
            }
        };
        let rows: Vec<Row> = (0..PACKS).map(row).collect();
        Self {
            answers: rows
                .iter()
                .flat_map(|row| row.pack.answers.clone())
                .collect(),
            keys,
            rows,
            shelves: Default::default(),
            claims: 0,
            handed: Vec::new(),
            spent: HashSet::new(),
            usage: Usage::default(),
            has_lost: false,
        }
    }

    fn apply(&mut self, node: usize, event: &Event) {
        let (shelf, none) = (&self.shelves[node], &HashSet::new());
        match event {
            Event::Claim { fresh } => _ = self.claim(node, *fresh),
            Event::Take => self.hand_out([shelf.take(none)]),
            Event::Reserve { takes } => {
                let Some(reservation) = shelf.reserve() else {
                    return assert!(shelf.is_empty());
                };
                let newcomer = shelf.take(none);
                let reserved = takes.then(move || reservation.take(none).expect("it was reserved"));
                self.hand_out([newcomer, reserved]);
            }
            Event::Report => self.report(node),
            Event::Return => {
                shelf.clear();
                self.report(node);
            }
            Event::Crash => {
                self.shelves[node] = Shelf::default();
                self.expire(node);
            }
            Event::Lapse => {
                self.expire(node);
                self.report(node);
                assert!(
                    self.shelves[node].is_empty(),
                    "a node kept a pack that was given up"
                );
            }
            Event::Spend(which) if !self.handed.is_empty() => self.spend(*which.get(&self.handed)),
            Event::Spend(_) => {}
        }
    }

    fn claim(&mut self, node: usize, fresh: bool) -> Option<()> {
        let row = self.rows.iter_mut().find(|row| row.state == State::Ready)?;
        self.claims += 1;
        (row.state, row.holder) = (State::Held, (node, self.claims));
        let pack = Pack {
            id: row.pack.row.id,
            key_id: row.pack.row.key_id,
            manifest: Manifest::open(&self.keys, row.pack.row.id, &row.pack.row.manifest).unwrap(),
        };
        self.shelves[node].add(Held::new(
            Arc::new(pack),
            Arc::new(row.pack.object.clone()),
            self.claims,
            row.served as usize,
            fresh,
        ));
        Some(())
    }

    fn hand_out(&mut self, taken: impl IntoIterator<Item = Option<Taken>>) {
        for taken in taken.into_iter().flatten() {
            let number = usize::from(taken.object[taken.entry().media.range()][0]);
            assert!(
                self.handed.iter().all(|(_, other)| *other != number),
                "{number} reached two visitors"
            );
            self.handed.push((taken.step_id(), number));
        }
    }

    fn report(&mut self, node: usize) {
        let (left, held) = self.shelves[node].account(&mut self.usage);
        let mut standings = Vec::new();
        for &Report {
            id,
            claim,
            served,
            state,
        } in left.iter().chain(&held)
        {
            let row = &mut self.rows[usize::from(id.0[0])];
            if row.state == State::Held && row.holder.1 == claim {
                (row.state, row.served) = (state, row.served.max(served));
                standings.push(Standing {
                    id,
                    claim,
                    fresh: true,
                    usable: true,
                });
            }
        }
        self.shelves[node].review(&held, &standings);
    }

    fn expire(&mut self, node: usize) {
        for row in self
            .rows
            .iter_mut()
            .filter(|row| row.state == State::Held && row.holder.0 == node)
        {
            (row.state, self.has_lost) = (State::Done, true);
        }
    }

    fn spend(&mut self, (step, number): (StepId, usize)) {
        let row_key = step.answer_key(self.keys.current());
        let row = self.answers.remove(&row_key);
        assert_eq!(row.is_some(), self.spent.insert(number));
        if let Some(row) = row {
            let record: AnswerRecord = self
                .keys
                .open_record(Purpose::Answer, &row_key, &row)
                .unwrap();
            assert_eq!(record.key.solution(), Answer::Choice(number));
        }
    }
}

fn events() -> impl Strategy<Value = Vec<(usize, Event)>> {
    let event = prop_oneof![
        8 => any::<bool>().prop_map(|fresh| Event::Claim { fresh }),
        16 => Just(Event::Take),
        8 => any::<bool>().prop_map(|takes| Event::Reserve { takes }),
        4 => Just(Event::Report),
        4 => Just(Event::Return),
        1 => Just(Event::Crash),
        1 => Just(Event::Lapse),
        8 => any::<prop::sample::Index>().prop_map(Event::Spend),
    ];
    prop::collection::vec((0..2usize, event), 0..80)
}

proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn no_entry_reaches_two_visitors_and_none_is_lost_without_a_crash(events in events()) {
        let mut model = Model::new();
        events.iter().for_each(|(node, event)| model.apply(*node, event));
        (0..2).for_each(|node| model.apply(node, &Event::Return));
        while model.claim(0, true).is_some() {
            (0..ENTRIES).for_each(|_| model.apply(0, &Event::Take));
            model.report(0);
        }
        prop_assert!(model.rows.iter().all(|row| row.state == State::Done));
        if !model.has_lost {
            let all = usize::from(PACKS) * ENTRIES;
            prop_assert_eq!(model.handed.len(), all);
            let once: HashMap<_, _> = (0..all).map(|number| (PictureId(number as i64), 1)).collect();
            prop_assert_eq!(model.usage.shown, once);
        }
    }
}

//! The right answers, read from the database as no visitor could.

use std::{cell::RefCell, collections::HashMap};

use anyhow::Result;
use futures_util::TryStreamExt;

use crate::{
    buffer::pack::{AnswerRecord, MOST_ENTRIES, StepId},
    db::{self, answers::AnswerKey},
    keys::Purpose,
    storage::Backend,
};

pub struct Answers<'a> {
    backend: &'a Backend,
    /// As JSON.
    known: RefCell<HashMap<AnswerKey, String>>,
    /// Many visitors come to a new pack at once, and one reads it for all.
    reading: tokio::sync::Mutex<()>,
}

impl<'a> Answers<'a> {
    pub fn new(backend: &'a Backend) -> Self {
        Self {
            backend,
            known: RefCell::default(),
            reading: Default::default(),
        }
    }

    /// Reads the whole buffer's, so that looking them up is not measured. Returns their number.
    pub async fn read_all(&self) -> Result<usize> {
        let mut connection = db::bench::patient(&self.backend.db).await?;
        let mut rows = db::bench::answers(&mut connection);
        while let Some((key, sealed)) = rows.try_next().await? {
            self.learn(key, &sealed)?;
        }
        Ok(self.known.borrow().len())
    }

    /// None if the step has no answer row. `key` is that row's.
    pub async fn take(&self, step: StepId, key: AnswerKey) -> Result<Option<String>> {
        let known = || self.known.borrow_mut().remove(&key);
        if let Some(answer) = known() {
            return Ok(Some(answer));
        }
        let _turn = self.reading.lock().await;
        if let Some(answer) = known() {
            return Ok(Some(answer));
        }
        let master_key = self.backend.keys.current();
        let entries = 0..MOST_ENTRIES as u16;
        let keys: Vec<_> = entries
            .map(|entry| StepId { entry, ..step }.answer_key(master_key))
            .collect();
        for (key, sealed) in db::bench::answers_with(&self.backend.db, &keys).await? {
            self.learn(key, &sealed)?;
        }
        Ok(known())
    }

    fn learn(&self, key: AnswerKey, sealed: &[u8]) -> Result<()> {
        let record: AnswerRecord =
            (self.backend.keys).open_record(Purpose::Answer, &key, sealed)?;
        let answer = serde_json::to_string(&record.key.solution())?;
        self.known.borrow_mut().insert(key, answer);
        Ok(())
    }
}

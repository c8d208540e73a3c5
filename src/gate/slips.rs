//! Decides which of a visitor's slips count as evidence that a picture is confusing.

use super::{
    Caller, Gate,
    counts::{Counter, client::spread},
    metering::Visitor,
    risk::automation,
};
use crate::kinds::deck::PictureId;

impl Gate {
    /// A bot that can solve puzzles can also slip on purpose. So each network has one say about a
    /// picture, and only a few in all, even on an unmetered site.
    pub(super) fn note_slips(&self, visitor: Visitor<'_>, caller: &Caller, pictures: &[PictureId]) {
        if pictures.is_empty() || automation::is_declared(&caller.headers) {
            return;
        }
        let network = visitor.keys.network_anywhere;
        let has_a_say = |picture: &PictureId| {
            let says = [
                (Counter::NetworkSlips, network),
                (Counter::NetworkSlipsOfPicture, network ^ spread(picture.0)),
            ];
            let has = says
                .iter()
                .all(|(counter, key)| self.counts.shortfall(*counter, *key, 1) == 0);
            if has {
                says.iter()
                    .for_each(|(counter, key)| self.counts.add(*counter, *key, 1));
            }
            has
        };
        let heard: Vec<PictureId> = pictures.iter().copied().filter(has_a_say).collect();
        self.stock.note_confusing(&heard);
    }
}

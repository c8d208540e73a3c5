use super::Kind;

pub const ALL: &[Kind] = &[];

#[derive(Default)]
pub struct Lexicon;

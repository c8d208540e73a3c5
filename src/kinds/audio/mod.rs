use super::Kind;

pub const ALL: &[Kind] = &[];

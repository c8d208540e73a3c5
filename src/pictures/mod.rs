//! Turns files into pictures: decoding, fingerprints, manifests, words and the starter set. Nothing
//! here needs the database.

pub mod archive;
mod bucket;
pub mod catalogue;
mod crop;
pub mod decode;
pub mod examine;
mod file;
pub mod fingerprint;
#[cfg(test)]
mod fixtures;
mod folder;
mod ground;
pub mod index;
mod label_file;
pub mod labels;
pub mod manifest;
mod normalise;
pub mod png;
pub mod provenance;
pub mod request;
pub mod source;
pub mod starter;
mod thumbnail;
pub mod wordnet;

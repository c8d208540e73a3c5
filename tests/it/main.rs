//! The real binary, on real PostgreSQL and a real S3 server, all on loopback.

mod admin;
mod audit;
mod backup;
mod bench;
mod buffer;
mod commands;
mod deploy;
mod doctor;
mod faults;
mod harness;
mod keys;
mod kinds;
mod library;
mod metering;
mod overload;
mod private;
mod protocol;
mod released;
mod rotation;
mod rounds;
mod secrecy;
mod single_use;
mod siteverify;
mod sizing;

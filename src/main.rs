//! Stockade, a self-hosted CAPTCHA service. `docs/development.md` maps the modules.

mod audit;
mod backend;
mod bench;
mod buffer;
mod cli;
mod db;
mod draw;
mod gate;
mod http;
mod jobs;
mod keys;
mod kinds;
mod library;
mod log;
mod manage;
mod node;
mod ops;
mod settings;
mod sizing;
mod storage;
#[cfg(test)]
mod testing;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::run()
}

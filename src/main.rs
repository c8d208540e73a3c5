//! Stockade, a self-hosted CAPTCHA service. `docs/development.md` maps the modules.

mod admin;
mod buffer;
mod cli;
mod db;
mod draw;
mod gate;
mod http;
mod keys;
mod kinds;
mod library;
mod log;
mod measure;
mod pictures;
mod postgres;
mod scheduling;
mod server;
mod settings;
mod storage;
#[cfg(test)]
mod testing;
mod worker;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::run()
}

mod cli;
mod draw;
mod kinds;
mod library;

fn main() -> anyhow::Result<()> {
    cli::run()
}

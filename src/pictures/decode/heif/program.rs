//! Finds a decoder on the system, and runs it under limits that the kernel enforces.

use std::{
    env,
    fs::File,
    io::{self, Read, Seek},
    os::unix::process::{CommandExt, ExitStatusExt},
    path::{Path, PathBuf},
    process::{Child, Command, ExitStatus, Stdio},
    time::{Duration, Instant},
};

use nix::{
    sys::resource::{Resource, getrlimit, setrlimit},
    unistd::{AccessFlags, access},
};

use super::{Codec, SkipReason};

/// A 12-megapixel photo takes 3 seconds, most of it to write the PNG.
const CPU_SECONDS: u64 = 60;
/// For a decoder that hangs without using the processor.
const LONGEST_WAIT: Duration = Duration::from_secs(5 * CPU_SECONDS);
const POLL: Duration = Duration::from_millis(5);
const LONGEST_COMPLAINT: u64 = 1000;
const OUTPUT: &str = "out.png";
/// The rest of the environment holds the master key.
const PASSED_ON: [&str; 3] = ["PATH", "LD_LIBRARY_PATH", "LIBHEIF_PLUGIN_PATH"];

/// In bytes.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub memory: u64,
    pub output: u64,
}

pub struct Program {
    path: PathBuf,
    codec: Codec,
}

impl Program {
    /// libheif 1.18 renamed `heif-convert` to `heif-dec`.
    pub fn find(codec: Codec) -> Result<Self, SkipReason> {
        let (names, advice): (&[&str], _) = match codec {
            Codec::Heic => (
                &["heif-dec", "heif-convert"],
                "HEIC needs heif-dec or heif-convert; install libheif (libheif-examples on Debian)",
            ),
            Codec::Avif => (
                &["avifdec", "heif-dec", "heif-convert"],
                "AVIF needs avifdec; install libavif (libavif-bin on Debian)",
            ),
        };
        let search = env::var_os("PATH").unwrap_or_default();
        let folders = || env::split_paths(&search).filter(|folder| folder.is_absolute());
        (names.iter())
            .flat_map(|name| folders().map(move |folder| folder.join(name)))
            .find(|path| path.is_file() && access(path, AccessFlags::X_OK).is_ok())
            .map(|path| Self { path, codec })
            .ok_or_else(|| SkipReason::Unsupported(advice.into()))
    }

    /// Decodes the file called `input` in `folder`, and opens the PNG that results.
    pub fn run(
        &self,
        folder: &Path,
        input: &str,
        allowance: Allowance,
    ) -> Result<File, SkipReason> {
        let mut errors = tempfile::tempfile_in(folder)?;
        let mut command = Command::new(&self.path);
        if self.path.ends_with("avifdec") {
            // Browsers show the files of early encoders, which strict checks refuse.
            command.args(["--no-strict", "--depth", "8"]);
        }
        command
            .args([input, OUTPUT])
            .current_dir(folder)
            .env_clear()
            .envs(
                PASSED_ON
                    .iter()
                    .filter_map(|name| Some((name, env::var_os(name)?))),
            )
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(errors.try_clone()?);
        restrict(&mut command, allowance);
        let child = command.spawn().map_err(|error| {
            SkipReason::Unreadable(format!("cannot run {}: {error}", self.path.display()))
        })?;
        let status = wait(child, LONGEST_WAIT)?;
        if let (true, Ok(output)) = (status.success(), File::open(folder.join(OUTPUT))) {
            return Ok(output);
        }
        let mut said = Vec::new();
        errors.rewind()?;
        errors.take(LONGEST_COMPLAINT).read_to_end(&mut said)?;
        Err(self.failure(status, &String::from_utf8_lossy(&said), allowance))
    }

    fn failure(&self, status: ExitStatus, said: &str, allowance: Allowance) -> SkipReason {
        let words = said.split(|c: char| c.is_whitespace() || c.is_control());
        let said = words
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join(" ");
        let mentions =
            |phrases: &[&str]| phrases.iter().any(|one| said.to_lowercase().contains(one));
        let stopped = matches!(
            status.signal(),
            Some(libc::SIGKILL | libc::SIGXCPU | libc::SIGXFSZ)
        );
        if stopped || mentions(&["memory", "bad_alloc"]) {
            return SkipReason::TooLarge(format!(
                "decoding it takes more than {CPU_SECONDS} seconds, {} MiB of memory or {} MiB of disk",
                allowance.memory >> 20,
                allowance.output >> 20
            ));
        }
        if mentions(&["decoding plugin", "unsupported codec"]) {
            let package = match self.codec {
                Codec::Heic => "libheif-plugin-libde265",
                Codec::Avif => "libavif-bin",
            };
            return SkipReason::Unsupported(format!(
                "libheif has no decoder for it; install one ({package} on Debian)"
            ));
        }
        match said.is_empty() {
            true => SkipReason::broken(format!("the decoder made no picture of it ({status})")),
            false => SkipReason::broken(said),
        }
    }
}

fn restrict(command: &mut Command, allowance: Allowance) {
    let limits = [
        (Resource::RLIMIT_CPU, CPU_SECONDS),
        (Resource::RLIMIT_DATA, allowance.memory),
        (Resource::RLIMIT_FSIZE, allowance.output),
        (Resource::RLIMIT_CORE, 0),
    ];
    // SAFETY: the closure only makes system calls, and allocates nothing.
    #[expect(unsafe_code)]
    unsafe {
        command.pre_exec(move || {
            for (resource, limit) in limits {
                let limit = limit.min(getrlimit(resource)?.1);
                setrlimit(resource, limit, limit)?;
            }
            Ok(())
        });
    }
}

/// Kills the child once `longest` has passed.
pub(super) fn wait(mut child: Child, longest: Duration) -> io::Result<ExitStatus> {
    let deadline = Instant::now() + longest;
    while Instant::now() < deadline {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        std::thread::sleep(POLL);
    }
    child.kill()?;
    child.wait()
}

//! Finds PostgreSQL's programs, and runs them on the private cluster as the right user.

use std::{
    fs::{self, DirBuilder, File},
    os::{
        fd::AsRawFd,
        unix::{
            fs::{DirBuilderExt, MetadataExt, chown},
            net::UnixStream,
            process::CommandExt,
        },
    },
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
};

use anyhow::{Context, Result, bail, ensure};
use nix::unistd::{Uid, User};

pub const ROLE: &str = "stockade";
pub const DATABASE: &str = "postgres";
/// Only names the socket: the server does not listen on TCP.
pub const PORT: u16 = 5432;
/// A socket's path may have 103 bytes on macOS and 107 on Linux, and its file name takes 14.
const LONGEST_SOCKET_DIR: usize = 89;

pub struct Cluster {
    /// Holds the socket, and the cluster in `data`. Only its owner can enter it, which is all the
    /// authentication there is.
    home: PathBuf,
    handle: File,
    bin_dir: PathBuf,
}

impl Cluster {
    pub fn locate(data_dir: &Path, bin_dir: Option<&Path>) -> Result<Self> {
        let home = data_dir.join("postgres");
        let version = fs::read_to_string(home.join("data/PG_VERSION")).ok();
        let bin_dir = find_programs(bin_dir, version.as_deref().map(str::trim))?;
        DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(&home)?;
        if Uid::effective().is_root() && fs::metadata(&home)?.uid() == 0 {
            let user = ["postgres", "nobody"]
                .into_iter()
                .find_map(|name| User::from_name(name).ok()?);
            let user = user.context(
                "PostgreSQL does not run as root, and there is no `postgres` or `nobody` user",
            )?;
            give_to(&home, &user)?;
        }
        let handle =
            File::open(&home).with_context(|| format!("cannot open {}", home.display()))?;
        Ok(Self {
            home,
            handle,
            bin_dir,
        })
    }

    pub fn bin_dir(&self) -> &Path {
        &self.bin_dir
    }

    /// `home`, by a path that is short enough for a socket and that the server's user can follow.
    /// Where the real one is not, as under /root, Linux offers the open descriptor as a path.
    pub fn socket_dir(&self) -> PathBuf {
        let passable =
            |folder: &Path| fs::metadata(folder).is_ok_and(|about| about.mode() & 0o001 != 0);
        let reachable = !Uid::effective().is_root() || self.home.ancestors().skip(1).all(passable);
        // The server reads its socket folder from a list, where these characters are special.
        let plain = self
            .home
            .to_str()
            .is_some_and(|path| path.len() <= LONGEST_SOCKET_DIR && !path.contains([',', '"']));
        if (reachable && plain) || !cfg!(target_os = "linux") {
            self.home.clone()
        } else {
            format!("/proc/self/fd/{}", self.handle.as_raw_fd()).into()
        }
    }

    /// Builds the cluster under another name first, so that an interrupted start leaves no half of one.
    pub fn create_if_missing(&self) -> Result<()> {
        if self.home.join("data").exists() {
            return Ok(());
        }
        let draft = self.home.join("draft");
        if draft.exists() {
            fs::remove_dir_all(&draft)?;
        }
        let output = self
            .command("initdb")?
            .args([
                "--auth=trust",
                "--encoding=UTF8",
                "--locale=C",
                "--username",
                ROLE,
                "--pgdata",
            ])
            .arg(self.socket_dir().join("draft"))
            .output()
            .context("cannot run initdb")?;
        ensure!(
            output.status.success(),
            "initdb failed: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        );
        fs::rename(draft, self.home.join("data"))?;
        Ok(self.handle.sync_all()?)
    }

    pub fn start(&self) -> Result<Child> {
        let home = self.socket_dir();
        let mut command = self.command("postgres")?;
        command
            .arg("-D")
            .arg(home.join("data"))
            .arg("-k")
            .arg(home)
            .args(["-p", &PORT.to_string()]);
        // The buffer's tables turn over in minutes, so vacuum must look more often than once a minute.
        for setting in [
            "listen_addresses=",
            "fsync=on",
            "autovacuum_naptime=10s",
            "log_checkpoints=off",
        ] {
            command.args(["-c", setting]);
        }
        command.spawn().context("cannot run postgres")
    }

    /// The last line of the pid file is the server's state. A crash leaves that file behind, so
    /// the socket is tried too.
    pub fn is_ready(&self) -> bool {
        let status = fs::read_to_string(self.home.join("data/postmaster.pid")).unwrap_or_default();
        status.trim_end().ends_with("ready")
            && UnixStream::connect(self.socket_dir().join(format!(".s.PGSQL.{PORT}"))).is_ok()
    }

    fn command(&self, program: &str) -> Result<Command> {
        let mut command = Command::new(self.bin_dir.join(program));
        command
            .env_clear()
            .env("PATH", "/usr/bin:/bin")
            .env("LC_ALL", "C")
            .current_dir("/")
            .stdin(Stdio::null());
        if Uid::effective().is_root() {
            let owner = self.handle.metadata()?;
            command.uid(owner.uid()).gid(owner.gid());
        }
        #[cfg(target_os = "linux")]
        {
            use nix::{fcntl, sys};
            let handle = self.handle.as_raw_fd();
            // SAFETY: the closure makes two system calls and allocates nothing, and `handle` stays
            // open for as long as `self`, which outlives the spawn.
            #[expect(unsafe_code)]
            unsafe {
                command.pre_exec(move || {
                    let handle = std::os::fd::BorrowedFd::borrow_raw(handle);
                    fcntl::fcntl(handle, fcntl::F_SETFD(fcntl::FdFlag::empty()))?;
                    Ok(sys::prctl::set_pdeathsig(sys::signal::Signal::SIGINT)?)
                });
            }
        }
        Ok(command)
    }
}

/// The whole tree, since a data folder that root has copied belongs to root throughout.
fn give_to(home: &Path, user: &User) -> Result<()> {
    for entry in walkdir::WalkDir::new(home).contents_first(true) {
        let entry = entry?;
        if !entry.path_is_symlink() {
            chown(
                entry.path(),
                Some(user.uid.as_raw()),
                Some(user.gid.as_raw()),
            )?;
        }
    }
    Ok(())
}

/// The folder with the programs of the cluster's major version or, for a new cluster, the newest.
fn find_programs(configured: Option<&Path>, version: Option<&str>) -> Result<PathBuf> {
    let folders = configured.map_or_else(usual_folders, |folder| vec![folder.to_owned()]);
    let installed: Vec<(u32, PathBuf)> = folders
        .into_iter()
        .filter(|folder| folder.join("initdb").is_file())
        .filter_map(|folder| Some((major_version(&folder)?, std::path::absolute(folder).ok()?)))
        .collect();
    let Some((newest, newest_folder)) = installed.iter().max() else {
        bail!(
            "PostgreSQL's initdb and postgres were not found; install them (`apt-get install postgresql`), \
             point database.bin_dir at them, or set STOCKADE_DATABASE__URL to use an existing server"
        );
    };
    let Some(version) = version else {
        return Ok(newest_folder.clone());
    };
    let matching = installed
        .iter()
        .find(|(major, _)| major.to_string() == version);
    matching.map(|(_, folder)| folder.clone()).with_context(|| {
        format!(
            "the private database was made by PostgreSQL {version}, but {newest} is installed. Install PostgreSQL \
             {version} beside it to start again. To upgrade after that: run `stockade backup DIR`, stop Stockade, move the \
             data folder's `postgres` folder away, and run `stockade restore DIR`; see docs/backup.md"
        )
    })
}

/// PATH, then where Debian, Red Hat, Alpine and Homebrew keep each major version.
fn usual_folders() -> Vec<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let versions = [
        "/usr/lib/postgresql",
        "/usr",
        "/usr/libexec",
        "/opt/homebrew/opt",
        "/usr/local/opt",
    ]
    .into_iter()
    .filter_map(|parent| fs::read_dir(parent).ok())
    .flatten()
    .filter_map(|entry| Some(entry.ok()?.path()))
    .flat_map(|folder| [folder.join("bin"), folder]);
    std::env::split_paths(&path).chain(versions).collect()
}

fn major_version(folder: &Path) -> Option<u32> {
    let output = Command::new(folder.join("postgres"))
        .arg("--version")
        .output()
        .ok()?;
    String::from_utf8_lossy(&output.stdout)
        .split(|c: char| !c.is_ascii_digit())
        .find_map(|word| word.parse().ok())
}

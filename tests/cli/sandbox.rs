//! A scratch folder in which shell commands find `ranz` and the [tools].

use std::fs::{self, File};
use std::io::Read;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant, SystemTime};
use std::{env, thread};

use tempfile::{NamedTempFile, TempDir};

use crate::tools;

pub const RANZ: &str = env!("CARGO_BIN_EXE_ranz");

pub struct Sandbox(TempDir, NamedTempFile);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap(), NamedTempFile::new().unwrap())
    }

    /// A sandbox that holds `content` under the name `a`.
    pub fn with(content: &[u8]) -> Self {
        let sandbox = Self::new();
        sandbox.write("a", content);
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, dated long ago so that any later write moves its time.
    pub fn write(&self, name: impl AsRef<Path>, content: &[u8]) {
        fs::write(self.path(&name), content).unwrap();
        self.open(name)
            .set_modified(SystemTime::UNIX_EPOCH + Duration::new(1 << 30, 5000))
            .unwrap();
    }

    pub fn open(&self, name: impl AsRef<Path>) -> File {
        File::options().write(true).open(self.path(name)).unwrap()
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn mode(&self, name: impl AsRef<Path>) -> u32 {
        fs::metadata(self.path(name)).unwrap().mode() & 0o7777
    }

    pub fn unpack(&self, name: impl AsRef<Path>) -> Vec<u8> {
        ranz::decompress(&self.read(name)).unwrap()
    }

    /// Every name in the folder, hidden ones too, in order.
    pub fn names(&self) -> Vec<String> {
        let name = |entry: fs::DirEntry| entry.file_name().to_string_lossy().into_owned();
        let mut names: Vec<_> = fs::read_dir(self.0.path()).unwrap().flatten().map(name).collect();
        names.sort();
        names
    }

    /// Waits until a temporary file has something in it, and returns its path.
    pub fn wait_for_temporary(&self) -> PathBuf {
        wait_for("a temporary file", || {
            let name = self.names().into_iter().find(|name| name.starts_with(".ranz-"))?;
            Some(self.path(name)).filter(|path| fs::metadata(path).is_ok_and(|m| m.len() > 0))
        })
    }

    /// The system calls of the last command that was `traced`.
    pub fn trace(&self) -> String {
        fs::read_to_string(self.1.path()).unwrap()
    }

    /// How many threads that command had.
    pub fn threads(&self) -> usize {
        1 + self.trace().matches("thread()").count()
    }

    pub fn command(&self, script: &str) -> Command {
        let (folder, tools) =
            (Path::new(RANZ).parent().unwrap().display(), tools::FOLDER.display());
        let mut command = Command::new("bash");
        command.args(["-o", "pipefail", "-ec", script]);
        command.current_dir(self.0.path()).env("TRACE", self.1.path());
        command.env("PATH", format!("{folder}:{tools}:{}", env::var("PATH").unwrap()));
        command.env("LC_ALL", "C").env_remove("BASH_ENV");
        command.env_remove("RANZ_LEVEL").env_remove("RANZ_THREADS");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn spawn(&self, script: &str) -> Child {
        self.command(script).spawn().unwrap()
    }

    pub fn run(&self, script: &str) -> Output {
        self.spawn(script).wait_with_output().unwrap()
    }

    /// Runs a script that must succeed in silence, and returns its standard output.
    #[track_caller]
    pub fn ok(&self, script: &str) -> Vec<u8> {
        let output = self.run(script);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && message.is_empty(), "{script}: {output:?}");
        output.stdout
    }

    #[track_caller]
    pub fn text(&self, script: &str) -> String {
        String::from_utf8(self.ok(script)).unwrap()
    }

    /// Runs a script that must exit 1 with one line that contains `expected`.
    #[track_caller]
    pub fn fails(&self, script: &str, expected: &str) -> Vec<u8> {
        let output = self.run(script);
        assert_failed(&output, expected);
        output.stdout
    }
}

#[track_caller]
pub fn assert_failed(output: &Output, expected: &str) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{message}");
    assert!(message.starts_with("ranz: ") && message.contains(expected), "{message}");
    assert_eq!(message.lines().count(), 1, "{message}");
}

#[track_caller]
pub fn wait_for<T>(what: &str, look: impl Fn() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(120);
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        thread::sleep(Duration::from_micros(200));
    }
}

/// Waits for the child's first byte of output, and returns it.
pub fn first_byte(child: &mut Child) -> u8 {
    let mut byte = [0];
    child.stdout.as_mut().unwrap().read_exact(&mut byte).unwrap();
    byte[0]
}

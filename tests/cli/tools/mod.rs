//! The programs in this folder, which scripts can run on Linux. The top of each says what it does.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::sync::LazyLock;

use tempfile::NamedTempFile;

use crate::skip::skip;

const HAS_PLAIN: bool = cfg!(target_os = "linux");
/// It knows the registers of these CPUs alone.
const HAS_TRACED: bool = HAS_PLAIN && cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));

/// Where they are, once they are compiled.
pub static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("tools");
    fs::create_dir_all(&folder).unwrap();
    for (name, is_possible) in [("plain", HAS_PLAIN), ("traced", HAS_TRACED)] {
        if is_possible {
            compile(name, &folder);
        }
    }
    folder
});

fn compile(name: &str, folder: &Path) {
    let source = format!("{}/tests/cli/tools/{name}.c", env!("CARGO_MANIFEST_DIR"));
    // Another process of the tests may be running the program, or compiling it too.
    let draft = folder.join(format!("{name}-{}", process::id()));
    let mut compiler = Command::new("cc");
    compiler.args(["-Wall", "-Wextra", "-Werror", &source, "-o"]).arg(&draft);
    assert!(compiler.status().expect("cc should run").success(), "{source}");
    fs::rename(draft, folder.join(name)).unwrap();
}

/// Whether `traced` works here. If not, the test is said to skip what needs it.
pub fn can_trace() -> bool {
    static OBSTACLE: LazyLock<Option<String>> = LazyLock::new(|| {
        if !HAS_TRACED {
            return Some("it is for Linux on x86-64 and ARM64".into());
        }
        let (mut trial, trace) =
            (Command::new(FOLDER.join("traced")), NamedTempFile::new().unwrap());
        let output = trial.arg("true").env("TRACE", trace.path()).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr).trim().to_owned();
        // Only a system that forbids tracing is an excuse.
        assert!(output.status.success() || message.contains("ptrace: "), "{output:?}");
        (!output.status.success()).then_some(message)
    });
    OBSTACLE.as_ref().inspect(|why| skip("what needs tracing", why)).is_none()
}

/// Likewise for a script, which may not need it.
pub fn can_run(script: &str) -> bool {
    !script.contains("traced ") || can_trace()
}

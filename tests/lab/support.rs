//! Runs `ranz-lab` in a folder of its own.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub struct Lab(TempDir);

impl Lab {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let lab = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, content)| lab.put(name, content));
        lab
    }

    pub fn put(&self, name: impl AsRef<Path>, content: &[u8]) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn get(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ranz-lab"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    #[track_caller]
    pub fn output(&self, arguments: &str) -> String {
        succeed(&mut self.command(arguments))
    }

    /// Output for people, which must fit their terminal.
    #[track_caller]
    pub fn text(&self, arguments: &str) -> String {
        let text = self.output(arguments);
        assert!(text.lines().all(|line| line.chars().count() <= 100), "{text}");
        text
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.output(&format!("{arguments} --json"))).unwrap()
    }

    #[track_caller]
    pub fn assert_refused(&self, arguments: &str, cause: &str) {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        let message = String::from_utf8(stderr).unwrap();
        assert_eq!((status.code(), stdout.len()), (Some(1), 0), "{arguments}: {message}");
        assert!(message.contains(cause) && message.lines().count() == 1, "{arguments}: {message}");
    }

    #[track_caller]
    pub fn assert_quiet_on_a_closed_pipe(&self, arguments: &str) {
        let (_, writer) = std::io::pipe().unwrap();
        let output = self.command(arguments).stdout(writer).output().unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{errors}");
        assert!(errors.lines().all(|line| line.starts_with("ranz-lab: note:")), "{errors}");
    }
}

#[track_caller]
pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Bytes with a long tail of rare values, on which normalisers disagree.
pub fn skewed(length: usize, seed: u64) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| (-12.0 * rng.f64().ln()) as u8).collect()
}

pub fn noise(length: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(7);
    (0..length).map(|_| rng.u8(..)).collect()
}

/// Numbers, repeats, noise and a run, so that the higher levels use several methods.
pub fn mixed() -> Vec<u8> {
    let numbers = skewed(8000, 1).into_iter().enumerate();
    let numbers =
        numbers.flat_map(|(at, jitter)| (at as u32 * 77 + u32::from(jitter)).to_le_bytes());
    [numbers.collect(), skewed(700, 2).repeat(30), noise(9000), vec![0; 9000]].concat()
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

#[track_caller]
pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

#[track_caller]
pub fn row<'a>(rows: &'a Value, coder: &str) -> &'a Value {
    list(rows).iter().find(|row| row["coder"] == coder).unwrap()
}

/// An object's field names, in alphabetical order.
pub fn fields(object: &Value) -> String {
    let mut names: Vec<_> = object.as_object().unwrap().keys().cloned().collect();
    names.sort();
    names.join(" ")
}

#[track_caller]
pub fn assert_near(value: &Value, expected: f64) {
    let error = (number(value) - expected).abs();
    assert!(error <= 1e-8 * expected.abs().max(1.0), "{value} is not {expected}");
}

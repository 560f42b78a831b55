//! What a finished run left behind, with assertions that show all of it when they fail.

use std::fmt;

use serde_json::Value;

/// How `-Xcheck:jni` begins its complaints.
const JNI_COMPLAINTS: [&str; 4] =
    ["in native method:", "WARNING: JNI local refs", "handler modified!", "Warning: SIG"];

#[derive(Debug, Clone)]
pub struct Output {
    pub command: String,
    /// `None` if a signal ended the process.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    #[track_caller]
    pub fn success(self) -> Self {
        self.exit_code(0)
    }

    #[track_caller]
    pub fn exit_code(self, code: i32) -> Self {
        assert!(self.code == Some(code), "expected exit code {code}\n{self}");
        self
    }

    #[track_caller]
    pub fn stdout_has(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "expected `{text}` on stdout\n{self}");
        self
    }

    #[track_caller]
    pub fn stderr_has(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "expected `{text}` on stderr\n{self}");
        self
    }

    /// Asserts that neither stream has `text`.
    #[track_caller]
    pub fn lacks(self, text: &str) -> Self {
        assert!(!self.mentions(text), "did not expect `{text}`\n{self}");
        self
    }

    /// The lines of stdout, then of stderr, that start with `prefix`, without it. With `--json`,
    /// what bundles print is on stderr.
    pub fn lines_after(&self, prefix: &str) -> Vec<&str> {
        let lines = self.stdout.lines().chain(self.stderr.lines());
        lines.filter_map(|line| line.strip_prefix(prefix)).collect()
    }

    /// All of stdout, which must be one JSON value.
    #[track_caller]
    pub fn json(&self) -> Value {
        match serde_json::from_str(&self.stdout) {
            Ok(value) => value,
            Err(error) => panic!("stdout is not JSON: {error}\n{self}"),
        }
    }

    /// The JSON entry of the bundle with this symbolic name.
    #[track_caller]
    pub fn bundle(&self, symbolic_name: &str) -> Value {
        match self.bundles().into_iter().find(|entry| entry["symbolic_name"] == symbolic_name) {
            Some(entry) => entry,
            None => panic!("no bundle `{symbolic_name}`\n{self}"),
        }
    }

    /// The given JSON fields of each bundle, joined by spaces: `["a 5 ACTIVE", "b 6 RESOLVED"]`.
    #[track_caller]
    pub fn table(&self, fields: &[&str]) -> Vec<String> {
        let cell = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let row = |entry: &Value| fields.iter().map(|f| cell(&entry[f])).collect::<Vec<_>>();
        self.bundles().iter().map(|entry| row(entry).join(" ")).collect()
    }

    #[track_caller]
    fn bundles(&self) -> Vec<Value> {
        serde_json::from_value(self.json()["bundles"].take()).expect("`bundles` is a list")
    }

    fn mentions(&self, text: &str) -> bool {
        self.stdout.contains(text) || self.stderr.contains(text)
    }

    /// No run may draw a JNI complaint or panic, whatever else its test is about.
    #[track_caller]
    pub(super) fn assert_sound(&self) {
        for complaint in JNI_COMPLAINTS.iter().chain(&["panicked at"]) {
            assert!(!self.mentions(complaint), "the run printed `{complaint}`\n{self}");
        }
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { command, code, stdout, stderr } = self;
        write!(f, "$ {command}\nexit code: {code:?}\n--- stdout\n{stdout}--- stderr\n{stderr}---")
    }
}

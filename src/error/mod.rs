//! The one error type, and the diagnostics it is made of.

mod credentials;
mod diagnostic;
mod exception;
mod secrets;

use std::fmt;

pub(crate) use credentials::{without_credentials, without_logins};
pub use diagnostic::{Diagnostic, Origin};
pub use exception::JavaException;
pub(crate) use secrets::{before_secret, holds_secret_setting, looks_secret};

/// The result of every fallible call in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, coarsely. The binary's exit code follows from it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// Bundles or services are not as planned.
    NotAsPlanned,
    /// Bad usage or bad input.
    Input,
    /// Something could not be fetched.
    Fetch,
    /// The JVM or the framework could not start, or the working directory cannot be used.
    Launch,
    /// No instance owns the working directory.
    NotRunning,
    /// Java code threw; see [`Error::exception`].
    Java,
    /// The framework that a handle belongs to has stopped.
    Stopped,
    /// A wait ran out of time.
    Timeout,
}

/// One or more faults that were found together.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    /// Never empty.
    diagnostics: Vec<Diagnostic>,
    exception: Option<Box<JavaException>>,
}

impl Error {
    /// An error with a single fault.
    pub fn new(kind: ErrorKind, diagnostic: impl Into<Diagnostic>) -> Self {
        Self { kind, diagnostics: vec![diagnostic.into()], exception: None }
    }

    pub(crate) fn input(diagnostic: impl Into<Diagnostic>) -> Self {
        Self::new(ErrorKind::Input, diagnostic)
    }

    pub(crate) fn fetch(diagnostic: impl Into<Diagnostic>) -> Self {
        Self::new(ErrorKind::Fetch, diagnostic)
    }

    pub(crate) fn launch(diagnostic: impl Into<Diagnostic>) -> Self {
        Self::new(ErrorKind::Launch, diagnostic)
    }

    /// Fails with all of `errors` at once, if there are any. Bad input outranks other kinds,
    /// since it must be fixed first.
    pub(crate) fn combine(errors: impl IntoIterator<Item = Error>) -> Result<()> {
        let combined = errors.into_iter().reduce(|mut all, next| {
            if next.kind == ErrorKind::Input {
                all.kind = ErrorKind::Input;
            }
            all.diagnostics.extend(next.diagnostics);
            all
        });
        combined.map_or(Ok(()), Err)
    }

    /// The coarse class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Every fault; there is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The Java exception behind this error, with its causes.
    pub fn exception(&self) -> Option<&JavaException> {
        self.exception.as_deref()
    }

    /// Gives `origin` to the faults that have none.
    pub(crate) fn at(mut self, origin: &Origin) -> Self {
        for diagnostic in &mut self.diagnostics {
            diagnostic.origin.get_or_insert_with(|| origin.clone());
        }
        self
    }

    /// Points the faults that have no place yet at the line `text`.
    pub(crate) fn at_line(mut self, origin: &Origin, text: &str) -> Self {
        for fault in self.diagnostics.iter_mut().filter(|fault| fault.origin.is_none()) {
            *fault = fault.clone().at(origin).text(before_secret(text));
        }
        self
    }

    /// Gives `hint` to the faults that have none.
    pub(crate) fn hint(mut self, hint: impl Into<String>) -> Self {
        let hint = without_credentials(&hint.into());
        for diagnostic in &mut self.diagnostics {
            diagnostic.hint.get_or_insert_with(|| hint.clone());
        }
        self
    }

    /// Says what was being attempted; the former message becomes the first cause.
    pub(crate) fn context(mut self, message: impl Into<String>) -> Self {
        let message = without_credentials(&message.into());
        for diagnostic in &mut self.diagnostics {
            let cause = std::mem::replace(&mut diagnostic.message, message.clone());
            diagnostic.causes.insert(0, cause);
        }
        self
    }

    pub(crate) fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.kind = kind;
        self
    }
}

impl From<JavaException> for Error {
    fn from(exception: JavaException) -> Self {
        let mut diagnostic = Diagnostic::new(exception.to_string());
        diagnostic.causes = exception.chain().skip(1).map(ToString::to_string).collect();
        Self { exception: Some(Box::new(exception)), ..Self::new(ErrorKind::Java, diagnostic) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let faults: Vec<String> = self.diagnostics.iter().map(ToString::to_string).collect();
        f.write_str(&faults.join("\n"))
    }
}

/// Readable, because `unwrap` and a test that returns `Err` print this form.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind)
    }
}

impl std::error::Error for Error {}

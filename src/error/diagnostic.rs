//! A fault or a warning, and the place in the input that it is about.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::without_credentials;

/// Where something was written: `shop.txt:3`, or a name such as `command line`.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Origin {
    /// The file as the user named it.
    pub file: Arc<str>,
    /// Counted from 1.
    pub line: Option<usize>,
}

impl Origin {
    /// A whole file, or a place that has no lines.
    pub fn new(file: impl Into<Arc<str>>) -> Self {
        Self { file: file.into(), line: None }
    }

    /// The given line of the same file.
    pub fn at_line(&self, line: usize) -> Self {
        Self { file: self.file.clone(), line: Some(line) }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}:{line}", self.file),
            None => f.write_str(&self.file),
        }
    }
}

/// One fault or warning. The credentials of any URL that it is given are left out.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What is wrong.
    pub message: String,
    /// Where it was written.
    pub origin: Option<Origin>,
    /// The offending text.
    pub text: Option<String>,
    /// Underlying reasons, outermost first.
    pub causes: Vec<String>,
    /// What the reader can do about it.
    pub hint: Option<String>,
}

impl Diagnostic {
    /// A diagnostic that has only a message so far.
    pub fn new(message: impl Into<String>) -> Self {
        let message = without_credentials(&message.into());
        Self { message, origin: None, text: None, causes: Vec::new(), hint: None }
    }

    /// Names the place.
    pub fn at(mut self, origin: &Origin) -> Self {
        self.origin = Some(origin.clone());
        self
    }

    /// Quotes the offending text, shortened if it would flood a terminal.
    pub fn text(mut self, text: impl AsRef<str>) -> Self {
        const LONGEST_QUOTE: usize = 300;
        let text = without_credentials(text.as_ref());
        self.text = Some(match text.char_indices().nth(LONGEST_QUOTE) {
            Some((end, _)) => format!("{}...", &text[..end]),
            None => text,
        });
        self
    }

    /// Adds an underlying reason.
    pub fn cause(mut self, cause: impl fmt::Display) -> Self {
        self.causes.push(without_credentials(&cause.to_string()));
        self
    }

    /// Says what to do.
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(without_credentials(&hint.into()));
        self
    }
}

impl From<String> for Diagnostic {
    fn from(message: String) -> Self {
        Self::new(message)
    }
}

impl From<&str> for Diagnostic {
    fn from(message: &str) -> Self {
        Self::new(message)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(origin) = &self.origin {
            write!(f, "{origin}: ")?;
        }
        f.write_str(&self.message)?;
        if let Some(text) = &self.text {
            write!(f, "\n  | {text}")?;
        }
        for cause in &self.causes {
            write!(f, "\n  caused by: {cause}")?;
        }
        if let Some(hint) = &self.hint {
            write!(f, "\n  hint: {hint}")?;
        }
        Ok(())
    }
}

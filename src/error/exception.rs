//! A Java exception as plain data.

use std::fmt;

/// A copy of a Java throwable and its causes. It holds no reference into the JVM.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct JavaException {
    /// The binary class name, such as `java.io.IOException`.
    pub class: String,
    /// What `getMessage` returned.
    pub message: Option<String>,
    /// The stack frames, innermost first.
    pub stack: Vec<String>,
    /// What `getCause` returned.
    pub cause: Option<Box<JavaException>>,
}

impl JavaException {
    /// This exception, then each of its causes.
    pub fn chain(&self) -> impl Iterator<Item = &JavaException> {
        std::iter::successors(Some(self), |exception| exception.cause.as_deref())
    }

    /// The innermost cause.
    pub fn root_cause(&self) -> &JavaException {
        self.chain().last().unwrap_or(self)
    }
}

impl fmt::Display for JavaException {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.message {
            Some(message) => write!(f, "{}: {message}", self.class),
            None => f.write_str(&self.class),
        }
    }
}

impl std::error::Error for JavaException {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.cause.as_deref().map(|cause| cause as _)
    }
}

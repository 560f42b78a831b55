//! The text of a `permission` element: `(class "name" "actions")`.

use std::sync::LazyLock;

use regex::Regex;

use crate::error::{Diagnostic, Error, Result};

static FORM: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let quoted = r#"(?:\s*("(?:[^"\\]|\\.)*"))?"#;
    Regex::new(&format!(r"^\(\s*([\w.$]+){quoted}{quoted}\s*\)$")).ok()
});

/// The permission as OSGi's `PermissionInfo` encodes it.
pub(super) fn encoded(text: &str) -> Result<String> {
    let found = FORM.as_ref().and_then(|form| form.captures(text)).ok_or_else(|| {
        let hint =
            r#"write `(class "name" "actions")`, as in `(java.io.FilePermission "*" "read")`"#;
        Error::input(Diagnostic::new("this is not a permission").text(text).hint(hint))
    })?;
    let parts: Vec<&str> = found.iter().skip(1).flatten().map(|part| part.as_str()).collect();
    Ok(format!("({})", parts.join(" ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn name_and_actions_are_optional_but_quoted() {
        assert_eq!(encoded("( a.B\n \"x \\\" y\"\"r,w\" )").unwrap(), r#"(a.B "x \" y" "r,w")"#);
        assert_eq!(encoded("(a.All)").unwrap(), "(a.All)");
        for invalid in ["", "a.B", "(a.B x)", r#"(a.B "x" "y" "z")"#, r#"(a.B "x)"#] {
            assert!(encoded(invalid).is_err(), "{invalid}");
        }
    }
}

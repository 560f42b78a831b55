//! The clauses of a manifest header: `a;b;version="[1,2)";resolution:=optional, c`.

/// Names that share parameters.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Clause {
    pub names: Vec<String>,
    /// A typed attribute keeps its type in the key, as in `version:Version`.
    pub attributes: Vec<(String, String)>,
    pub directives: Vec<(String, String)>,
}

impl Clause {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(key, _)| key.split(':').next() == Some(name));
        found.map(|(_, value)| value.as_str())
    }

    pub fn directive(&self, name: &str) -> Option<&str> {
        self.directives.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }
}

/// Splits a header leniently: rejecting a malformed one is the framework's job.
pub(crate) fn parse_clauses(header: &str) -> Vec<Clause> {
    let clauses = split_outside_quotes(header, ',').into_iter().map(parse_clause);
    clauses.filter(|clause| !clause.names.is_empty()).collect()
}

fn parse_clause(text: &str) -> Clause {
    let mut clause = Clause::default();
    for part in split_outside_quotes(text, ';') {
        match part.split_once('=') {
            None if part.is_empty() => {}
            None => clause.names.push(unquote(part)),
            Some((key, value)) => match key.strip_suffix(':') {
                Some(key) => clause.directives.push((key.trim().to_owned(), unquote(value))),
                None => clause.attributes.push((key.trim().to_owned(), unquote(value))),
            },
        }
    }
    clause
}

fn split_outside_quotes(text: &str, separator: char) -> Vec<&str> {
    let (mut quoted, mut escaped) = (false, false);
    let is_separator = |c: char| {
        quoted ^= c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
        c == separator && !quoted
    };
    text.split(is_separator).map(str::trim).collect()
}

fn unquote(text: &str) -> String {
    let text = text.trim();
    match text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) => inner.replace("\\\"", "\"").replace("\\\\", "\\"),
        None => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_protect_separators() {
        let clauses = parse_clauses(r#"a;b;version:Version="[1,2)";filter:="(k=\"x;y\")", c,"#);
        assert_eq!(clauses.len(), 2);
        assert_eq!(clauses[0].names, ["a", "b"]);
        assert_eq!(clauses[0].attribute("version"), Some("[1,2)"));
        assert_eq!(clauses[0].directive("filter"), Some(r#"(k="x;y")"#));
    }
}

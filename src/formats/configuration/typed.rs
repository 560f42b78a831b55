//! Felix's typed format: `port=I"80"`, `hosts=["a", "b"]`, `sizes=L("1", "2")`.

use super::Property;
use crate::error::{Error, Origin, Result};
use crate::input::properties::unescaped;
use crate::plan::ConfigurationValue;
use crate::plan::configuration::{Kind, Shape};

/// Where Felix stops reading or drops a value in silence, this names the line.
pub(super) fn parse(text: &str, origin: &Origin) -> Result<Vec<Property>> {
    let mut reader = Reader { rest: text, line: origin.line.unwrap_or(1) };
    let mut properties = Vec::new();
    loop {
        reader.skip_blanks();
        if reader.rest.is_empty() {
            return Ok(properties);
        }
        if reader.rest.starts_with(['#', '!']) {
            reader.take_until(|character| character == '\n');
            continue;
        }
        let line = reader.line;
        let (key, value) = reader.property().map_err(|e| e.at(&origin.at_line(reader.line)))?;
        properties.push(Property { key, value, line });
    }
}

struct Reader<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Reader<'a> {
    fn property(&mut self) -> Result<(String, ConfigurationValue)> {
        let key = decoded(self.take_escaped(|c| c.is_whitespace() || c == '='));
        self.take_until(|character| character == '\n' || !character.is_whitespace());
        // The line is not quoted, since it may be the rest of a secret.
        if !self.eat('=') {
            return Err(Error::input("this line has no `=` after its key")
                .hint(r#"write `key="value"`; a blank in a key needs a `\` before it"#));
        }
        self.take_until(|character| character == '\n' || !character.is_whitespace());
        let value = self.value().map_err(|cause| {
            Error::input(format!("the value of `{key}` {cause}")).hint(
                r#"write `"text"`, `I"1"` or `["a", "b"]`; plain values belong in a `.cfg` file"#,
            )
        })?;
        Ok((key, value))
    }

    fn value(&mut self) -> Result<ConfigurationValue, &'static str> {
        let code = self.rest.chars().next().filter(|code| kind_of(*code).is_some());
        let kind = code.filter(|code| self.eat(*code)).and_then(kind_of).unwrap_or(Kind::String);
        let (shape, items) = if self.eat('[') {
            let is_primitive = code.is_some_and(|code| code.is_ascii_lowercase());
            (if is_primitive { Shape::PrimitiveArray } else { Shape::Array }, self.items(']')?)
        } else if self.eat('(') {
            (Shape::Collection, self.items(')')?)
        } else {
            (Shape::Single, vec![self.quoted()?])
        };
        let after = self.take_until(|character| character == '\n' || character == '#');
        if !after.trim().is_empty() {
            return Err("goes on after its closing quote or bracket");
        }
        let items = items.into_iter().map(|item| from_bits(kind, item)).collect();
        Ok(ConfigurationValue { kind, shape, items })
    }

    fn items(&mut self, closer: char) -> Result<Vec<String>, &'static str> {
        let mut items = Vec::new();
        loop {
            self.skip_blanks();
            if self.rest.starts_with('"') {
                items.push(self.quoted()?);
                self.skip_blanks();
            }
            if self.eat(closer) {
                return Ok(items);
            }
            if !self.eat(',') {
                return Err("lacks quotes, a comma or its closing bracket");
            }
        }
    }

    fn quoted(&mut self) -> Result<String, &'static str> {
        if !self.eat('"') {
            return Err("is not in quotes, or has an unknown type code");
        }
        let opened = self.line;
        let text = self.take_escaped(|character| character == '"');
        if !self.eat('"') {
            self.line = opened;
            return Err("has no closing quote");
        }
        Ok(decoded(text))
    }

    /// A `\` at the end of a line counts as a blank.
    fn skip_blanks(&mut self) {
        loop {
            self.take_until(|character| !character.is_whitespace());
            match self.rest.strip_prefix('\\') {
                Some(rest) if rest.lines().next().is_some_and(|it| it.trim().is_empty()) => {
                    self.rest = rest;
                }
                _ => return,
            }
        }
    }

    fn eat(&mut self, expected: char) -> bool {
        self.rest.strip_prefix(expected).map(|rest| self.rest = rest).is_some()
    }

    fn take_escaped(&mut self, is_end: impl Fn(char) -> bool) -> &'a str {
        let mut is_escaped = false;
        self.take_until(|character| {
            let ends = !is_escaped && is_end(character);
            is_escaped = !is_escaped && character == '\\';
            ends
        })
    }

    fn take_until(&mut self, is_end: impl FnMut(char) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.find(is_end).unwrap_or(self.rest.len()));
        self.rest = rest;
        self.line += taken.matches('\n').count();
        taken
    }
}

/// The escapes are those of Java's properties, and `\b`.
fn decoded(text: &str) -> String {
    let pieces: Vec<_> =
        text.split(r"\\").map(|it| unescaped(&it.replace(r"\b", "\u{8}"))).collect();
    pieces.join(r"\")
}

fn kind_of(code: char) -> Option<Kind> {
    Some(match code {
        'T' => Kind::String,
        'I' | 'i' => Kind::Integer,
        'L' | 'l' => Kind::Long,
        'F' | 'f' => Kind::Float,
        'D' | 'd' => Kind::Double,
        'X' | 'x' => Kind::Byte,
        'S' | 's' => Kind::Short,
        'C' | 'c' => Kind::Character,
        'B' | 'b' => Kind::Boolean,
        _ => return None,
    })
}

/// Felix writes a floating-point number as the integer that has its bits.
fn from_bits(kind: Kind, item: String) -> String {
    let number = match kind {
        Kind::Float => item.parse().map(|bits: i32| format!("{:?}", f32::from_bits(bits as u32))),
        Kind::Double => item.parse().map(|bits: i64| format!("{:?}", f64::from_bits(bits as u64))),
        _ => return item,
    };
    number.unwrap_or(item)
}

//! JSON with `//` and `/* */` comments, as a tree that remembers the line of each key.

use jsonc_parser::ast::{Object, Value};
use jsonc_parser::{CollectOptions, ParseOptions, parse_to_ast};

use crate::error::{Diagnostic, Error, Origin, Result};
use crate::limits;

pub(crate) enum Json {
    Null,
    Boolean(bool),
    /// As it was written, so that no digit is lost.
    Number(String),
    Text(String),
    Array(Vec<Json>),
    Object(Vec<Member>),
}

pub(crate) struct Member {
    pub key: String,
    pub value: Json,
    pub line: usize,
}

const COMMENTS_ONLY: ParseOptions = ParseOptions {
    allow_comments: true,
    allow_loose_object_property_names: false,
    allow_trailing_commas: false,
    allow_missing_commas: false,
    allow_single_quoted_strings: false,
    allow_hexadecimal_numbers: false,
    allow_unary_plus_numbers: false,
    allow_bare_decimal_point_numbers: false,
    allow_non_finite_numbers: false,
    allow_extended_string_escapes: false,
};

/// The members of the object that decoded text holds. Faults quote nothing, as it may be secret.
pub(crate) fn parse_object(text: &str, origin: &Origin) -> Result<Vec<Member>> {
    // Counted ahead, since the tree takes far more memory than the text.
    if text.matches([',', '[', '{']).nth(limits::ENTRIES).is_some() {
        let message = format!("this file has more values than the limit of {}", limits::ENTRIES);
        return Err(Error::input(message).at(origin));
    }
    let parsed =
        parse_to_ast(text, &CollectOptions::default(), &COMMENTS_ONLY).map_err(|error| {
            Error::input(
                Diagnostic::new(format!("malformed JSON at column {}", error.column_display()))
                    .at(&origin.at_line(error.line_display()))
                    .cause(error.kind())
                    .hint("put keys and text in double quotes, and commas only between items"),
            )
        })?;
    let Some(Value::Object(root)) = parsed.value else {
        let fault = Error::input("this file holds no JSON object").hint("begin it with `{`");
        return Err(fault.at(&origin.at_line(1)));
    };
    let line_ends: Vec<_> = text.match_indices('\n').map(|(offset, _)| offset).collect();
    Ok(members(root, &line_ends))
}

fn members(object: Object<'_>, line_ends: &[usize]) -> Vec<Member> {
    let members = object.properties.into_iter().map(|property| Member {
        line: line_ends.partition_point(|end| *end < property.range.start) + 1,
        key: property.name.into_string(),
        value: tree(property.value, line_ends),
    });
    members.collect()
}

fn tree(value: Value<'_>, line_ends: &[usize]) -> Json {
    match value {
        Value::NullKeyword(_) => Json::Null,
        Value::BooleanLit(flag) => Json::Boolean(flag.value),
        Value::NumberLit(number) => Json::Number(number.value.to_owned()),
        Value::StringLit(text) => Json::Text(text.value.into_owned()),
        Value::Array(array) => {
            Json::Array(array.elements.into_iter().map(|item| tree(item, line_ends)).collect())
        }
        Value::Object(object) => Json::Object(members(object, line_ends)),
    }
}

impl Json {
    /// A string's content, and anything else as compact JSON.
    pub fn to_text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            other => other.compact(),
        }
    }

    fn compact(&self) -> String {
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        match self {
            Self::Null => "null".to_owned(),
            Self::Boolean(flag) => flag.to_string(),
            Self::Number(digits) => digits.clone(),
            Self::Text(text) => quoted(text),
            Self::Array(items) => {
                format!("[{}]", items.iter().map(Self::compact).collect::<Vec<_>>().join(","))
            }
            Self::Object(members) => {
                let pair = |it: &Member| format!("{}:{}", quoted(&it.key), it.value.compact());
                format!("{{{}}}", members.iter().map(pair).collect::<Vec<_>>().join(","))
            }
        }
    }
}

//! The JSON of the OSGi Configurator.

use super::{Draft, Property};
use crate::error::{Error, Origin, Result};
use crate::input::json::{Json, Member};
use crate::plan::configuration::{Kind, Shape};
use crate::plan::{ConfigurationPolicy, ConfigurationValue};

/// Begins the keys that instruct the reader.
const RESERVED: &str = ":configurator:";

/// Reads the members of an object whose keys are PIDs.
pub(in crate::formats) fn resource(members: &[Member], file: &Origin) -> Result<Vec<Draft>> {
    let mut drafts = Vec::new();
    for Member { key, value, line } in members {
        let origin = file.at_line(*line);
        match (key.strip_prefix(RESERVED), value) {
            (Some("resource-version"), version) if version.to_text() != "1" => {
                return Err(Error::input("only version 1 of this format can be read").at(&origin));
            }
            (Some(_), _) => {}
            (None, Json::Object(members)) => drafts.push(configuration(key, members, &origin)?),
            (None, _) => {
                return Err(Error::input(format!("`{key}` is not a PID with an object"))
                    .at(&origin)
                    .hint("write `{\"pid\": {\"key\": 1}}`, or name the file `<pid>.cfg.json`"));
            }
        }
    }
    Ok(drafts)
}

/// Reads the members of one configuration's object.
pub(super) fn configuration(pid: &str, members: &[Member], origin: &Origin) -> Result<Draft> {
    let mut draft = Draft::new(pid, origin, Vec::new());
    for member in members {
        add_member(member, &mut draft).map_err(|error| error.at(&origin.at_line(member.line)))?;
    }
    Ok(draft)
}

fn add_member(Member { key, value, line }: &Member, draft: &mut Draft) -> Result<()> {
    match key.strip_prefix(RESERVED) {
        Some("policy") => {
            draft.head.policy = match value.to_text().to_ascii_lowercase().as_str() {
                "default" => ConfigurationPolicy::Yield,
                "force" => ConfigurationPolicy::Force,
                _ => return Err(Error::input("unknown policy").hint("write `default` or `force`")),
            };
        }
        Some("ranking") => {
            let fault = |_| Error::input("this is no ranking").hint("write a whole number");
            draft.head.ranking = value.to_text().parse().map_err(fault)?;
        }
        Some(_) => {}
        None => {
            let (key, value) = property(key, value)?;
            draft.properties.push(Property { key: key.to_owned(), value, line: *line });
        }
    }
    Ok(())
}

fn property<'a>(written: &'a str, value: &Json) -> Result<(&'a str, ConfigurationValue)> {
    let (items, natural_shape) = match value {
        Json::Array(items) => (&items[..], Shape::Array),
        single => (std::slice::from_ref(single), Shape::Single),
    };
    let (key, (kind, shape)) = match written.rsplit_once(':') {
        None => (written, (common_kind(items), natural_shape)),
        Some((key, "Collection")) => (key, (common_kind(items), Shape::Collection)),
        Some((key, name)) => (key, named_type(name.trim()).ok_or_else(|| unknown_type(written))?),
    };
    if items.iter().any(|item| matches!(item, Json::Null)) {
        return Err(Error::input(format!("`{key}` is or holds null"))
            .hint("Configuration Admin has no null; leave it out"));
    }
    if shape == Shape::Single && natural_shape == Shape::Array {
        return Err(Error::input(format!("`{key}` has an array, but its type is a single value"))
            .hint(format!("write `{written}[]`")));
    }
    // Some programs write every number with a point.
    let is_whole = matches!(kind, Kind::Integer | Kind::Long | Kind::Short | Kind::Byte);
    let text = |item: &Json| match item {
        Json::Number(digits) if is_whole => digits.strip_suffix(".0").unwrap_or(digits).to_owned(),
        other => other.to_text(),
    };
    Ok((key, ConfigurationValue { kind, shape, items: items.iter().map(text).collect() }))
}

fn named_type(name: &str) -> Option<(Kind, Shape)> {
    if let Some(component) = name.strip_suffix("[]") {
        return Kind::named(component);
    }
    match name.strip_prefix("Collection<").and_then(|rest| rest.strip_suffix('>')) {
        Some(element) => Some((Kind::named(element)?.0, Shape::Collection)),
        None => Some((Kind::named(name)?.0, Shape::Single)),
    }
}

fn unknown_type(written: &str) -> Error {
    let hint = match written.trim_end_matches("[]").ends_with(":binary") {
        true => "`binary` names a file in a bundle; give the file's path as a string".to_owned(),
        false => format!(
            "types look like `Integer`, `int[]` and `Collection<Long>`; \
             if the colon is part of the key, write `{written}:String`"
        ),
    };
    Error::input(format!("`{written}` names a type that cannot be read")).hint(hint)
}

/// Whole numbers among fractions become fractions, and any other mixture text.
fn common_kind(items: &[Json]) -> Kind {
    let kinds = items.iter().map(|item| match item {
        Json::Boolean(_) => Kind::Boolean,
        Json::Number(text) if text.contains(['.', 'e', 'E']) => Kind::Double,
        Json::Number(_) => Kind::Long,
        _ => Kind::String,
    });
    let common = kinds.reduce(|one, other| match (one, other) {
        _ if one == other => one,
        (Kind::Long | Kind::Double, Kind::Long | Kind::Double) => Kind::Double,
        _ => Kind::String,
    });
    common.unwrap_or(Kind::String)
}

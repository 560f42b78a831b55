//! The `resource` element of Felix's bundle repository, translated into R5 terms.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::{Capability, Requirement, Resource};
use crate::input::xml::Element;
use crate::plan::Source;

/// A filter's comparison: key, operator and value. OBR has four operators that LDAP lacks.
static COMPARISON: LazyLock<Option<Regex>> =
    LazyLock::new(|| Regex::new(r"\(([\w.:-]+)(<\*|\*>|[<>~]=|[<>=])([^()]*)\)").ok());

pub(super) fn resource(element: &Element) -> Result<Option<Resource>, String> {
    let (Some(name), Some(url)) = (element.attribute("symbolicname"), element.attribute("uri"))
    else {
        return Ok(None);
    };
    Ok(Some(Resource {
        name: name.to_owned(),
        version: element.attribute("version").unwrap_or("0").parse()?,
        source: Source::from_url(url),
        sha256: None,
        capabilities: element.children_named("capability").map(capability).collect(),
        requirements: element.children_named("require").map(requirement).collect(),
    }))
}

fn capability(element: &Element) -> Capability {
    let kind = element.attribute("name").unwrap_or_default();
    let attribute = |property: &Element| {
        let type_name = match property.attribute("t").map(str::to_ascii_lowercase).as_deref() {
            Some("version") => "Version",
            Some("long") => "Long",
            Some("double") => "Double",
            Some("set") => "List",
            _ => "",
        };
        let name = attribute_name(kind, property.attribute("n")?);
        Some((name.to_owned(), type_name.to_owned(), property.attribute("v")?.to_owned()))
    };
    Capability {
        namespace: namespace(kind).to_owned(),
        attributes: element.children_named("p").filter_map(attribute).collect(),
    }
}

fn requirement(element: &Element) -> Requirement {
    let kind = element.attribute("name").unwrap_or_default();
    Requirement {
        namespace: namespace(kind).to_owned(),
        filter: element.attribute("filter").map(|filter| standard_filter(kind, filter)),
        optional: element.attribute("optional").is_some_and(|v| v.eq_ignore_ascii_case("true")),
    }
}

fn standard_filter(kind: &str, filter: &str) -> String {
    let Some(comparison) = COMPARISON.as_ref() else { return filter.to_owned() };
    let standard = |found: &Captures<'_>| {
        let (_, [key, operator, value]) = found.extract();
        let key = attribute_name(kind, key);
        match operator {
            "<" => format!("(!({key}>={value}))"),
            ">" => format!("(!({key}<={value}))"),
            // Set comparisons guard mandatory attributes, which the framework checks anyway.
            "<*" | "*>" => format!("(|({key}=*)(!({key}=*)))"),
            _ => format!("({key}{operator}{value})"),
        }
    };
    comparison.replace_all(filter, standard).into_owned()
}

fn namespace(kind: &str) -> &str {
    match kind {
        "package" => "osgi.wiring.package",
        "bundle" => "osgi.wiring.bundle",
        "service" => "osgi.service",
        "ee" => "osgi.ee",
        other => other,
    }
}

fn attribute_name<'a>(kind: &'a str, name: &'a str) -> &'a str {
    match (kind, name) {
        ("package", "package") | ("bundle", "symbolicname") | ("ee", "ee") => namespace(kind),
        ("bundle", "version") => "bundle-version",
        ("service", "service") => "objectClass",
        _ => name,
    }
}

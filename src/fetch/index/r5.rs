//! The `resource` element of the OSGi Repository specification.

use super::{Capability, Requirement, Resource};
use crate::input::xml::Element;
use crate::plan::Source;

pub(super) fn resource(element: &Element) -> Result<Option<Resource>, String> {
    let mut capabilities: Vec<_> = element.children_named("capability").map(capability).collect();
    let in_namespace = |namespace| capabilities.iter().find(|c| c.namespace == namespace);
    let (Some(identity), Some(content)) =
        (in_namespace("osgi.identity"), in_namespace("osgi.content"))
    else {
        return Ok(None);
    };
    let name = identity.text("osgi.identity").ok_or("the resource's identity has no name")?;
    let url = content.text("url").ok_or_else(|| format!("the content of `{name}` has no `url`"))?;
    Ok(Some(Resource {
        name: name.to_owned(),
        version: identity.text("version").unwrap_or("0").parse()?,
        source: Source::from_url(url),
        sha256: content.text("osgi.content").and_then(sha256),
        requirements: element.children_named("requirement").map(requirement).collect(),
        capabilities: {
            capabilities.retain(|capability| capability.namespace != "osgi.content");
            capabilities
        },
    }))
}

/// Early indexers wrote a SHA-1 or nothing at all here.
fn sha256(digest: &str) -> Option<String> {
    (digest.len() == 64).then(|| digest.to_ascii_lowercase())
}

fn capability(element: &Element) -> Capability {
    let attribute = |a: &Element| (text(a, "name"), text(a, "type"), text(a, "value"));
    Capability {
        namespace: text(element, "namespace"),
        attributes: element.children_named("attribute").map(attribute).collect(),
    }
}

fn requirement(element: &Element) -> Requirement {
    let directive = |name| {
        let mut directives = element.children_named("directive");
        let is_named = |found: &str| found.eq_ignore_ascii_case(name);
        directives.find(|child| child.attribute("name").is_some_and(is_named))?.attribute("value")
    };
    Requirement {
        namespace: text(element, "namespace"),
        filter: directive("filter").map(str::to_owned),
        optional: directive("resolution")
            .is_some_and(|value| !value.eq_ignore_ascii_case("mandatory"))
            || directive("effective").is_some_and(|value| !value.eq_ignore_ascii_case("resolve")),
    }
}

fn text(element: &Element, attribute: &str) -> String {
    element.attribute(attribute).unwrap_or_default().to_owned()
}

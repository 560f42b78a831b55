//! The XML of a startup list, checked against its DTD.

use crate::config::parse_level;
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::formats::Document;
use crate::input::xml::{self, Element};

/// Each element's content, as the DTD writes it. All others hold only text.
const CONTENT: [(&str, &str); 4] = [
    ("main", "section*"),
    ("section", "name, level?, strategy, bundle+"),
    ("strategy", "action+"),
    ("bundle", "name, permission*"),
];

pub(super) struct Section {
    pub level: Option<u32>,
    pub actions: Vec<Text>,
    pub bundles: Vec<Bundle>,
}

pub(super) struct Bundle {
    /// A location or an id.
    pub name: Text,
    pub permissions: Vec<Text>,
}

/// The content of an element, and its place.
pub(super) struct Text {
    pub text: String,
    pub origin: Origin,
}

/// The sections of a list, as far as they can be made out, and all that breaks the DTD.
pub(super) fn parse(document: &Document) -> Result<(Vec<Section>, Vec<Error>)> {
    let root = xml::parse(&document.text, &document.origin)?;
    let mut parser = Parser { file: &document.origin, faults: Vec::new() };
    if root.is("main") {
        parser.validate(&root);
    } else {
        parser.fault(
            &root,
            format!("expected `<main>` as the root, found `<{}>`", root.name),
            "main",
        );
    }
    let sections = root.children_named("section").map(|element| parser.section(element)).collect();
    Ok((sections, parser.faults))
}

struct Parser<'a> {
    file: &'a Origin,
    faults: Vec<Error>,
}

impl Parser<'_> {
    fn validate(&mut self, element: &Element) {
        let name = element.name.to_ascii_lowercase();
        let content = content_of(&name);
        if content.is_some() && !element.text.is_empty() {
            let text = element.text.lines().next().unwrap_or_default();
            self.fault(element, format!("`<{name}>` may hold no text, but has `{text}`"), &name);
        }
        if let Some((place, message)) = first_departure(element, content.unwrap_or_default()) {
            self.fault(place, message, &name);
        }
        let is_declared =
            |child: &&Element| parts(content.unwrap_or_default()).any(|p| child.is(p.name));
        element.children.iter().filter(is_declared).for_each(|child| self.validate(child));
    }

    fn section(&mut self, element: &Element) -> Section {
        let actions = element.children_named("strategy").flat_map(|s| s.children_named("action"));
        Section {
            level: element.child("level").and_then(|level| self.level(level)),
            actions: actions.map(|action| self.text(action)).collect(),
            bundles: element.children_named("bundle").filter_map(|b| self.bundle(b)).collect(),
        }
    }

    fn level(&mut self, element: &Element) -> Option<u32> {
        parse_level(&element.text).or_else(|| {
            let message = format!("`<level>` must be a positive integer, not `{}`", element.text);
            let error = Error::input(message).hint("start levels begin at 1");
            self.faults.push(error.at(&self.file.at_line(element.line)));
            None
        })
    }

    fn bundle(&mut self, element: &Element) -> Option<Bundle> {
        let name = self.text(element.child("name")?);
        if name.text.is_empty() {
            let error = Error::input("the bundle's `<name>` is empty").at(&name.origin);
            self.faults.push(error.hint("give the location of a jar, or a bundle id"));
            return None;
        }
        let permissions = element.children_named("permission").map(|p| self.text(p)).collect();
        Some(Bundle { name, permissions })
    }

    fn text(&self, element: &Element) -> Text {
        Text { text: element.text.clone(), origin: self.file.at_line(element.line) }
    }

    fn fault(&mut self, place: &Element, message: String, rule: &str) {
        let content = content_of(rule).unwrap_or("#PCDATA");
        let hint = format!("the DTD says `<!ELEMENT {rule} ({content})>`");
        let fault = Diagnostic::new(message).at(&self.file.at_line(place.line)).hint(hint);
        self.faults.push(Error::input(fault));
    }
}

fn content_of(element: &str) -> Option<&'static str> {
    CONTENT.iter().find(|(name, _)| *name == element).map(|(_, content)| *content)
}

/// One item of a content model, such as `bundle+`.
struct Part {
    name: &'static str,
    is_required: bool,
    repeats: bool,
}

fn parts(content: &'static str) -> impl Iterator<Item = Part> {
    content.split_terminator(", ").map(|item| Part {
        name: item.trim_end_matches(['?', '*', '+']),
        is_required: !item.ends_with(['?', '*']),
        repeats: item.ends_with(['*', '+']),
    })
}

/// Where and how the children of `parent` first depart from `content`.
fn first_departure<'a>(
    parent: &'a Element,
    content: &'static str,
) -> Option<(&'a Element, String)> {
    let mut children = parent.children.iter().peekable();
    let mut expected = Vec::new();
    let mut is_complete = true;
    for part in parts(content) {
        let most = if part.repeats { usize::MAX } else { 1 };
        let count = std::iter::from_fn(|| children.next_if(|c| c.is(part.name))).take(most).count();
        if count > 0 {
            expected.clear();
        }
        if count < most {
            expected.push(format!("`<{}>`", part.name));
        }
        if count == 0 && part.is_required {
            is_complete = false;
            break;
        }
    }
    if is_complete {
        expected.push(format!("`</{}>`", parent.name));
    }
    let (expected, name) = (expected.join(" or "), &parent.name);
    match children.next() {
        Some(child) => {
            Some((child, format!("expected {expected} in `<{name}>`, found `<{}>`", child.name)))
        }
        None if is_complete => None,
        None => Some((parent, format!("expected {expected} before the end of this `<{name}>`"))),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::input::tests::seeded())]

        #[test]
        fn a_section_is_valid_exactly_when_its_content_model_matches(
            initials in "n?[nlsb]?l?s?[nlsb]?b{0,2}"
        ) {
            let child = |initial| {
                let names = ["name", "level", "strategy", "bundle"];
                let name = names.iter().find(|name| name.starts_with(initial)).unwrap();
                Element { name: name.to_string(), ..Element::default() }
            };
            let children = initials.chars().map(child).collect();
            let section = Element { children, ..Element::default() };
            let is_valid = first_departure(&section, content_of("section").unwrap()).is_none();
            prop_assert_eq!(is_valid, regex::Regex::new("^nl?sb+$").unwrap().is_match(&initials));
        }
    }
}

//! One feature's JSON.

use indexmap::IndexMap;

use super::{Id, scalar, wrong_type};
use crate::config::{closest, parse_level};
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::formats::configuration::configurator;
use crate::input::json::{Json, Member};
use crate::plan::{Plan, PlannedConfiguration};

const APPLIED: [&str; 5] =
    ["bundles", "configurations", "framework-properties", "prototype", "variables"];
/// Keys that only describe a feature, or are for the tools that build and analyse it.
const DESCRIPTIVE: [&str; 13] = [
    "capabilities",
    "categories",
    "complete",
    "description",
    "doc-url",
    "final",
    "id",
    "license",
    "model-version",
    "requirements",
    "scm-info",
    "title",
    "vendor",
];

#[derive(Default)]
pub(super) struct Feature {
    pub prototype: Option<Prototype>,
    pub variables: IndexMap<String, (Option<String>, Origin)>,
    pub properties: IndexMap<String, (String, Origin)>,
    pub bundles: Vec<Bundle>,
    pub configurations: IndexMap<String, PlannedConfiguration>,
    pub repoinit: Option<(String, Origin)>,
    pub framework: Option<(Id, Origin)>,
    /// The required extensions that cannot be applied. A feature may remove its prototype's.
    pub unsupported: IndexMap<String, Origin>,
}

pub(super) struct Bundle {
    pub id: Id,
    pub level: Option<u32>,
    pub origin: Origin,
}

pub(super) struct Prototype {
    pub id: Id,
    /// By the key of what is removed.
    pub removals: Vec<(String, String)>,
    pub origin: Origin,
}

impl Feature {
    pub fn parse(members: &[Member], file: &Origin, plan: &mut Plan) -> Result<Self> {
        let (mut feature, mut errors) = (Self::default(), Vec::new());
        for member in members.iter().filter(|it| !it.key.starts_with('#')) {
            errors.extend(feature.add(member, &file.at_line(member.line), plan).err());
        }
        Error::combine(errors).map(|()| feature)
    }

    fn add(
        &mut self,
        Member { key, value, .. }: &Member,
        origin: &Origin,
        plan: &mut Plan,
    ) -> Result<()> {
        let what = format!("`{key}`");
        match key.as_str() {
            "bundles" => {
                for item in array(value, &what, origin)? {
                    self.bundles.push(bundle(item, origin)?);
                }
            }
            "variables" | "framework-properties" => {
                for Member { key: name, value, line } in object(value, &what, origin)? {
                    let origin = origin.at_line(*line);
                    match (key.as_str(), scalar(value), value) {
                        _ if name.starts_with('#') => {}
                        ("variables", text @ Some(_), _) | ("variables", text, Json::Null) => {
                            drop(self.variables.insert(name.clone(), (text, origin)))
                        }
                        (_, Some(text), _) => {
                            drop(self.properties.insert(name.clone(), (text, origin)))
                        }
                        _ => {
                            return Err(wrong_type(
                                &format!("`{name}`"),
                                "text, a number or a boolean",
                                &origin,
                            ));
                        }
                    }
                }
            }
            "configurations" => {
                for draft in configurator::resource(object(value, &what, origin)?, origin)? {
                    let mut configuration = draft.head;
                    configuration.properties.extend(
                        draft
                            .properties
                            .into_iter()
                            .filter(|it| !it.key.starts_with('#'))
                            .map(|it| (it.key, it.value)),
                    );
                    self.configurations.insert(configuration.pid.clone(), configuration);
                }
            }
            "prototype" => self.prototype = Some(prototype(value, origin)?),
            _ if DESCRIPTIVE.contains(&key.as_str()) => {}
            _ => self.add_extension(key, value, origin, plan)?,
        }
        Ok(())
    }

    /// `name:TYPE|state`
    fn add_extension(
        &mut self,
        key: &str,
        value: &Json,
        origin: &Origin,
        plan: &mut Plan,
    ) -> Result<()> {
        let (head, state) = key.split_once('|').unwrap_or((key, ""));
        match head.split(':').next().unwrap_or_default() {
            "repoinit" => {
                let lines = if let Json::Array(lines) = value {
                    &lines[..]
                } else {
                    std::slice::from_ref(value)
                };
                let lines: Option<Vec<_>> = lines.iter().map(scalar).collect();
                let lines = lines.ok_or_else(|| {
                    wrong_type("`repoinit`", "text, or an array of lines", origin)
                })?;
                self.repoinit = Some((lines.join("\n"), origin.clone()));
            }
            "execution-environment" => {
                let framework = member(value, "framework").map(|it| id(it, origin)).transpose()?;
                self.framework = framework.map(|id| (id, origin.clone()));
            }
            name if ["true", "required"].iter().any(|it| it.eq_ignore_ascii_case(state)) => {
                self.unsupported.insert(name.to_owned(), origin.clone());
            }
            name => {
                if let Some(meant) = closest(name, APPLIED).filter(|_| name == key) {
                    let warning = Diagnostic::new(format!("`{name}` is not applied")).at(origin);
                    plan.warnings.push(warning.hint(format!("did you mean `{meant}`?")));
                } else if name == "content-packages" {
                    plan.warnings
                        .push(Diagnostic::new("content packages are not installed").at(origin));
                }
            }
        }
        Ok(())
    }

    pub fn refuse_unsupported(&self) -> Result<()> {
        Error::combine(self.unsupported.iter().map(|(name, origin)| {
            let fault = Diagnostic::new(format!("the required extension `{name}` cannot be applied")).at(origin);
            Error::input(fault.hint("only `repoinit` and `execution-environment` can; if it may be left out, mark it `|false`"))
        }))
    }
}

fn bundle(item: &Json, list: &Origin) -> Result<Bundle> {
    let line =
        if let Json::Object(members) = item { members.first().map(|it| it.line) } else { None };
    let origin = line.map_or(list.clone(), |line| list.at_line(line));
    let level = member(item, "start-order").or(member(item, "start-level")).map(Json::to_text);
    let level = level.filter(|text| text != "0").map(|text| {
        parse_level(&text).ok_or_else(|| wrong_type("`start-order`", "a whole number", &origin))
    });
    Ok(Bundle { id: id(item, &origin)?, level: level.transpose()?, origin })
}

fn prototype(value: &Json, origin: &Origin) -> Result<Prototype> {
    let mut removals = Vec::new();
    let listed =
        member(value, "removals").map(|it| object(it, "`removals`", origin)).transpose()?;
    for Member { key, value, line } in listed.unwrap_or_default() {
        let items = array(value, &format!("`{key}`"), &origin.at_line(*line))?;
        removals.extend(items.iter().map(|item| (key.clone(), item.to_text())));
    }
    Ok(Prototype { id: id(value, origin)?, removals, origin: origin.clone() })
}

/// Text, or an object with an `id`.
fn id(value: &Json, origin: &Origin) -> Result<Id> {
    match member(value, "id").unwrap_or(value) {
        Json::Text(text) => Id::parse(text, origin),
        _ => Err(wrong_type("an artifact", "text, or an object with an `id`", origin)),
    }
}

fn member<'a>(value: &'a Json, key: &str) -> Option<&'a Json> {
    let Json::Object(members) = value else { return None };
    members.iter().find(|it| it.key == key).map(|it| &it.value)
}

fn object<'a>(value: &'a Json, what: &str, origin: &Origin) -> Result<&'a [Member]> {
    if let Json::Object(members) = value {
        Ok(members)
    } else {
        Err(wrong_type(what, "an object", origin))
    }
}

fn array<'a>(value: &'a Json, what: &str, origin: &Origin) -> Result<&'a [Json]> {
    if let Json::Array(items) = value {
        Ok(items)
    } else {
        Err(wrong_type(what, "an array", origin))
    }
}

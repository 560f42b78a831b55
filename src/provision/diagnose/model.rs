//! A copy of what the bundles of a framework need and offer.

use std::collections::{BTreeMap, HashMap};

use super::need::Need;
use crate::error::{Origin, Result};
use crate::framework::{Bundle, BundleState, Capability, Framework};
use crate::metadata::{Attribute, Version};

pub(super) const PACKAGE: &str = "osgi.wiring.package";

#[derive(Debug)]
pub(super) struct Model {
    pub nodes: BTreeMap<u64, Node>,
    /// By namespace: the bundle, and the index of the capability in it.
    offers: HashMap<String, Vec<(u64, usize)>>,
    /// The same by namespace and name, which spares most searches from being quadratic.
    named_offers: HashMap<(String, String), Vec<(u64, usize)>>,
}

#[derive(Debug)]
pub(super) struct Node {
    pub name: String,
    pub version: Version,
    pub origin: Option<Origin>,
    pub is_resolved: bool,
    pub capabilities: Vec<Capability>,
    /// Of an unresolved bundle: what it cannot resolve without.
    pub needs: Vec<Need>,
    /// Of a resolved bundle: the provider of each imported package.
    pub wires: HashMap<String, u64>,
}

impl Model {
    pub fn read(framework: &Framework, origins: &HashMap<u64, Origin>) -> Result<Self> {
        let mut model =
            Self { nodes: BTreeMap::new(), offers: HashMap::new(), named_offers: HashMap::new() };
        for bundle in
            std::iter::once(framework.system_bundle()).chain(&framework.context()?.bundles()?)
        {
            model.add(bundle.id(), Node::read(bundle, origins.get(&bundle.id()))?);
        }
        Ok(model)
    }

    fn add(&mut self, id: u64, node: Node) {
        for (index, capability) in node.capabilities.iter().enumerate() {
            let namespace = &capability.namespace;
            self.offers.entry(namespace.clone()).or_default().push((id, index));
            for name in texts(capability.attributes.get(namespace)) {
                self.named_offers.entry((namespace.clone(), name)).or_default().push((id, index));
            }
        }
        self.nodes.insert(id, node);
    }

    /// The capabilities that have the name asked for, whether or not they fit otherwise.
    pub fn namesakes(&self, need: &Need) -> impl Iterator<Item = (u64, &Capability)> {
        let offers = match &need.name {
            Some(name) => self.named_offers.get(&(need.namespace.clone(), name.clone())),
            None => self.offers.get(&need.namespace),
        };
        offers.into_iter().flatten().map(|(id, index)| (*id, &self.nodes[id].capabilities[*index]))
    }

    /// The capabilities that satisfy `need`.
    pub fn candidates<'a>(&'a self, need: &'a Need) -> impl Iterator<Item = (u64, &'a Capability)> {
        self.namesakes(need).filter(|(_, capability)| need.accepts(capability))
    }
}

impl Node {
    fn read(bundle: &Bundle, origin: Option<&Origin>) -> Result<Self> {
        let is_resolved = bundle.state()? != BundleState::Installed;
        let requirements = if is_resolved { Vec::new() } else { bundle.requirements()? };
        Ok(Self {
            name: if bundle.id() == 0 { "the framework".to_owned() } else { bundle.name()? },
            version: bundle.version()?,
            origin: origin.cloned(),
            is_resolved,
            capabilities: bundle.capabilities()?,
            needs: requirements.iter().filter_map(Need::mandatory).collect(),
            wires: bundle.package_wires()?,
        })
    }

    /// ` (shop.txt:4)`, or nothing.
    pub fn origin_note(&self) -> String {
        self.origin.as_ref().map(|origin| format!(" ({origin})")).unwrap_or_default()
    }

    pub fn export(&self, package: &str) -> Option<&Capability> {
        let is_export = |capability: &&Capability| matches!(capability.attributes.get(PACKAGE), Some(Attribute::Text(name)) if name == package);
        self.capabilities.iter().find(is_export)
    }

    pub fn is_singleton(&self) -> bool {
        self.capabilities.iter().any(|capability| {
            capability.directives.get("singleton").is_some_and(|value| value == "true")
        })
    }
}

/// An attribute's value, or each of them if it is a list.
pub(super) fn texts(attribute: Option<&Attribute>) -> Vec<String> {
    match attribute {
        None => Vec::new(),
        Some(Attribute::Text(text)) => vec![text.clone()],
        Some(Attribute::Version(version)) => vec![version.to_string()],
        Some(Attribute::Number(number)) => vec![number.to_string()],
        Some(Attribute::List(items)) => items.iter().flat_map(|item| texts(Some(item))).collect(),
    }
}

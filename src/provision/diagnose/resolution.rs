//! Why bundles are unresolved, worked out from requirements and capabilities, so that the words
//! are the same on every framework.

use std::collections::{HashMap, VecDeque};

use super::java::Java;
use super::model::{Model, Node, PACKAGE, texts};
use super::need::{Need, java_release};
use super::{Explanation, uses};
use crate::error::{Diagnostic, Origin, Result};
use crate::framework::{Capability, Framework};

#[derive(Debug)]
pub(crate) struct Resolution {
    doomed: HashMap<u64, Explanation>,
}

impl Resolution {
    pub(in crate::provision) fn analyse(
        framework: &Framework,
        origins: &HashMap<u64, Origin>,
        is_environment_dictated: bool,
    ) -> Result<Self> {
        let model = Model::read(framework, origins)?;
        let java = Java::running(is_environment_dictated)?;
        let order = providers_first(&model);
        let mut resolution = Self { doomed: HashMap::new() };
        for &id in &order {
            let node = &model.nodes[&id];
            let unmet = node.needs.iter().filter(|need| model.candidates(need).next().is_none());
            // Too old a Java explains missing packages as well, so it goes first.
            let unmet = unmet.min_by_key(|need| need.namespace != "osgi.ee");
            let explanation = unmet
                .map(|need| missing(&model, &java, node, need))
                .or_else(|| rival_singleton(&model, node));
            resolution.doomed.extend(explanation.map(|explanation| (id, explanation)));
        }
        resolution.spread(&model, &order);
        for &id in &order {
            if !resolution.doomed.contains_key(&id)
                && let Some(conflict) =
                    uses::conflict(&model, id, &|other| !resolution.doomed.contains_key(&other))
            {
                resolution.doomed.insert(id, Explanation::own(&model.nodes[&id].name, conflict));
                resolution.spread(&model, &order);
            }
        }
        Ok(resolution)
    }

    pub(in crate::provision) fn explain(&self, bundle: u64) -> Option<Explanation> {
        self.doomed.get(&bundle).cloned()
    }

    /// Dooms every bundle that has a need which only doomed bundles could meet.
    fn spread(&mut self, model: &Model, order: &[u64]) {
        loop {
            let before = self.doomed.len();
            for &id in order {
                if !self.doomed.contains_key(&id) {
                    let node = &model.nodes[&id];
                    let explanation =
                        node.needs.iter().find_map(|need| self.knock_on(model, node, need));
                    self.doomed.extend(explanation.map(|explanation| (id, explanation)));
                }
            }
            if self.doomed.len() == before {
                return;
            }
        }
    }

    fn knock_on(&self, model: &Model, node: &Node, need: &Need) -> Option<Explanation> {
        let providers: Option<Vec<&Explanation>> =
            model.candidates(need).map(|(id, _)| self.doomed.get(&id)).collect();
        let cause = *providers?.first()?;
        let message =
            format!("{} needs {need} from {}, which did not resolve", node.name, cause.bundle);
        Some(cause.consequence(&node.name, message))
    }
}

/// The unresolved bundles, each after those that it may depend on. Cycles come last.
fn providers_first(model: &Model) -> Vec<u64> {
    let unresolved = || model.nodes.iter().filter(|(_, node)| !node.is_resolved);
    let mut waits_for: HashMap<u64, usize> = HashMap::new();
    let mut dependents: HashMap<u64, Vec<u64>> = HashMap::new();
    for (&id, node) in unresolved() {
        let providers =
            node.needs.iter().flat_map(|need| model.candidates(need)).map(|(provider, _)| provider);
        for provider in
            providers.filter(|provider| *provider != id && !model.nodes[provider].is_resolved)
        {
            *waits_for.entry(id).or_default() += 1;
            dependents.entry(provider).or_default().push(id);
        }
    }
    let mut ready: VecDeque<u64> =
        unresolved().map(|(id, _)| *id).filter(|id| !waits_for.contains_key(id)).collect();
    let mut order = Vec::new();
    while let Some(id) = ready.pop_front() {
        order.push(id);
        for dependent in dependents.remove(&id).unwrap_or_default() {
            if *waits_for.entry(dependent).and_modify(|count| *count -= 1).or_default() == 0 {
                ready.push_back(dependent);
            }
        }
    }
    order.extend(
        unresolved()
            .map(|(id, _)| *id)
            .filter(|id| waits_for.get(id).is_some_and(|count| *count > 0)),
    );
    order
}

fn missing(model: &Model, java: &Java, node: &Node, need: &Need) -> Explanation {
    let has_namesake = need.name.is_some() && model.namesakes(need).next().is_some();
    let instead = match need.java_release() {
        Some(_) => java_on_offer(model, need),
        None if has_namesake => near_misses(model, need),
        None => absence(need).to_owned(),
    };
    let hint = match need.namespace.as_str() {
        "osgi.ee" => java.hint(need),
        _ if has_namesake => hint_for_misfit(need).to_owned(),
        _ => hint_for_absent(need).to_owned(),
    };
    let diagnostic = Diagnostic::new(format!("{} needs {need}; {instead}", node.name)).hint(hint);
    let mut explanation = Explanation::own(&node.name, diagnostic);
    // Bundles that lack the same thing have one fault between them.
    explanation.root.key = format!("{need}");
    explanation.absent_package =
        need.name.clone().filter(|_| need.namespace == PACKAGE && !has_namesake);
    explanation
}

fn java_on_offer(model: &Model, need: &Need) -> String {
    let versions = model
        .namesakes(need)
        .flat_map(|(_, capability)| texts(capability.attributes.get("version")));
    match versions.filter_map(|version| version.parse().ok()).max() {
        Some(version) => format!("the framework offers Java {}", java_release(&version)),
        None => "the framework offers no Java SE environment".to_owned(),
    }
}

fn near_misses(model: &Model, need: &Need) -> String {
    let describe = |(id, capability): (u64, &Capability)| {
        let provider = &model.nodes[&id];
        let verb = match need.namespace.as_str() {
            PACKAGE => "exports",
            "osgi.wiring.bundle" | "osgi.wiring.host" => "is version",
            _ => "provides",
        };
        let versions = texts(capability.attributes.get(need.version_key()));
        let fits = versions
            .iter()
            .any(|version| version.parse().is_ok_and(|version| need.range.contains(&version)));
        let version = if versions.is_empty() {
            "it without a version".to_owned()
        } else {
            versions.join(", ")
        };
        let reservation = if fits { " with other attributes" } else { "" };
        format!("{} {verb} {version}{reservation}{}", provider.name, provider.origin_note())
    };
    model.namesakes(need).map(describe).collect::<Vec<_>>().join(", and ")
}

fn absence(need: &Need) -> &'static str {
    match need.namespace.as_str() {
        PACKAGE => "no bundle exports it",
        "osgi.wiring.bundle" | "osgi.wiring.host" => "it is not installed",
        "osgi.ee" | "osgi.native" => "the framework does not offer it",
        _ => "no bundle provides it",
    }
}

fn hint_for_misfit(need: &Need) -> &'static str {
    if is_framework_api(need) {
        "choose a framework that has this version of the OSGi API, or another build of the bundle"
    } else {
        "add a version that fits, or change the requirement"
    }
}

/// No bundle can supply these in the framework's place.
fn is_framework_api(need: &Need) -> bool {
    let is_api = |name: &String| format!("{name}.").starts_with("org.osgi.framework.");
    need.namespace == PACKAGE && need.name.as_ref().is_some_and(is_api)
}

fn hint_for_absent(need: &Need) -> &'static str {
    match (need.namespace.as_str(), need.name.as_deref()) {
        _ if is_framework_api(need) => hint_for_misfit(need),
        (PACKAGE, Some(name)) if name.starts_with("java.") => {
            "only the framework can export it; if this Java has it, name it with --system-packages"
        }
        (PACKAGE, _) => {
            "add the bundle that exports it; for a package of the JDK or the class path, use --system-packages"
        }
        ("osgi.extender", Some("osgi.component")) => {
            "add a Declarative Services runtime, for example with --profiles=ds"
        }
        ("osgi.native", _) => "use a build of the bundle for this operating system and processor",
        _ => "add the missing bundle to the plan",
    }
}

fn rival_singleton(model: &Model, node: &Node) -> Option<Explanation> {
    if !node.is_singleton() {
        return None;
    }
    let rival = model
        .nodes
        .values()
        .find(|other| other.is_resolved && other.name == node.name && other.is_singleton())?;
    let Node { name, version, .. } = node;
    let message = format!(
        "{name} {version} is a singleton, and version {} is in use{}",
        rival.version,
        rival.origin_note()
    );
    Some(Explanation::own(
        name,
        Diagnostic::new(message).hint("list only one version of a singleton"),
    ))
}

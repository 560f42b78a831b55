//! Finding a `uses` conflict: a bundle that would see one package from two providers.

use std::collections::{BTreeMap, BTreeSet};

use super::model::{Model, PACKAGE, texts};
use crate::error::Diagnostic;
use crate::framework::Capability;

/// For each package, the bundles that it could come from.
type Exposure = BTreeMap<String, BTreeSet<u64>>;

/// Finds a conflict that no choice among the viable providers avoids.
pub(super) fn conflict(
    model: &Model,
    bundle: u64,
    is_viable: &dyn Fn(u64) -> bool,
) -> Option<Diagnostic> {
    let search = Search { model, is_viable };
    let node = &model.nodes[&bundle];
    let imports = node
        .needs
        .iter()
        .filter(|need| need.namespace == PACKAGE)
        .filter_map(|need| need.name.as_deref());
    let mut seen: BTreeMap<String, Vec<(String, BTreeSet<u64>)>> = BTreeMap::new();
    for import in imports {
        for (package, providers) in search.exposure_through(bundle, import) {
            let route = format!("its import of {import} uses it from");
            let routes = seen.entry(package.clone()).or_insert_with(|| {
                vec![("it gets it from".to_owned(), search.providers(bundle, &package))]
            });
            if let Some((other_route, others)) = routes
                .iter()
                .find(|(_, others)| !others.is_empty() && others.is_disjoint(&providers))
            {
                let (first, second) =
                    (search.describe(others, &package), search.describe(&providers, &package));
                let message = format!(
                    "{} has a uses conflict on package {package}: {other_route} {first}, but {route} {second}",
                    node.name
                );
                return Some(Diagnostic::new(message).hint(format!(
                    "align the version ranges so that all of them can share one {package}"
                )));
            }
            routes.push((route, providers));
        }
    }
    None
}

struct Search<'a> {
    model: &'a Model,
    is_viable: &'a dyn Fn(u64) -> bool,
}

impl Search<'_> {
    /// Where `bundle` gets, or could get, `package`.
    fn providers(&self, bundle: u64, package: &str) -> BTreeSet<u64> {
        let node = &self.model.nodes[&bundle];
        if let Some(&provider) = node.wires.get(package) {
            return BTreeSet::from([provider]);
        }
        match node
            .needs
            .iter()
            .find(|need| need.namespace == PACKAGE && need.name.as_deref() == Some(package))
        {
            Some(import) => self
                .model
                .candidates(import)
                .map(|(id, _)| id)
                .filter(|id| (self.is_viable)(*id))
                .collect(),
            None => node.export(package).map(|_| bundle).into_iter().collect(),
        }
    }

    /// What importing a package exposes `bundle` to, whichever provider is chosen.
    fn exposure_through(&self, bundle: u64, import: &str) -> Exposure {
        let alternatives = self
            .providers(bundle, import)
            .into_iter()
            .map(|provider| self.used_by(provider, import));
        let either = |left: Exposure, right: Exposure| {
            left.into_iter()
                .filter_map(|(package, providers)| {
                    Some((package.clone(), &providers | right.get(&package)?))
                })
                .collect()
        };
        alternatives.reduce(either).unwrap_or_default()
    }

    /// The packages that an export uses, followed onward wherever the provider is certain.
    fn used_by(&self, exporter: u64, package: &str) -> Exposure {
        let mut exposure = Exposure::new();
        let mut pending = vec![(exporter, package.to_owned())];
        while let Some((exporter, package)) = pending.pop() {
            for used in self.model.nodes[&exporter].export(&package).into_iter().flat_map(uses) {
                let providers = self.providers(exporter, used);
                if !providers.is_empty() && !exposure.contains_key(used) {
                    pending.extend(
                        providers
                            .first()
                            .filter(|_| providers.len() == 1)
                            .map(|only| (*only, used.to_owned())),
                    );
                    exposure.insert(used.to_owned(), providers);
                }
            }
        }
        exposure
    }

    fn describe(&self, providers: &BTreeSet<u64>, package: &str) -> String {
        let describe = |id: &u64| {
            let node = &self.model.nodes[id];
            let version =
                texts(node.export(package).and_then(|export| export.attributes.get("version")))
                    .concat();
            format!("{} as {version}{}", node.name, node.origin_note())
        };
        providers.iter().map(describe).collect::<Vec<_>>().join(" or ")
    }
}

fn uses(export: &Capability) -> impl Iterator<Item = &str> {
    export.directives.get("uses").into_iter().flat_map(|list| list.split(',')).map(str::trim)
}

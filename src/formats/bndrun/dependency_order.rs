//! Orders bundles so that each comes after those it needs, going by their manifests.

use std::collections::HashMap;
use std::rc::Rc;

use crate::fetch::index::{Capability, Requirement};
use crate::metadata::{Clause, Filter, Manifest, Version, VersionRange};

/// The positions of `manifests`, providers first. Bundles that need each other, and those that
/// are unrelated, keep their order. `effective` names the requirements that count besides those
/// of `resolve` time.
pub(super) fn providers_first(manifests: &[&Manifest], effective: &[String]) -> Vec<usize> {
    let offers = Offers::of(manifests);
    let needs: Vec<Vec<usize>> = manifests.iter().map(|m| offers.needed_by(m, effective)).collect();
    let mut users = vec![Vec::new(); needs.len()];
    for (user, providers) in needs.iter().enumerate().rev() {
        providers.iter().for_each(|&provider| users[provider].push(user));
    }
    // Kosaraju's algorithm: the second pass yields each cycle whole, after all that it needs.
    let mut seen = vec![false; needs.len()];
    let finished: Vec<usize> =
        (0..needs.len()).rev().flat_map(|start| post_order(start, &users, &mut seen)).collect();
    seen.fill(false);
    let cycle_of = |&start: &usize| {
        let mut cycle = post_order(start, &needs, &mut seen);
        cycle.sort_unstable();
        cycle
    };
    finished.iter().rev().flat_map(cycle_of).collect()
}

/// Without recursion, since a chain may be thousands of bundles long.
fn post_order(start: usize, edges: &[Vec<usize>], seen: &mut [bool]) -> Vec<usize> {
    let (mut order, mut path) = (Vec::new(), Vec::new());
    let mut visit = |node: usize| (!std::mem::replace(&mut seen[node], true)).then_some(node);
    path.extend(visit(start).map(|node| (node, edges[node].iter())));
    while let Some((node, rest)) = path.last_mut() {
        match rest.find_map(|&next| visit(next)) {
            Some(next) => path.push((next, edges[next].iter())),
            None => {
                order.push(*node);
                path.pop();
            }
        }
    }
    order
}

/// Capabilities, each with the position of its bundle.
type Providers = Vec<(Rc<Capability>, usize)>;

/// Who offers what, by name, as positions in the list.
#[derive(Default)]
struct Offers {
    packages: HashMap<String, Vec<(Version, usize)>>,
    bundles: HashMap<String, Vec<(Version, usize)>>,
    /// By [`Capability::keys`].
    capabilities: HashMap<(String, String), Providers>,
}

impl Offers {
    fn of(manifests: &[&Manifest]) -> Self {
        let mut offers = Self::default();
        for (position, manifest) in manifests.iter().enumerate() {
            let name = manifest.symbolic_name().unwrap_or_default().to_owned();
            offers.bundles.entry(name).or_default().push((manifest.version(), position));
            for export in manifest.clauses("Export-Package") {
                let version = export.attribute("version").and_then(|text| text.parse().ok());
                for package in export.names {
                    let offer = (version.clone().unwrap_or_default(), position);
                    offers.packages.entry(package).or_default().push(offer);
                }
            }
            for provided in manifest.clauses("Provide-Capability").iter().map(capability) {
                let provided = Rc::new(provided);
                for (namespace, name) in provided.keys() {
                    let key = (namespace.to_owned(), name.to_owned());
                    offers.capabilities.entry(key).or_default().push((provided.clone(), position));
                }
            }
        }
        offers
    }

    fn needed_by(&self, manifest: &Manifest, effective: &[String]) -> Vec<usize> {
        let mut providers = Vec::new();
        for (header, attribute, offered) in [
            ("Import-Package", "version", &self.packages),
            ("Require-Bundle", "bundle-version", &self.bundles),
            ("Fragment-Host", "bundle-version", &self.bundles),
        ] {
            for clause in manifest.clauses(header) {
                let range = clause.attribute(attribute).and_then(|text| text.parse().ok());
                let range = range.unwrap_or(VersionRange::ANY);
                for candidates in clause.names.iter().filter_map(|name| offered.get(name)) {
                    let matching = candidates.iter().filter(|offer| range.contains(&offer.0));
                    providers.extend(matching.max().map(|offer| offer.1));
                }
            }
        }
        for clause in manifest.clauses("Require-Capability") {
            let time = clause.directive("effective").unwrap_or("resolve");
            if time == "resolve" || effective.iter().any(|counted| counted == time) {
                providers.extend(self.providers_of(&clause));
            }
        }
        providers
    }

    fn providers_of(&self, requirement: &Clause) -> impl Iterator<Item = usize> {
        let filter = requirement.directive("filter").and_then(|text| text.parse::<Filter>().ok());
        let is_multiple = requirement.directive("cardinality") == Some("multiple");
        let (namespace, text) = (requirement.names[0].clone(), requirement.directive("filter"));
        let need = Requirement { namespace, filter: text.map(str::to_owned), optional: false };
        let name = need.wanted_name().unwrap_or_default().to_owned();
        let offered = self.capabilities.get(&(need.namespace, name)).into_iter().flatten();
        let matching = offered.filter(move |o| filter.as_ref().is_none_or(|f| o.0.satisfies(f)));
        matching.map(|offer| offer.1).take(if is_multiple { usize::MAX } else { 1 })
    }
}

fn capability(clause: &Clause) -> Capability {
    let attribute = |(key, value): &(String, String)| {
        let (name, type_name) = key.split_once(':').unwrap_or((key, ""));
        (name.to_owned(), type_name.to_owned(), value.clone())
    };
    let attributes = clause.attributes.iter().map(attribute).collect();
    Capability { namespace: clause.names[0].clone(), attributes }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn order(manifests: &[String], effective: &[String]) -> Vec<usize> {
        let parsed: Vec<_> =
            manifests.iter().map(|text| Manifest::parse(text.as_bytes())).collect();
        providers_first(&parsed.iter().collect::<Vec<_>>(), effective)
    }

    #[test]
    fn a_cycle_follows_everything_that_any_member_needs() {
        let manifests = [
            "Export-Package: a\nImport-Package: b",
            "Export-Package: b\nImport-Package: a,c;version=\"[1,2)\"",
            "Export-Package: c;version=1\n\
             Require-Capability: s;filter:=\"(k>=9)\";effective:=active",
            "Provide-Capability: s;k:Long=10",
            "Export-Package: c;version=2",
        ]
        .map(String::from);
        assert_eq!(order(&manifests, &[]), [2, 0, 1, 3, 4]);
        assert_eq!(order(&manifests, &["active".into()]), [3, 2, 0, 1, 4]);
    }

    #[test]
    fn a_long_chain_needs_no_stack() {
        let link = |n| format!("Bundle-SymbolicName: b{n}\nRequire-Bundle: b{}", n + 1);
        let manifests: Vec<String> = (0..10_000).map(link).collect();
        assert!(order(&manifests, &[]).into_iter().eq((0..10_000).rev()));
    }
}

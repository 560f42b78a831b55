//! The levels at which features start as they would in Karaf.

use std::collections::BTreeSet;

use crate::fetch::ForeignUrl;
use crate::formats::pax::FRAMEWORK_LEVEL;
use crate::plan::Plan;

const KARAF_BUNDLE_LEVEL: u32 = 80;
const KARAF_FRAMEWORK_LEVEL: u32 = 100;

/// Positions among the plan's bundles.
pub(super) type Bundles = BTreeSet<usize>;

/// What is learnt while features are read, and applied once they all are.
#[derive(Default)]
pub(super) struct Levels {
    /// The highest that any feature names.
    pub highest_named: u32,
    /// The bundles for which nobody has named one.
    pub defaulted: Bundles,
    /// Prerequisites and what has to follow them, innermost first.
    pub rounds: Vec<(Bundles, Bundles)>,
}

impl Levels {
    pub fn apply(self, plan: &mut Plan) {
        if self.highest_named > FRAMEWORK_LEVEL {
            self.defaulted.iter().for_each(|&it| plan.bundles[it].start_level = KARAF_BUNDLE_LEVEL);
            plan.framework.rise_to_at_least(KARAF_FRAMEWORK_LEVEL);
            plan.framework.initial_bundle_level.get_or_insert(KARAF_BUNDLE_LEVEL);
        }
        for (first, then) in &self.rounds {
            put_after(first, &(then - first), plan);
        }
    }
}

/// Raises all of `then` by the same amount, so that their own order holds.
fn put_after(first: &Bundles, then: &Bundles, plan: &mut Plan) {
    let started = first.iter().map(|&it| &plan.bundles[it]).filter(|bundle| bundle.start);
    let Some(top) = started.map(|bundle| bundle.start_level).max() else { return };
    // Within a level the order is the plan's, but a URL is opened before its level begins.
    let lack = |&index: &usize| {
        let bundle = &plan.bundles[index];
        (top + u32::from(ForeignUrl::of(&bundle.source).is_some()))
            .saturating_sub(bundle.start_level)
    };
    let Some(raise) = then.iter().map(lack).max().filter(|raise| *raise > 0) else { return };
    let ceiling = plan.framework.start_level.unwrap_or_default().max(FRAMEWORK_LEVEL);
    for &index in then {
        let was = plan.bundles[index].start_level;
        let level = was.saturating_add(raise).min(i32::MAX.unsigned_abs());
        plan.bundles[index].start_level = level;
        if was <= ceiling {
            plan.framework.rise_to_at_least(level);
        }
    }
}

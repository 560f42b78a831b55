//! The random steps of the model test.

use proptest::bool::weighted;
use proptest::option;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};

use super::application::{Input, Slip};

#[derive(Debug, Clone)]
pub enum Step {
    Launch(Launch),
    SwitchFramework,
    DropRetired,
    Clean,
}

#[derive(Debug, Clone)]
pub struct Launch {
    pub input: Input,
    /// Else it is `check`.
    pub is_run: bool,
    pub keeps_state: bool,
    pub is_strict: bool,
    /// Set if the disk is filled up to so many bytes first.
    pub free_space: Option<u64>,
    /// Another input, and how full the disk is by then.
    pub reload: Option<(Input, Option<u64>)>,
    /// From the creation of the JVM, or from the reload.
    pub kill_after_millis: Option<u64>,
}

/// It begins with a kept deployment of everything.
pub fn sequence(seed: u64) -> Vec<Step> {
    let step = prop_oneof![
        30 => launch().prop_map(Step::Launch),
        5 => Just(Step::SwitchFramework),
        1 => Just(Step::DropRetired),
        1 => Just(Step::Clean),
    ];
    let config = ProptestConfig { rng_seed: RngSeed::Fixed(seed), ..Default::default() };
    let steps = prop::collection::vec(step, 3..7).new_tree(&mut TestRunner::new(config)).unwrap();
    let first = Launch {
        input: Input::complete(),
        is_run: false,
        keeps_state: true,
        is_strict: false,
        free_space: None,
        reload: None,
        kill_after_millis: None,
    };
    [vec![Step::Launch(first)], steps.current()].concat()
}

fn launch() -> impl Strategy<Value = Launch> {
    let free_space = |chance| {
        option::weighted(chance, prop_oneof![0..40u64, 260..320u64].prop_map(|kib| kib << 10))
    };
    let flags = (weighted(0.7), weighted(0.75), weighted(0.3));
    let reload = option::weighted(0.6, (input(), free_space(0.3)));
    (input(), flags, free_space(0.15), reload, option::weighted(0.35, 0..700u64)).prop_map(
        |(input, (is_run, keeps_state, is_strict), free_space, reload, kill_after_millis)| Launch {
            input,
            is_run,
            keeps_state,
            is_strict,
            free_space,
            reload,
            kill_after_millis,
        },
    )
}

fn input() -> impl Strategy<Value = Input> {
    let slip = prop_oneof![
        Just(Slip::EmptyList),
        (0..60usize).prop_map(Slip::TornList),
        Just(Slip::TornJar),
        Just(Slip::Unresolvable),
        Just(Slip::WrongJar),
    ];
    (prop::array::uniform5(weighted(0.7)), 1..4u32, option::weighted(0.35, slip))
        .prop_map(|(listed, major_version_of_a, slip)| Input { listed, major_version_of_a, slip })
}

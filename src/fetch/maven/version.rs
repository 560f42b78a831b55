//! Maven's ordering of versions, and its version ranges.

use std::cmp::Ordering;
use std::ops::{Bound, RangeBounds};

/// Known qualifiers in ascending order; the empty one is a release. Others follow alphabetically.
const QUALIFIERS: [&str; 7] = ["alpha", "beta", "milestone", "rc", "snapshot", "", "sp"];

/// Any text is a version. Two are equal if neither is later, as `1` and `1.0.0` are.
#[derive(Debug, Clone)]
pub(super) struct Version {
    pub text: String,
    items: Vec<Item>,
}

/// The variants are in ascending order.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Item {
    /// The place in [`QUALIFIERS`], and the text.
    Qualifier(usize, String),
    /// A hyphen, or a change between digits and letters.
    Break,
    /// The count of digits and the digits, without leading zeros, so that no number overflows.
    Number(usize, String),
}

impl Item {
    fn new(word: &str, followed_by_digit: bool) -> Self {
        if word.chars().all(|c| c.is_ascii_digit()) {
            let digits = word.trim_start_matches('0');
            return Self::Number(digits.len(), digits.to_owned());
        }
        let word = match word {
            "a" if followed_by_digit => "alpha",
            "b" if followed_by_digit => "beta",
            "m" if followed_by_digit => "milestone",
            "cr" => "rc",
            "ga" | "final" | "release" => "",
            other => other,
        };
        let rank = QUALIFIERS.iter().position(|known| *known == word);
        Self::Qualifier(rank.unwrap_or(QUALIFIERS.len()), word.to_owned())
    }

    /// How a version with this item compares with one that ends before it.
    fn against_nothing(&self) -> Ordering {
        match self {
            Self::Qualifier(..) => self.cmp(&Self::new("final", false)),
            Self::Break => Ordering::Equal,
            Self::Number(digits, _) => digits.cmp(&0),
        }
    }
}

impl Version {
    pub fn new(text: &str) -> Self {
        let mut items = Vec::new();
        let lower_case = text.to_lowercase();
        let mut rest = lower_case.as_str();
        while let Some(end) = rest.find(['.', '-']) {
            push_word(&mut items, &rest[..end], false);
            if rest[end..].starts_with('-') {
                push_break(&mut items);
            }
            rest = &rest[end + 1..];
        }
        push_word(&mut items, rest, true);
        while items.pop_if(|item| item.against_nothing().is_eq()).is_some() {}
        Self { text: text.to_owned(), items }
    }
}

/// Adds the text between two separators, which may be several runs of digits and of letters.
fn push_word(items: &mut Vec<Item>, word: &str, is_last: bool) {
    let mut rest = word;
    loop {
        let is_number = !rest.starts_with(|c: char| !c.is_ascii_digit());
        let run;
        (run, rest) = rest
            .split_at(rest.find(|c: char| c.is_ascii_digit() != is_number).unwrap_or(rest.len()));
        // `1.0.RC1` and `1.0.RC` mean `1.0-RC1` and `1.0-RC`.
        let follows_dot = items.last().is_some_and(|item| *item != Item::Break);
        if !is_number && follows_dot && (is_last || !rest.is_empty()) {
            push_break(items);
        }
        items.push(Item::new(run, !rest.is_empty()));
        if rest.is_empty() {
            return;
        }
        push_break(items);
    }
}

fn push_break(items: &mut Vec<Item>) {
    while items.pop_if(|item| *item != Item::Break && item.against_nothing().is_eq()).is_some() {}
    items.push(Item::Break);
}

impl Ord for Version {
    fn cmp(&self, other: &Self) -> Ordering {
        let compare = |index| match (self.items.get(index), other.items.get(index)) {
            (Some(left), Some(right)) => Item::cmp(left, right),
            (Some(left), None) => left.against_nothing(),
            (None, right) => right.map_or(Ordering::Equal, Item::against_nothing).reverse(),
        };
        let mut orders = (0..self.items.len().max(other.items.len())).map(compare);
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}

impl PartialOrd for Version {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Version {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Version {}

/// A union of intervals, such as `[1.2,2)`, `[1.5]` or `(,1],[1.2,)`.
#[derive(Debug, Clone)]
pub(super) struct Range(Vec<(Bound<Version>, Bound<Version>)>);

impl Range {
    pub fn parse(text: &str) -> Option<Self> {
        let intervals = text.trim().split_inclusive([']', ')']);
        intervals
            .map(|text| interval(text.trim_start().trim_start_matches(',').trim_start()))
            .collect::<Option<_>>()
            .map(Self)
    }

    pub fn contains(&self, version: &Version) -> bool {
        self.0.iter().any(|interval| interval.contains(version))
    }
}

fn interval(text: &str) -> Option<(Bound<Version>, Bound<Version>)> {
    let inner = text.strip_prefix(['[', '('])?.strip_suffix([']', ')'])?;
    let (closed_below, closed_above) = (text.starts_with('['), text.ends_with(']'));
    let (low, high) = match inner.split_once(',') {
        Some((_, high)) if high.contains(',') => return None,
        Some(ends) => ends,
        None if closed_below && closed_above && !inner.trim().is_empty() => (inner, inner),
        None => return None,
    };
    let bound = |text: &str, closed| match text.trim() {
        "" => Bound::Unbounded,
        text if closed => Bound::Included(Version::new(text)),
        text => Bound::Excluded(Version::new(text)),
    };
    Some((bound(low, closed_below), bound(high, closed_above)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn versions_are_ordered_as_maven_orders_them() {
        let ascending = "1-alpha-2 1-a10 1.0.B1 1-m2 1.0.0.RC1 1-cr2 1-SNAPSHOT 1 1-sp 1-abc 1-1 \
                         1.0.1 1.2 1.10 1.99999999999999999999 2.0.0.v2020";
        let versions: Vec<_> = ascending.split(' ').map(Version::new).collect();
        for (index, low) in versions.iter().enumerate() {
            for high in &versions[index + 1..] {
                assert!(low < high, "{} < {}", low.text, high.text);
            }
        }
        for same in ["1.0.0", "1-ga", "1.0.Final", "01"] {
            assert_eq!(Version::new(same), Version::new("1"));
        }
    }

    proptest! {
        #![proptest_config(crate::input::tests::seeded())]

        #[test]
        fn comparison_is_antisymmetric_and_ignores_case(left in "[0-2.abRCé-]{0,12}", right in "\\PC{0,12}") {
            let (version, other) = (Version::new(&left), Version::new(&right));
            prop_assert_eq!(version.cmp(&other), other.cmp(&version).reverse());
            prop_assert_eq!(version, Version::new(&left.to_uppercase()));
        }

        #[test]
        fn a_range_of_numbers_holds_what_lies_between(low in 0..20, high in 0..20, number in 0..20) {
            let range = Range::parse(&format!("[1.{low},1.{high})")).unwrap();
            prop_assert_eq!(range.contains(&Version::new(&format!("1.{number}"))), (low..high).contains(&number));
        }
    }

    #[test]
    fn ranges_may_be_open_exact_or_unions() {
        let matching = |range| {
            let range = Range::parse(range).unwrap();
            let all = ["1", "1.1", "1.2", "2"].into_iter();
            all.filter(|version| range.contains(&Version::new(version))).collect::<Vec<_>>()
        };
        assert_eq!(matching("[1.1, 2)"), ["1.1", "1.2"]);
        assert_eq!(matching("[1.2.0]"), ["1.2"]);
        assert_eq!(matching("(,1], (1.2,)"), ["1", "2"]);
        for invalid in ["[1", "(1)", "[]", "[1,2,3]", "[1,2)x"] {
            assert!(Range::parse(invalid).is_none(), "{invalid}");
        }
    }
}

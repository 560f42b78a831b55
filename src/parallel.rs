//! Doing several things at once, with the results in order.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::{self, Scope, ScopedJoinHandle};

/// Applies `work` to every item on at most `threads` threads, of which the caller's is one.
pub(crate) fn map<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let take_turns = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indices.map_while(|index| Some((index, work(items.get(index)?)))).collect::<Vec<_>>()
    };
    let mut results = thread::scope(|scope| {
        let helpers = (1..threads.min(items.len())).filter_map(|_| spawn(scope, take_turns));
        let helpers: Vec<_> = helpers.collect();
        let mut results = take_turns();
        results.extend(helpers.into_iter().flat_map(finish));
        results
    });
    results.sort_unstable_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Runs both, and at once if that is `worthwhile`.
pub(crate) fn join<A: Send, B>(
    worthwhile: bool,
    first: impl Fn() -> A + Sync,
    second: impl FnOnce() -> B,
) -> (A, B) {
    thread::scope(|scope| {
        let helper = worthwhile.then(|| spawn(scope, &first)).flatten();
        let second = second();
        (helper.map_or_else(&first, finish), second)
    })
}

/// `None` if the system refuses a thread, which only makes the work slower.
fn spawn<'scope, R: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> R + Send + 'scope,
) -> Option<ScopedJoinHandle<'scope, R>> {
    thread::Builder::new().name("osgi-host worker".into()).spawn_scoped(scope, work).ok()
}

fn finish<R>(helper: ScopedJoinHandle<'_, R>) -> R {
    helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

#[cfg(test)]
mod tests {
    #[test]
    fn results_keep_the_order_of_the_items() {
        let items: Vec<usize> = (0..1000).collect();
        for threads in [0, 1, 8] {
            assert_eq!(super::map(&items, threads, |item| *item), items);
        }
    }
}

//! Progress bars for downloads.

use std::io::{IsTerminal, stderr};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use indicatif::{HumanBytes, MultiProgress, ProgressBar, ProgressStyle};

use crate::fetch::{Progress, Transfer};

/// More bars than this would scroll a small terminal, which garbles them.
const MOST_BARS: usize = 8;

/// Bars if they are wanted and someone can see them. Otherwise downloads are logged as plain lines.
pub(crate) fn observer(download_feedback: bool) -> Option<Arc<dyn Progress>> {
    let can_draw =
        stderr().is_terminal() && std::env::var_os("TERM").is_some_and(|name| name != "dumb");
    (download_feedback && can_draw).then(|| Arc::new(Bars::default()) as _)
}

#[derive(Default, Clone)]
struct Bars {
    all: MultiProgress,
    running: Arc<AtomicUsize>,
}

impl Progress for Bars {
    fn start(&self, name: &str, total_bytes: Option<u64>) -> Box<dyn Transfer> {
        let template = match total_bytes {
            Some(_) => "{wide_msg} [{bar:24}] {bytes:>10} / {total_bytes:10}",
            None => "{wide_msg} {spinner} {bytes:>10}",
        };
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::hidden()
            .with_style(style.progress_chars("=> "))
            .with_message(name.to_owned());
        total_bytes.inspect(|total| bar.set_length(*total));
        if self.running.fetch_add(1, Ordering::Relaxed) < MOST_BARS {
            self.all.add(bar.clone()).tick();
        }
        Box::new(Bar { bar, bars: self.clone() })
    }
}

struct Bar {
    bar: ProgressBar,
    bars: Bars,
}

impl Transfer for Bar {
    fn advance(&self, bytes: u64) {
        self.bar.inc(bytes);
    }

    fn complete(&self) {
        let line =
            format!("downloaded {} ({})", self.bar.message(), HumanBytes(self.bar.position()));
        // A terminal that has gone away is no reason to fail a download.
        let _ = self.bars.all.println(line);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
        self.bars.all.remove(&self.bar);
        self.bars.running.fetch_sub(1, Ordering::Relaxed);
    }
}

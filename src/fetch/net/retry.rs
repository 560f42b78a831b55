//! Trying again after a transient fault, for a bounded time.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use url::{Origin, Url};

use super::Network;
use crate::error::Error;
use crate::locks::lock;

const ATTEMPTS: u32 = 4;
/// Each of these costs a whole timeout, so fewer are allowed.
const STALLS: u32 = 2;
const FIRST_PAUSE: Duration = Duration::from_millis(200);
/// The most that a server's `Retry-After` is granted.
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

/// Why an attempt failed, which decides whether there is another.
#[derive(Clone)]
pub(super) enum Failure {
    /// With the pause that the server asked for.
    Transient(Error, Option<Duration>),
    Stalled(Error),
    Lasting(Error),
}

impl Failure {
    pub fn into_error(self) -> Error {
        let (Self::Transient(error, _) | Self::Stalled(error) | Self::Lasting(error)) = self;
        error
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Lasting(error)
    }
}

/// Which servers are down, so that a thousand bundles do not each wait for the same dead one.
#[derive(Default)]
pub(super) struct Health(Mutex<HashMap<Origin, State>>);

enum State {
    Answered(Instant),
    Down { until: Instant, failure: Failure },
}

impl Health {
    pub fn answered(&self, url: &Url) {
        self.servers().insert(url.origin(), State::Answered(Instant::now()));
    }

    fn check(&self, url: &Url) -> Result<(), Failure> {
        match self.servers().get(&url.origin()) {
            Some(State::Down { until, failure }) if Instant::now() < *until => Err(failure.clone()),
            _ => Ok(()),
        }
    }

    /// A server that answered nobody since `began` is left alone for as long again.
    fn gave_up(&self, url: &Url, began: Instant, failure: &Failure) {
        let mut servers = self.servers();
        if !matches!(servers.get(&url.origin()), Some(State::Answered(time)) if *time >= began) {
            let until = Instant::now() + began.elapsed();
            servers.insert(url.origin(), State::Down { until, failure: failure.clone() });
        }
    }

    fn servers(&self) -> MutexGuard<'_, HashMap<Origin, State>> {
        lock(&self.0)
    }
}

impl Network {
    pub(super) fn with_retries<T>(
        &self,
        url: &Url,
        mut attempt: impl FnMut() -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        self.health.check(url)?;
        let began = Instant::now();
        let (mut attempts, mut stalls) = (0, 0);
        loop {
            let failure = match attempt() {
                Ok(value) => return Ok(value),
                Err(failure) => failure,
            };
            let mut pause = FIRST_PAUSE * 2_u32.pow(attempts);
            match failure {
                Failure::Lasting(_) => return Err(failure),
                Failure::Stalled(_) => stalls += 1,
                Failure::Transient(_, asked) => {
                    pause = pause.max(asked.unwrap_or_default().min(LONGEST_PAUSE))
                }
            }
            attempts += 1;
            if attempts == ATTEMPTS || stalls == STALLS {
                self.health.gave_up(url, began, &failure);
                return Err(failure);
            }
            tracing::debug!(
                "trying {} again in {pause:?}: {}",
                super::shown(url),
                failure.into_error()
            );
            std::thread::sleep(pause);
        }
    }
}

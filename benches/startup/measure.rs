//! Timing one process, and comparing interleaved runs of two.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// Times in milliseconds from the exec; memory in MiB.
#[derive(Debug, Clone, Default)]
pub struct Sample {
    pub ready: f64,
    pub exit: f64,
    pub memory: f64,
    pub output: String,
}

pub fn rounds() -> usize {
    std::env::var("ROUNDS").map_or(9, |rounds| rounds.parse().expect("ROUNDS is a number"))
}

/// Runs `command` to its end. It is ready when `await_ready` returns true, or else when it prints
/// the line `READY`.
pub fn time(command: &mut Command, await_ready: impl FnOnce() -> bool) -> Sample {
    // Earlier runs' writes would otherwise be flushed at this one's expense.
    Command::new("sync").status().unwrap();
    let log = tempfile::NamedTempFile::new().unwrap();
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(log.reopen().unwrap());
    // A child's peak starts at this process's own, which is hereby set back to its present size.
    std::fs::write("/proc/self/clear_refs", "5").unwrap();
    let began = Instant::now();
    let millis = || began.elapsed().as_secs_f64() * 1000.0;
    let mut child = command.spawn().unwrap();
    let mut sample = Sample::default();
    if await_ready() {
        sample.ready = millis();
    }
    for line in BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap) {
        if line == "READY" {
            sample.ready = millis();
        }
        sample.output += &(line + "\n");
    }
    sample.memory = peak_memory_at_exit(child);
    sample.exit = millis();
    sample.output += &std::fs::read_to_string(log.path()).unwrap();
    sample
}

/// Sends `request` after every `pause`, until the status is 200.
pub fn await_200(port: u16, request: &str, pause: Duration, limit: Duration) {
    let answers = || -> std::io::Result<bool> {
        let (mut connection, mut status) = (TcpStream::connect(("127.0.0.1", port))?, [0; 12]);
        connection.write_all(request.as_bytes())?;
        connection.read_exact(&mut status).map(|()| status.ends_with(b"200"))
    };
    let deadline = Instant::now() + limit;
    while !answers().unwrap_or(false) {
        assert!(Instant::now() < deadline, "the application on port {port} does not answer");
        std::thread::sleep(pause);
    }
}

/// Of the process, or of its largest child if that is larger.
#[allow(unsafe_code)]
pub fn peak_memory_at_exit(child: Child) -> f64 {
    // SAFETY: all zeros is a valid `rusage`, and `wait4` writes only through the pointer given.
    let usage = unsafe {
        let mut usage = std::mem::zeroed::<libc::rusage>();
        assert!(libc::wait4(child.id() as libc::pid_t, std::ptr::null_mut(), 0, &mut usage) > 0);
        usage
    };
    usage.ru_maxrss as f64 / 1024.0
}

/// [`pairs`], after runs that warm the caches.
pub fn interleave(ours: impl Fn() -> Sample, theirs: impl Fn() -> Sample) -> Vec<(Sample, Sample)> {
    // The launcher writes its class-data archive on the second run.
    let _warm_up = (ours(), ours(), theirs());
    pairs(ours, theirs)
}

/// The order alternates, so that drift favours neither side.
pub fn pairs(ours: impl Fn() -> Sample, theirs: impl Fn() -> Sample) -> Vec<(Sample, Sample)> {
    let pair = |round: usize| match round % 2 {
        0 => (ours(), theirs()),
        _ => {
            let first = theirs();
            (ours(), first)
        }
    };
    (0..rounds()).map(pair).collect()
}

/// Such as `0.55 (0.51-0.60), 412 / 750 ms`.
pub fn compare<T>(samples: &[(T, T)], field: impl Fn(&T) -> f64, unit: &str) -> String {
    let sorted = |value: &dyn Fn(&(T, T)) -> f64| {
        let mut values: Vec<f64> = samples.iter().map(value).collect();
        values.sort_by(f64::total_cmp);
        values
    };
    let ratios = sorted(&|(ours, theirs)| field(ours) / field(theirs));
    let (ours, theirs) = (sorted(&|pair| field(&pair.0)), sorted(&|pair| field(&pair.1)));
    let (middle, last) = (samples.len() / 2, samples.len() - 1);
    format!(
        "**{:.2}** ({:.2}-{:.2}), {:.0} / {:.0} {unit}",
        ratios[middle], ratios[0], ratios[last], ours[middle], theirs[middle]
    )
}

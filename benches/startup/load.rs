//! Requests a second that a server answers 30 s after it was ready.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::measure::await_200;

const TURN: Duration = Duration::from_millis(200);
/// The turns after readiness that count, which are the seconds from 30 to 40.
const COUNTED: std::ops::Range<u32> = 150..200;

/// As the administrator that a new Sling has.
const SLING: &str = "GET /content.json HTTP/1.1\r\nHost: localhost\r\nAuthorization: Basic YWRtaW46YWRtaW4=\r\n\r\n";

pub fn await_sling(port: u16) {
    await_200(port, SLING, Duration::from_millis(50), Duration::from_secs(120));
}

/// Two servers that have just been started, by process and port, take turns at the whole machine,
/// so that both meet the same noise. Each one's time is that of its own turns.
pub fn rates(servers: [(u32, u16); 2]) -> [f64; 2] {
    let pids = servers.map(|(pid, _)| Pid::from_raw(pid as i32).unwrap());
    let signal_all = |signal| pids.iter().for_each(|pid| kill_process(*pid, signal).unwrap());
    let turns = AtomicU32::new(0);
    signal_all(Signal::STOP);
    std::thread::scope(|scope| {
        let turns = &turns;
        let clients = servers.map(|(_, port)| {
            scope.spawn(move || {
                await_sling(port);
                rate(port, turns)
            })
        });
        while clients.iter().any(|client| !client.is_finished()) {
            for pid in pids {
                kill_process(pid, Signal::CONT).unwrap();
                std::thread::sleep(TURN);
                kill_process(pid, Signal::STOP).unwrap();
            }
            turns.fetch_add(1, Ordering::Relaxed);
        }
        signal_all(Signal::CONT);
        let rates = clients.map(|client| client.join());
        if rates.iter().any(Result::is_err) {
            signal_all(Signal::KILL);
        }
        rates.map(Result::unwrap)
    })
}

/// The load begins at once, from one client.
fn rate(port: u16, turns: &AtomicU32) -> f64 {
    let mut connection = BufReader::new(TcpStream::connect(("127.0.0.1", port)).unwrap());
    let (ready, mut count) = (turns.load(Ordering::Relaxed), 0);
    let turn = || turns.load(Ordering::Relaxed) - ready;
    while turn() < COUNTED.end {
        connection.get_mut().write_all(SLING.as_bytes()).unwrap();
        count += u32::from(read_reply(&mut connection) && COUNTED.contains(&turn()));
    }
    f64::from(count) / (TURN * COUNTED.len() as u32).as_secs_f64()
}

/// Whether it is a 200.
fn read_reply(connection: &mut BufReader<TcpStream>) -> bool {
    let head =
        Vec::from_iter(connection.lines().map(Result::unwrap).take_while(|it| !it.is_empty()));
    let length = head.iter().find_map(|line| line.strip_prefix("Content-Length: "));
    match length {
        Some(length) => connection.read_exact(&mut vec![0; length.parse().unwrap()]).unwrap(),
        None => {
            connection.lines().map(Result::unwrap).find(|line| line == "0");
            connection.read_line(&mut String::new()).unwrap();
        }
    }
    head[0].contains(" 200")
}

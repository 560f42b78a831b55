//! A loopback HTTP server that can misbehave, speak TLS and act as a proxy.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;

use base64::Engine;
use rustls::pki_types::PrivatePkcs8KeyDer;
use rustls::{ServerConfig, ServerConnection, StreamOwned};

#[derive(Debug, Clone)]
pub struct Request {
    pub method: String,
    /// A path, or what a proxy is asked for.
    pub target: String,
    headers: HashMap<String, String>,
}

impl Request {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(String::as_str)
    }

    /// The `user:password` in a header.
    pub fn login(&self, header: &str) -> Option<String> {
        let encoded = self.header(header)?.strip_prefix("Basic ")?;
        String::from_utf8(base64::prelude::BASE64_STANDARD.decode(encoded).ok()?).ok()
    }
}

#[derive(Debug, Clone)]
pub enum Reply {
    Full(u16, Vec<(&'static str, String)>, Vec<u8>),
    /// Announces all of the body, sends half and hangs up.
    CutShort(Vec<u8>),
    /// Sends half of the body and waits for the client to go.
    StallInBody(Vec<u8>),
    /// Sends nothing and waits for the client to go.
    Stall,
    /// Connects the client to another server of the test.
    Tunnel(SocketAddr),
}

impl Reply {
    pub fn ok(body: impl Into<Vec<u8>>) -> Self {
        Self::Full(200, vec![], body.into())
    }

    pub fn status(status: u16) -> Self {
        Self::Full(status, vec![], vec![])
    }

    pub fn redirect(location: impl Into<String>) -> Self {
        Self::Full(302, vec![("Location", location.into())], vec![])
    }
}

type Handler = dyn Fn(&Request) -> Option<Reply> + Send + Sync;

#[derive(Default)]
struct State {
    scripts: Mutex<HashMap<String, Vec<Reply>>>,
    requests: Mutex<Vec<Request>>,
    stopped: AtomicBool,
}

pub struct Server {
    pub address: SocketAddr,
    /// The certificate in PEM form, if it speaks TLS.
    pub certificate: Option<String>,
    state: Arc<State>,
}

impl Server {
    /// Answers 404 until it is given something to serve.
    pub fn new() -> Self {
        Self::with(false, |_| None)
    }

    /// `handler` sees each request first; with `None` it leaves it to [`Self::script`].
    pub fn with(
        tls: bool,
        handler: impl Fn(&Request) -> Option<Reply> + Send + Sync + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (certificate, config) = tls.then(self_signed).unzip();
        let server =
            Self { address: listener.local_addr().unwrap(), certificate, state: Arc::default() };
        let (state, handler) = (server.state.clone(), Arc::new(handler));
        thread::spawn(move || {
            for stream in
                listener.incoming().flatten().take_while(|_| !state.stopped.load(Ordering::SeqCst))
            {
                let (state, handler, config) = (state.clone(), handler.clone(), config.clone());
                thread::spawn(move || state.serve(stream, config, &*handler));
            }
        });
        server
    }

    pub fn url(&self, path: &str) -> String {
        format!(
            "http{}://{}{path}",
            if self.certificate.is_some() { "s" } else { "" },
            self.address
        )
    }

    pub fn url_with_login(&self, login: &str, path: &str) -> String {
        self.url(path).replace("://", &format!("://{login}@"))
    }

    pub fn put(&self, path: &str, body: impl Into<Vec<u8>>) -> String {
        self.script(path, [Reply::ok(body)])
    }

    /// Gives the replies in turn, and the last one for ever. Returns the URL.
    pub fn script(&self, path: &str, replies: impl Into<Vec<Reply>>) -> String {
        self.state.scripts.lock().unwrap().insert(path.to_owned(), replies.into());
        self.url(path)
    }

    pub fn requests(&self) -> Vec<Request> {
        self.state.requests.lock().unwrap().clone()
    }

    pub fn hits(&self, target: &str) -> usize {
        self.requests().iter().filter(|request| request.target == target).count()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.state.stopped.store(true, Ordering::SeqCst);
        let _wakes_the_listener = TcpStream::connect(self.address);
    }
}

impl State {
    fn serve(
        &self,
        mut socket: TcpStream,
        tls: Option<Arc<ServerConfig>>,
        handler: &Handler,
    ) -> io::Result<()> {
        if let Some(config) = tls {
            let mut stream = StreamOwned::new(ServerConnection::new(config).unwrap(), socket);
            let reply = self.reply(read_request(&mut stream)?, handler);
            return send(&mut stream, reply);
        }
        match self.reply(read_request(&mut socket)?, handler) {
            Reply::Tunnel(address) => tunnel(socket, address),
            reply => send(&mut socket, reply),
        }
    }

    fn reply(&self, request: Request, handler: &Handler) -> Reply {
        self.requests.lock().unwrap().push(request.clone());
        handler(&request).unwrap_or_else(|| {
            match self.scripts.lock().unwrap().get_mut(&request.target) {
                Some(replies) if replies.len() > 1 => replies.remove(0),
                Some(replies) => replies[0].clone(),
                None => Reply::status(404),
            }
        })
    }
}

fn read_request(stream: &mut impl Read) -> io::Result<Request> {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    let lines: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let mut words =
        lines.first().ok_or(io::ErrorKind::UnexpectedEof)?.split(' ').map(str::to_owned);
    let headers = lines[1..].iter().filter_map(|line| line.split_once(": "));
    Ok(Request {
        method: words.next().unwrap_or_default(),
        target: words.next().unwrap_or_default(),
        headers: headers.map(|(name, value)| (name.to_lowercase(), value.to_owned())).collect(),
    })
}

fn send(stream: &mut (impl Read + Write), reply: Reply) -> io::Result<()> {
    let head = |status, mut headers: Vec<(&str, String)>, length: usize| {
        if !headers.iter().any(|(name, _)| *name == "Content-Length") {
            headers.push(("Content-Length", length.to_string()));
        }
        let lines: Vec<_> =
            headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        format!("HTTP/1.1 {status} -\r\nConnection: close\r\n{}\r\n", lines.concat()).into_bytes()
    };
    let bytes = match &reply {
        Reply::Full(status, headers, body) => {
            [&head(*status, headers.clone(), body.len())[..], body].concat()
        }
        Reply::CutShort(body) | Reply::StallInBody(body) => {
            [&head(200, vec![], body.len())[..], &body[..body.len() / 2]].concat()
        }
        Reply::Stall | Reply::Tunnel(_) => vec![],
    };
    stream.write_all(&bytes)?;
    stream.flush()?;
    if matches!(reply, Reply::Stall | Reply::StallInBody(_)) {
        io::copy(stream, &mut io::sink())?;
    }
    Ok(())
}

fn tunnel(mut client: TcpStream, address: SocketAddr) -> io::Result<()> {
    let mut server = TcpStream::connect(address)?;
    client.write_all(b"HTTP/1.1 200 -\r\n\r\n")?;
    let (mut from_client, mut to_server) = (client.try_clone()?, server.try_clone()?);
    thread::spawn(move || io::copy(&mut from_client, &mut to_server));
    io::copy(&mut server, &mut client).map(drop)
}

fn self_signed() -> (String, Arc<ServerConfig>) {
    let identity = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let key = PrivatePkcs8KeyDer::from(identity.signing_key.serialize_der());
    #[allow(deprecated, reason = "it picks the one provider that is built")]
    let config = ServerConfig::builder().with_no_client_auth();
    let config = config.with_single_cert(vec![identity.cert.der().clone()], key.into()).unwrap();
    (identity.cert.pem(), Arc::new(config))
}

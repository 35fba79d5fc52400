//! A real server on loopback, and a client for it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};

use serde_json::Value;
use ureq::http::{HeaderMap, Request};

pub struct Server {
    pub url: String,
    child: Child,
    log: Arc<Mutex<String>>,
    agent: ureq::Agent,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: String,
}

pub fn encode(text: &str) -> String {
    form_urlencoded::byte_serialize(text.as_bytes()).collect()
}

impl Server {
    pub(super) fn start(mut command: Command, arguments: &[&str]) -> Self {
        command.args(["serve", "--bind", "127.0.0.1:0"]).args(arguments).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map_while(Result::ok);
        let first = lines.next().unwrap_or_default();
        let url = first
            .strip_prefix("Listening on ")
            .and_then(|rest| rest.split(';').next())
            .unwrap_or_else(|| panic!("{first}"));
        let log = Arc::<Mutex<String>>::default();
        let written = Arc::clone(&log);
        std::thread::spawn(move || {
            for line in lines {
                if !line.contains("answered") {
                    eprintln!("server: {line}");
                }
                *written.lock().unwrap() += &format!("{line}\n");
            }
        });
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(None)
            .max_idle_connections(0);
        Self { url: url.to_owned(), child, log, agent: config.build().into() }
    }

    pub fn process(&self) -> u32 {
        self.child.id()
    }

    pub fn wait(&mut self) -> ExitStatus {
        self.child.wait().unwrap()
    }

    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    /// For requests that no well-behaved client sends.
    pub fn connect(&self) -> TcpStream {
        TcpStream::connect(self.url.trim_start_matches("http://")).unwrap()
    }

    /// Starts a query that has no end, and returns once it is running. Dropping the result hangs up.
    pub fn begin_endless_query(&self) -> TcpStream {
        let (mut client, mut start) = (self.connect(), [0; 12]);
        let query = encode("SELECT ?a { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }");
        write!(client, "GET /sparql?query={query} HTTP/1.1\r\nHost: x\r\n\r\n").unwrap();
        client.read_exact(&mut start).unwrap();
        assert_eq!(&start, b"HTTP/1.1 200");
        client
    }

    /// `target` is a path, or an address of this server. Fails if the connection breaks.
    pub fn try_send(
        &self,
        method: &str,
        target: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Result<Reply, ureq::Error> {
        let path = target.strip_prefix(&self.url).unwrap_or(target);
        assert!(path.starts_with('/'), "{target} is not on this server");
        let request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        let request =
            headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let mut response = match body.is_empty() && !matches!(method, "POST" | "PUT" | "PATCH") {
            true => self.agent.run(request.body(())?)?,
            false => self.agent.run(request.body(body)?)?,
        };
        let body = response.body_mut().with_config().limit(u64::MAX).read_to_vec()?;
        Ok(Reply {
            status: response.status().as_u16(),
            headers: response.headers().clone(),
            body: String::from_utf8_lossy(&body).into(),
        })
    }

    pub fn send(&self, method: &str, target: &str, headers: &[(&str, &str)], body: &str) -> Reply {
        self.try_send(method, target, headers, body.as_bytes()).unwrap()
    }

    pub fn get(&self, target: &str, accept: &str) -> Reply {
        self.send("GET", target, &[("accept", accept)], "")
    }

    pub fn query(&self, query: &str, accept: &str) -> Reply {
        self.send(
            "POST",
            "/sparql",
            &[("content-type", "application/sparql-query"), ("accept", accept)],
            query,
        )
    }

    /// The lines of a CSV answer below its header.
    #[track_caller]
    pub fn rows(&self, query: &str) -> Vec<String> {
        self.query(query, "text/csv").expect(200).body.lines().skip(1).map(str::to_owned).collect()
    }
}

/// Someone who calls a server, with a token or without.
pub struct Client<'a> {
    pub server: &'a Server,
    pub authorization: Option<String>,
}

impl<'a> Client<'a> {
    pub fn nobody(server: &'a Server) -> Self {
        Self { server, authorization: None }
    }

    pub fn send_with(
        &self,
        method: &str,
        target: &str,
        headers: &[(&str, &str)],
        body: &str,
    ) -> Reply {
        let own = self.authorization.iter().map(|value| ("authorization", value.as_str()));
        self.server.send(
            method,
            target,
            &own.chain(headers.iter().copied()).collect::<Vec<_>>(),
            body,
        )
    }

    pub fn send(&self, method: &str, target: &str, body: &str) -> Reply {
        self.send_with(method, target, &[], body)
    }

    pub fn get(&self, target: &str) -> Reply {
        self.send("GET", target, "")
    }

    /// Stores a new record, and returns its path below `/records`.
    #[track_caller]
    pub fn create(&self, query: &str, body: &str) -> String {
        let reply = self.send("POST", &format!("/records{query}"), body).expect(201);
        reply.header("location").strip_prefix(&self.server.url).unwrap().to_owned()
    }

    #[track_caller]
    pub fn patch(&self, path: &str, patch: Value) -> Value {
        self.send("PATCH", path, &patch.to_string()).expect(200).json()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

impl Reply {
    #[track_caller]
    pub fn expect(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.body);
        self
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap_or_else(|_| panic!("not JSON: {}", self.body))
    }
}

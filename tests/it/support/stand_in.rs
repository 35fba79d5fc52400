//! A server on loopback that stands in for another service, and keeps what it is asked.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

#[derive(Clone, Debug)]
pub struct Request {
    pub method: String,
    /// The path and the query.
    pub target: String,
    headers: Vec<(String, String)>,
    pub body: String,
}

pub enum Answer {
    /// A status, further lines of the header, and a body.
    Whole(u16, &'static str, String),
    /// The connection ends in the middle of the body.
    Dropped,
}

pub struct StandIn {
    pub url: String,
    requests: Arc<Mutex<Vec<Request>>>,
}

impl Request {
    pub fn header(&self, name: &str) -> &str {
        self.headers
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
            .map_or("", |(_, value)| value)
    }

    pub fn parameter(&self, name: &str) -> Option<String> {
        form_urlencoded::parse(self.target.split_once('?')?.1.as_bytes())
            .find(|(known, _)| known == name)
            .map(|(_, value)| value.into())
    }

    fn read(stream: &TcpStream) -> Option<Self> {
        let mut reader = BufReader::new(stream);
        let lines: Vec<_> = reader
            .by_ref()
            .lines()
            .map_while(Result::ok)
            .take_while(|line| !line.is_empty())
            .collect();
        let mut start = lines.first()?.split(' ').map(str::to_owned);
        let headers = lines
            .iter()
            .filter_map(|line| line.split_once(": "))
            .map(|(name, value)| (name.into(), value.into()))
            .collect();
        let mut request =
            Self { method: start.next()?, target: start.next()?, headers, body: String::new() };
        reader
            .take(request.header("content-length").parse().unwrap_or(0))
            .read_to_string(&mut request.body)
            .ok()?;
        Some(request)
    }
}

impl Answer {
    pub fn ok(body: impl ToString) -> Self {
        Self::Whole(200, "", body.to_string())
    }
}

impl StandIn {
    /// It answers one request at a time.
    pub fn start(mut answer: impl FnMut(&Request) -> Answer + Send + 'static) -> Self {
        Self::listen(move |stream, requests| respond(stream, requests, &mut answer))
    }

    pub fn start_parallel(answer: impl Fn(&Request) -> Answer + Clone + Send + 'static) -> Self {
        Self::listen(move |stream, requests| {
            let (requests, answer) = (Arc::clone(requests), answer.clone());
            std::thread::spawn(move || respond(stream, &requests, answer));
        })
    }

    fn listen(mut take: impl FnMut(TcpStream, &Arc<Mutex<Vec<Request>>>) + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let stand_in = Self {
            url: format!("http://{}", listener.local_addr().unwrap()),
            requests: Arc::default(),
        };
        let requests = Arc::clone(&stand_in.requests);
        std::thread::spawn(move || {
            listener.incoming().flatten().for_each(|it| take(it, &requests))
        });
        stand_in
    }

    pub fn requests(&self) -> Vec<Request> {
        self.requests.lock().unwrap().clone()
    }
}

fn respond(
    mut stream: TcpStream,
    requests: &Mutex<Vec<Request>>,
    answer: impl FnOnce(&Request) -> Answer,
) {
    let Some(request) = Request::read(&stream) else { return };
    let text = match answer(&request) {
        Answer::Whole(status, more, body) => format!(
            "HTTP/1.1 {status} X\r\n{more}Connection: close\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        ),
        Answer::Dropped => "HTTP/1.1 200 OK\r\nContent-Length: 1000\r\n\r\n<half".into(),
    };
    requests.lock().unwrap().push(request);
    stream.write_all(text.as_bytes()).ok();
}

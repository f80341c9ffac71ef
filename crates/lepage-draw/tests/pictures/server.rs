//! The live view, over plain sockets to a server that each test starts.

use lepage::Example;
use lepage_draw::LiveView;
use serde_json::{Value, json};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;
use tempfile::NamedTempFile;

struct Client {
    file: NamedTempFile,
    /// The host and the port.
    address: String,
}

impl Client {
    fn of(problem: &str, choose: impl FnOnce(LiveView) -> LiveView) -> Self {
        let file = NamedTempFile::new().unwrap();
        std::fs::write(&file, problem).unwrap();
        let server = choose(LiveView::new(file.path())).bind().unwrap();
        let address = server.url().trim_start_matches("http://").trim_end_matches('/').to_owned();
        std::thread::spawn(|| server.run());
        Self { file, address }
    }

    /// The status and the body. `head` is the request's line and headers, with `HOST` for the address.
    fn send(&self, head: &str, body: &str) -> (u16, String) {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        let head = head.replace("HOST", &self.address).replace('\n', "\r\n");
        // A server that refuses a request may hang up before all of it has been sent or read.
        let _ = stream.write_all(format!("{head}\r\nConnection: close\r\n\r\n{body}").as_bytes());
        let mut answer = String::new();
        let _ = stream.read_to_string(&mut answer);
        (answer[9..12].parse().unwrap(), answer.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    fn post(&self, headers: &str, body: &str) -> (u16, String) {
        self.send(&format!("POST /solve HTTP/1.1\nHost: HOST\nContent-Type: application/json\n{headers}"), body)
    }

    fn solve(&self, question: Value) -> Value {
        let body = question.to_string();
        let (status, answer) = self.post(&format!("Origin: http://HOST\nContent-Length: {}", body.len()), &body);
        assert_eq!(status, 200);
        serde_json::from_str(&answer).unwrap()
    }
}

fn elastica() -> Client {
    Client::of(Example::named("elastica").unwrap().text, |view| view)
}

fn tip(answer: &Value) -> [f64; 3] {
    serde_json::from_str(answer["shapes"]["summaries"][0]["facts"][0][1].as_str().unwrap()).unwrap()
}

#[test]
fn it_answers_only_its_own_host_and_origin() {
    let client = elastica();
    let port = client.address.strip_prefix("127.0.0.1:").unwrap();
    let status = |headers: &str| client.send(&format!("GET /revision HTTP/1.1\n{headers}"), "").0;
    assert_eq!(status("Host: HOST"), 200);
    assert_eq!(status(&format!("Host: localhost:{port}\nOrigin: http://localhost:{port}")), 200);
    assert_eq!(status("Host: localhost:1\nOrigin: http://localhost:1"), 200);
    assert!(client.send("GET / HTTP/1.1\nHost: other.invalid", "").1.contains("--allow-host other.invalid"));
    let proxied = Client::of(Example::named("elastica").unwrap().text, |view| view.allow_host("own.invalid"));
    assert_eq!(proxied.send("GET / HTTP/1.1\nHost: own.invalid\nOrigin: https://own.invalid", "").0, 200);
    for headers in [
        &format!("Host: other.invalid:{port}"),
        &format!("Host: localhost.other.invalid:{port}"),
        "Host: localhost:other.invalid",
        "Host: HOST\nHost: other.invalid",
        "Accept: */*",
        "Host: HOST\nOrigin: http://other.invalid",
        "Host: HOST\nOrigin: null",
        "Host: HOST\nOrigin: http://127.0.0.1:1",
    ] {
        assert_eq!(status(headers), 403, "{headers}");
    }
}

#[test]
fn it_serves_no_file() {
    let client = elastica();
    let path = client.file.path();
    for target in
        [path.display().to_string(), format!("/{}", path.file_name().unwrap().display()), "/../Cargo.toml".to_owned()]
    {
        assert_eq!(client.send(&format!("GET {target} HTTP/1.1\nHost: HOST"), "").0, 404);
    }
    let (status, page) = client.send("GET / HTTP/1.1\nHost: HOST", "");
    assert!(status == 200 && !page.contains("cantilever"));
    assert_eq!(client.send("HEAD / HTTP/1.1\nHost: HOST", ""), (200, String::new()));
}

#[test]
fn it_limits_and_checks_requests() {
    let client = elastica();
    assert_eq!(client.post("Content-Length: 999999999999", "").0, 413);
    assert_eq!(
        client.post("Transfer-Encoding: chunked", &format!("10001\r\n{}\r\n0\r\n\r\n", " ".repeat(0x10001))).0,
        413
    );
    for (size, status) in [(32_000, 200), (33_000, 431), (70_000, 431)] {
        assert_eq!(client.post(&format!("Content-Length: 2\nCookie: {}", "a".repeat(size)), "{}").0, status);
    }
    assert_eq!(client.post("Content-Length: 3", "[[[").0, 400);
    assert_eq!(
        client.send("POST /solve HTTP/1.1\nHost: HOST\nContent-Type: text/plain\nContent-Length: 2", "{}").0,
        415
    );
    assert!(client.solve(json!({}))["error"].is_null());
}

#[test]
fn a_move_goes_on_from_the_last_shape() {
    // A buckled column, which a small force across it cannot push to the other side.
    let column = "parameters.F = 0.1\nrod = { length = 1, stiffness = [3, 1, 0.8] }\ntip.force = [\"F\", 0, -4]";
    let client = Client::of(column, |view| view);
    let reversed = json!({ "F": { "from": 0.1, "to": -0.01 } });
    assert!(tip(&client.solve(json!({})))[0] > 0.5);
    assert!(tip(&client.solve(json!({ "values": reversed })))[0] > 0.5);
    assert!(tip(&client.solve(json!({ "values": reversed, "afresh": true })))[0] < -0.5);
}

#[test]
fn it_follows_the_file_and_keeps_the_overrides() {
    let problem = "parameters = { F = 1, length = 1 }\nranges.F = [-2, 5]\n\
                   rod = { length = \"length\", stiffness = [1, 1, 1] }\ntip.force = [\"F\", 0, 0]";
    let client = Client::of(problem, |view| view.set("F", "0"));
    let longer = json!({ "values": { "length": { "from": 1, "to": 2 } } });
    let first = client.solve(longer.clone());
    assert_eq!(first["sliders"][0], json!({ "name": "F", "value": 0.0, "range": [-2.0, 5.0] }));
    assert_eq!(tip(&first), [0.0, 0.0, 2.0]);

    std::fs::write(&client.file, problem.replace("stiffness", "stifness")).unwrap();
    let broken = client.solve(longer.clone());
    assert!(broken["error"].as_str().unwrap().starts_with("line 3: "), "{broken}");
    assert!(broken["shapes"].is_null() && broken["revision"] != first["revision"]);
    assert_eq!(broken["sliders"], first["sliders"]);

    std::fs::write(&client.file, problem.replace("length = 1", "length = 3")).unwrap();
    assert_eq!(tip(&client.solve(longer)), [0.0, 0.0, 3.0]);
}

#[test]
fn it_refuses_to_start_on_bad_input() {
    let client = elastica();
    let view = || LiveView::new(client.file.path());
    let taken = client.address.rsplit(':').next().unwrap().parse().unwrap();
    let folder = client.file.path().parent().unwrap();
    for view in [view().port(taken), view().set("G", "1"), view().tolerance(-1.0), LiveView::new(folder)] {
        assert_eq!(view.bind().unwrap_err().kind(), lepage::ErrorKind::BadInput);
    }
}

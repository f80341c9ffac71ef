//! Which requests are answered, and with what. No path is ever looked up on disk.

use super::PATIENCE;
use super::session::{Question, Session};
use http_body_util::{BodyExt, Full, LengthLimitError, Limited};
use hyper::body::{Body, Bytes, Incoming};
use hyper::header::{self, HeaderMap, HeaderValue};
use hyper::{Method, Request, Response, StatusCode};
use serde::Serialize;
use std::sync::Arc;
use tokio::sync::Mutex;

const MOST_BODY_BYTES: usize = 64 << 10;
const JSON: &str = "application/json";

/// A media type and a body, or a refusal.
type Outcome = Result<(&'static str, Bytes), StatusCode>;

pub struct Site {
    pub port: u16,
    page: Bytes,
    session: Arc<Mutex<Session>>,
}

/// Whether a request is addressed to this server by a loopback name, and comes from its own page or from none.
///
/// Another site can make a browser send requests here, but cannot forge their `Origin`. If it points a name of its own
/// at this machine, that name is in `Host`.
fn is_own(headers: &HeaderMap, port: u16) -> bool {
    let mut hosts = headers.get_all(header::HOST).iter();
    let (Some(Ok(host)), None) = (hosts.next().map(HeaderValue::to_str), hosts.next()) else { return false };
    let (name, given_port) = host.split_once(':').unwrap_or((host, "80"));
    (name == "127.0.0.1" || name.eq_ignore_ascii_case("localhost"))
        && given_port == port.to_string()
        && headers.get_all(header::ORIGIN).iter().all(|origin| *origin == format!("http://{host}"))
}

async fn read_question(request: Request<Incoming>) -> Result<Question, StatusCode> {
    // A form on another site cannot send this type.
    let kind = request.headers().get(header::CONTENT_TYPE).and_then(|kind| kind.to_str().ok()?.split(';').next());
    if kind != Some(JSON) {
        return Err(StatusCode::UNSUPPORTED_MEDIA_TYPE);
    }
    if request.body().size_hint().lower() > MOST_BODY_BYTES as u64 {
        return Err(StatusCode::PAYLOAD_TOO_LARGE);
    }
    match tokio::time::timeout(PATIENCE, Limited::new(request.into_body(), MOST_BODY_BYTES).collect()).await {
        Ok(Ok(body)) => serde_json::from_slice(&body.to_bytes()).map_err(|_| StatusCode::BAD_REQUEST),
        Ok(Err(cause)) if cause.is::<LengthLimitError>() => Err(StatusCode::PAYLOAD_TOO_LARGE),
        Ok(Err(_)) => Err(StatusCode::BAD_REQUEST),
        Err(_) => Err(StatusCode::REQUEST_TIMEOUT),
    }
}

impl Site {
    pub fn new(port: u16, page: Vec<u8>, session: Session) -> Self {
        Self { port, page: page.into(), session: Arc::new(Mutex::new(session)) }
    }

    /// Runs a task on the session, in its turn and off the thread that serves connections.
    async fn consult<T: Serialize>(&self, task: impl FnOnce(&mut Session) -> T + Send + 'static) -> Outcome {
        let mut session = Arc::clone(&self.session).lock_owned().await;
        match tokio::task::spawn_blocking(move || serde_json::to_vec(&task(&mut session))).await {
            Ok(Ok(json)) => Ok((JSON, json.into())),
            _ => Err(StatusCode::INTERNAL_SERVER_ERROR),
        }
    }

    async fn route(&self, request: Request<Incoming>) -> Outcome {
        // A target in absolute form names a host too, and no browser sends one to a server.
        if !is_own(request.headers(), self.port) || request.uri().authority().is_some() {
            return Err(StatusCode::FORBIDDEN);
        }
        match (request.method(), request.uri().path()) {
            (&Method::GET, "/") => Ok(("text/html; charset=utf-8", self.page.clone())),
            (&Method::GET, "/revision") => self.consult(Session::refresh).await,
            (&Method::POST, "/solve") => {
                let question = read_question(request).await?;
                self.consult(move |session| session.answer(&question)).await
            }
            _ => Err(StatusCode::NOT_FOUND),
        }
    }

    pub async fn answer(&self, request: Request<Incoming>) -> Response<Full<Bytes>> {
        let (status, (kind, body)) = match self.route(request).await {
            Ok(content) => (StatusCode::OK, content),
            Err(status) => (status, ("text/plain; charset=utf-8", format!("{status}\n").into())),
        };
        let mut response = Response::new(Full::new(body));
        *response.status_mut() = status;
        for (name, value) in [
            ("content-type", kind),
            ("cache-control", "no-store"),
            ("x-content-type-options", "nosniff"),
            ("cross-origin-resource-policy", "same-origin"),
            // The rest of the policy is in the page, where it also holds for a saved copy.
            ("content-security-policy", "frame-ancestors 'none'"),
        ] {
            response.headers_mut().insert(name, HeaderValue::from_static(value));
        }
        response
    }
}

//! What each request is answered with. No path is ever looked up on disk.

use super::PATIENCE;
use super::guard::{Refusal, admit};
use super::messages::{Outcome, Question};
use super::session::Session;
use http_body_util::{BodyExt, Full, LengthLimitError, Limited};
use hyper::body::{Body, Bytes, Incoming};
use hyper::header::{self, HeaderValue};
use hyper::{Method, Request, Response, StatusCode};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::sync::Arc;

const MOST_BODY_BYTES: usize = 64 << 10;
const JSON: &str = "application/json";

/// A media type and a body.
type Content = (&'static str, Bytes);

pub struct Site {
    pub page: Bytes,
    pub hosts: Vec<String>,
    pub session: Arc<Session>,
}

async fn read<T: DeserializeOwned>(request: Request<Incoming>) -> Result<T, Refusal> {
    // A form on another site cannot send this type.
    let kind = request.headers().get(header::CONTENT_TYPE).and_then(|kind| kind.to_str().ok()?.split(';').next());
    let too_large = || Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, "The body takes over 64 kB.");
    let unread = |cause: String| Refusal(StatusCode::BAD_REQUEST, format!("The body cannot be read: {cause}."));
    if kind != Some(JSON) {
        return Err(Refusal(StatusCode::UNSUPPORTED_MEDIA_TYPE, format!("The body must be {JSON}.")));
    } else if request.body().size_hint().lower() > MOST_BODY_BYTES as u64 {
        return Err(too_large());
    }
    match tokio::time::timeout(PATIENCE, Limited::new(request.into_body(), MOST_BODY_BYTES).collect()).await {
        Ok(Ok(body)) => serde_json::from_slice(&body.to_bytes()).map_err(|cause| unread(cause.to_string())),
        Ok(Err(cause)) if cause.is::<LengthLimitError>() => Err(too_large()),
        Ok(Err(cause)) => Err(unread(cause.to_string())),
        Err(_) => Err(Refusal::new(StatusCode::REQUEST_TIMEOUT, "The body has not come in time.")),
    }
}

impl Site {
    /// Runs a task on the session, off the thread that serves connections.
    async fn consult<T: Serialize>(
        &self,
        task: impl FnOnce(&Session) -> T + Send + 'static,
    ) -> Result<Content, Refusal> {
        let session = Arc::clone(&self.session);
        match tokio::task::spawn_blocking(move || serde_json::to_vec(&task(&session))).await {
            Ok(Ok(json)) => Ok((JSON, json.into())),
            _ => Err(Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, "The answer could not be made.")),
        }
    }

    /// If the client hangs up, this is dropped, and its claim with it.
    async fn solve(&self, question: Question) -> Result<Content, Refusal> {
        let tab = self.session.tab(&question.tab);
        let claim = tab.claim();
        let cancelled = Arc::clone(&claim.0);
        self.consult(move |session| session.solve(&tab, &question, &cancelled)).await
    }

    async fn route(&self, request: Request<Incoming>) -> Result<Content, Refusal> {
        admit(&request, &self.hosts)?;
        match (request.method(), request.uri().path()) {
            (&Method::GET | &Method::HEAD, "/") => Ok(("text/html; charset=utf-8", self.page.clone())),
            (&Method::GET | &Method::HEAD, "/revision") => self.consult(|session| session.read().revision).await,
            (&Method::POST, "/solve") => self.solve(read(request).await?).await,
            (&Method::POST, "/open") => {
                let opening = read(request).await?;
                self.consult(move |session| session.open(&opening)).await
            }
            (&Method::POST, "/value") => {
                let typed = read(request).await?;
                self.consult(move |session| Outcome::from(session.value(&typed))).await
            }
            (&Method::POST, "/problem") => {
                let question = read(request).await?;
                self.consult(move |session| Outcome::from(session.problem(&question))).await
            }
            _ => Err(Refusal::new(StatusCode::NOT_FOUND, "This server has only its page, at `/`.")),
        }
    }

    pub async fn answer(&self, request: Request<Incoming>) -> Response<Full<Bytes>> {
        let (status, (kind, body)) = match self.route(request).await {
            Ok(content) => (StatusCode::OK, content),
            Err(Refusal(status, reason)) => {
                (status, ("text/plain; charset=utf-8", format!("{status}\n{reason}\n").into()))
            }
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

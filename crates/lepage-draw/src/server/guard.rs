//! Which requests are refused, and why.

use hyper::header::{self, HeaderValue};
use hyper::{Request, StatusCode};

/// The most that a request's line and headers may take. Cookies of other local servers come with them.
pub const MOST_HEADER_BYTES: usize = 32 << 10;
const LOOPBACK: [&str; 3] = ["127.0.0.1", "localhost", "[::1]"];

/// A status, and its reason in words.
pub struct Refusal(pub StatusCode, pub String);

impl Refusal {
    pub fn new(status: StatusCode, reason: impl Into<String>) -> Self {
        Self(status, reason.into())
    }
}

/// Admits a request that is addressed to this server by a name of its own, and comes from its own page or from none.
///
/// Another site can make a browser send requests here, but cannot forge their `Origin`. If it points a name of its own
/// at this machine, that name is in `Host`. The port there says nothing, since it may be forwarded.
pub fn admit<Body>(request: &Request<Body>, allowed: &[String]) -> Result<(), Refusal> {
    let (headers, forbid) = (request.headers(), |reason: String| Err(Refusal(StatusCode::FORBIDDEN, reason)));
    let lines = headers.iter().map(|(name, value)| name.as_str().len() + value.len() + ": \r\n".len());
    if lines.sum::<usize>() + request.uri().to_string().len() > MOST_HEADER_BYTES {
        let reason = "The headers take over 32 kB. Clear the cookies of this host.";
        return Err(Refusal::new(StatusCode::REQUEST_HEADER_FIELDS_TOO_LARGE, reason));
    }
    let mut hosts = headers.get_all(header::HOST).iter();
    // A target in absolute form names a host too, and no browser sends one to a server.
    let (Some(Ok(host)), None, None) = (hosts.next().map(HeaderValue::to_str), hosts.next(), request.uri().authority())
    else {
        return forbid("A request must name one host, in its `Host` header.".to_owned());
    };
    let name = host.rsplit_once(':').filter(|own| own.1.parse::<u16>().is_ok()).map_or(host, |own| own.0);
    if !LOOPBACK.into_iter().chain(allowed.iter().map(String::as_str)).any(|own| own.eq_ignore_ascii_case(name)) {
        return forbid(format!(
            "This server answers to localhost and 127.0.0.1, on any port, but not to `{name}`, so that no other site can \
             read it. If that name is yours, start `lepage view` with `--allow-host {name}`."
        ));
    }
    let is_own = |origin: &HeaderValue| ["http", "https"].iter().any(|scheme| *origin == format!("{scheme}://{host}"));
    if !headers.get_all(header::ORIGIN).iter().all(is_own) {
        return forbid(format!("The request comes from a page that is not this server's at `{host}`."));
    }
    Ok(())
}

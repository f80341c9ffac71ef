//! The live view: a server on the loopback interface that solves a problem file as a page's sliders move.

mod routes;
mod session;
mod sliders;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use lepage::{Error, Result, Solver};
use routes::Site;
use session::Session;
use std::convert::Infallible;
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::Semaphore;

/// The most that a request's line and headers may take. Cookies of other local servers come with them.
const MOST_HEADER_BYTES: usize = 32 << 10;
const MOST_CONNECTIONS: usize = 64;
/// How long a client may take to send the headers of a request, and then its body.
const PATIENCE: Duration = Duration::from_secs(10);

/// The choices for a live view of a problem file.
///
/// ```no_run
/// let server = lepage_draw::LiveView::new("robot.toml").set("T", "3 N").bind()?;
/// println!("{}", server.url());
/// server.run()?;
/// # Ok::<(), lepage::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LiveView {
    path: PathBuf,
    overrides: Vec<(String, String)>,
    tolerance: f64,
    port: u16,
}

impl LiveView {
    /// A view of the problem in a file, which is read again whenever it changes.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), overrides: Vec::new(), tolerance: Solver::DEFAULT_TOLERANCE, port: 0 }
    }

    /// Overrides a parameter each time that the file is read, as [`Problem::set`](lepage::Problem::set) does.
    pub fn set(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.overrides.push((name.into(), value.into()));
        self
    }

    /// Sets the [tolerance](Solver::set_tolerance) of every solve.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets the port. With 0, the default, the system chooses a free one.
    pub fn port(self, port: u16) -> Self {
        Self { port, ..self }
    }

    /// Reads the file and takes the port, on 127.0.0.1.
    ///
    /// # Errors
    /// Bad input, if the problem or a choice is wrong, or the port is taken. Later errors in the file, and solves that
    /// fail, are shown in the page.
    pub fn bind(self) -> Result<Server> {
        let title = self.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let wanted = self.port;
        let session = Session::open(self)?;
        let refuse = |cause| Error::bad_input(format!("cannot listen on port {wanted}: {cause}"));
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, wanted)).map_err(refuse)?;
        let port = listener.local_addr().map_err(refuse)?.port();
        Ok(Server { listener, site: Arc::new(Site::new(port, crate::page::live(&title)?, session)) })
    }
}

/// A live view that has its port. It answers once it is [run](Self::run).
///
/// It serves its page and the results of solves, and never a file. It refuses requests that name another host or come
/// from another site's page.
pub struct Server {
    listener: TcpListener,
    site: Arc<Site>,
}

impl Server {
    /// The address of the page, such as `http://127.0.0.1:8000/`.
    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/", self.site.port)
    }

    /// Serves until the process ends. It returns only if it cannot start.
    pub fn run(self) -> Result<()> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let served = runtime.and_then(|runtime| runtime.block_on(self.serve()));
        served.map_err(|cause| Error::bad_input(format!("cannot serve the page: {cause}")))
    }

    async fn serve(self) -> std::io::Result<()> {
        self.listener.set_nonblocking(true)?;
        let listener = tokio::net::TcpListener::from_std(self.listener)?;
        let places = Arc::new(Semaphore::new(MOST_CONNECTIONS));
        while let Ok(place) = Arc::clone(&places).acquire_owned().await {
            let Ok((stream, _)) = listener.accept().await else {
                // The client has left already, or the system is short of sockets for now.
                tokio::time::sleep(Duration::from_millis(50)).await;
                continue;
            };
            // Without it, answers are only slower.
            let _ = stream.set_nodelay(true);
            let site = Arc::clone(&self.site);
            let service = service_fn(move |request| {
                let site = Arc::clone(&site);
                async move { Ok::<_, Infallible>(site.answer(request).await) }
            });
            let connection = http1::Builder::new()
                .timer(TokioTimer::new())
                .header_read_timeout(PATIENCE)
                .max_buf_size(MOST_HEADER_BYTES)
                .serve_connection(TokioIo::new(stream), service);
            tokio::spawn(async move {
                // A broken connection concerns only its client.
                let _ = connection.await;
                drop(place);
            });
        }
        Ok(())
    }
}

impl std::fmt::Debug for Server {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Server").field("url", &self.url()).finish_non_exhaustive()
    }
}

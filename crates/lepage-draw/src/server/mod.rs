//! The live view: a server that solves a problem file as a page's sliders move.

mod file;
mod guard;
mod messages;
mod rod;
mod routes;
mod session;
mod sliders;
mod tab;
mod way;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use lepage::{Error, Result, Solver};
use routes::Site;
use session::Session;
use std::convert::Infallible;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use tokio::sync::Semaphore;

const MOST_CONNECTIONS: usize = 64;
/// How long a client may take to send the headers of a request, and then its body.
const PATIENCE: Duration = Duration::from_secs(10);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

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
    address: SocketAddr,
    hosts: Vec<String>,
}

impl LiveView {
    /// A view of the problem in a file, which is read again whenever it changes.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let (tolerance, address) = (Solver::DEFAULT_TOLERANCE, (Ipv4Addr::LOCALHOST, 0).into());
        Self { path: path.into(), overrides: Vec::new(), tolerance, address, hosts: Vec::new() }
    }

    /// Overrides a parameter as [`Problem::set`](lepage::Problem::set) does, until the file gives it a new value.
    pub fn set(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.overrides.push((name.into(), value.into()));
        self
    }

    /// Sets the [tolerance](Solver::set_tolerance) of every solve.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets the port. With 0, the default, the system chooses a free one.
    pub fn port(mut self, port: u16) -> Self {
        self.address.set_port(port);
        self
    }

    /// Listens on this address, in place of 127.0.0.1. Anyone who can reach it can use the page.
    pub fn listen(mut self, address: IpAddr) -> Self {
        self.address.set_ip(address);
        self
    }

    /// Also answers to this name, beside those of the loopback interface.
    pub fn allow_host(mut self, name: impl Into<String>) -> Self {
        self.hosts.push(name.into());
        self
    }

    /// Reads the file and takes the port.
    ///
    /// # Errors
    /// Bad input, if the problem or a choice is wrong, or the port is taken. Later errors in the file, and solves that
    /// fail, are shown in the page.
    pub fn bind(self) -> Result<Server> {
        let title = self.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let (wanted, mut hosts) = (self.address, self.hosts.clone());
        let session = Arc::new(Session::new(file::File::open(self)?));
        let refuse =
            |cause| Error::bad_input(format!("cannot listen on port {} of {}: {cause}", wanted.port(), wanted.ip()));
        let listener = TcpListener::bind(wanted).map_err(refuse)?;
        let mut address = listener.local_addr().map_err(refuse)?;
        if address.ip().is_unspecified() {
            address.set_ip(if address.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() });
        }
        hosts.extend(address.to_string().rsplit_once(':').map(|own| own.0.to_owned()));
        Ok(Server {
            listener,
            address,
            site: Arc::new(Site { page: crate::page::live(&title)?.into(), hosts, session }),
        })
    }
}

/// A live view that has its port. It answers once it is [run](Self::run).
///
/// It serves its page and the results of solves, and never a file. It refuses requests that name another host or come
/// from another site's page.
pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
    site: Arc<Site>,
}

impl Server {
    /// The address of the page, such as `http://127.0.0.1:8000/`.
    pub fn url(&self) -> String {
        format!("http://{}/", self.address)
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
                // With room for the guard to say why it refuses.
                .max_buf_size(4 * guard::MOST_HEADER_BYTES)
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

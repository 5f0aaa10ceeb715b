//! A link between clients and a server on loopback, which counts round trips and can be slow.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use url::Url;

/// It takes no more connections once it is dropped.
pub struct Relay {
    url: Url,
    round_trips: Arc<AtomicU64>,
    is_closed: Arc<AtomicBool>,
}

impl Relay {
    /// Leads to the database at `url`. Each round trip takes `delay` longer.
    pub fn to(url: &str, delay: Duration) -> Result<Self> {
        let mut url: Url = url.parse()?;
        let server = url.socket_addrs(|| Some(5432))?;
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        url.set_host(Some("127.0.0.1"))?;
        let port = listener.local_addr()?.port();
        (url.set_port(Some(port)).ok()).context("the URL takes no port")?;

        let relay = Self {
            url,
            round_trips: Arc::default(),
            is_closed: Arc::default(),
        };
        let (round_trips, is_closed) = (relay.round_trips.clone(), relay.is_closed.clone());
        thread::spawn(move || {
            let clients = listener.incoming().flatten();
            for client in clients.take_while(|_| !is_closed.load(SeqCst)) {
                // A client that is not joined sees its connection close.
                let server = TcpStream::connect(&*server);
                drop(server.and_then(|it| join(client, it, delay, round_trips.clone())));
            }
        });
        Ok(relay)
    }

    /// Where to connect.
    pub fn url(&self) -> &str {
        self.url.as_str()
    }

    /// How often a client has sent something after the server last did.
    pub fn round_trips(&self) -> u64 {
        self.round_trips.load(SeqCst)
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.is_closed.store(true, SeqCst);
        // Wakes the listener.
        drop(TcpStream::connect((
            Ipv4Addr::LOCALHOST,
            self.url.port().unwrap_or_default(),
        )));
    }
}

fn join(
    client: TcpStream,
    server: TcpStream,
    delay: Duration,
    round_trips: Arc<AtomicU64>,
) -> std::io::Result<()> {
    client.set_nodelay(true)?;
    server.set_nodelay(true)?;
    let was_answered = Arc::new(AtomicBool::new(true));
    let answers = was_answered.clone();
    let on_answer = move || answers.store(true, SeqCst);
    pass(
        server.try_clone()?,
        client.try_clone()?,
        Duration::ZERO,
        on_answer,
    );
    pass(client, server, delay, move || {
        round_trips.fetch_add(was_answered.swap(false, SeqCst).into(), SeqCst);
    });
    Ok(())
}

/// Copies one way. A slow link still takes new bytes while earlier ones are on their way.
fn pass(
    mut from: TcpStream,
    mut to: TcpStream,
    delay: Duration,
    on_bytes: impl Fn() + Send + 'static,
) {
    let (sender, on_their_way) = mpsc::channel::<(Instant, Vec<u8>)>();
    thread::spawn(move || {
        let mut buffer = vec![0; 1 << 16];
        while let Ok(length @ 1..) = from.read(&mut buffer) {
            on_bytes();
            drop(sender.send((Instant::now() + delay, buffer[..length].to_vec())));
        }
    });
    thread::spawn(move || {
        for (due, bytes) in on_their_way {
            thread::sleep(due.saturating_duration_since(Instant::now()));
            if to.write_all(&bytes).is_err() {
                break;
            }
        }
        drop(to.shutdown(Shutdown::Both));
    });
}

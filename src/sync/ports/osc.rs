//! Open Sound Control over UDP.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs, UdpSocket};
use std::time::Duration;

use rosc::{OscMessage, OscPacket, OscType};

use super::Addresses;
use super::courier::Outlet;
use crate::sync::{Grid, Osc, Span};
use crate::time::{Bpm, Signature};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum News {
    Tempo(Bpm),
    ReaperTempo(Bpm),
    /// The position in the bar, from 1.
    Beat(i32),
    Bar(i32, Signature),
    /// The lock state in a word, and whether receivers are playing.
    State(&'static str, bool),
}

const AT_REST: News = News::State("idle", false);

/// Turns spans into news, on the audio thread. The tempo and the state go out when they change,
/// and again on each downbeat because a datagram may be lost.
#[derive(Debug, Default)]
pub(super) struct Newscast {
    beats: Grid,
    tempo: Option<News>,
    state: Option<News>,
}

impl Newscast {
    pub fn play(
        &mut self,
        span: &Span,
        preset: Osc,
        lock: &'static str,
        mut send: impl FnMut(i64, News),
    ) {
        let running = span.running().line;
        let (tempo, state) = match preset {
            Osc::Off => (None, None),
            // REAPER's project would lurch with every guess made before Start.
            Osc::Reaper => (running.map(|line| News::ReaperTempo(line.bpm)), None),
            Osc::Barline => (
                span.line.map(|line| News::Tempo(line.bpm)),
                Some(News::State(lock, running.is_some())),
            ),
        };
        let mut beats = self.beats.beats(span).peekable();
        let downbeat = beats.peek().is_some_and(|beat| beat.index == 0);
        for (sent, news) in [(&mut self.state, state), (&mut self.tempo, tempo)] {
            if let Some(news) = news.filter(|news| downbeat || *sent != Some(*news)) {
                send(span.start, news);
            }
            *sent = news;
        }
        for beat in beats {
            let Some(line) = span.line.filter(|_| preset == Osc::Barline) else {
                continue;
            };
            if beat.index == 0 {
                send(beat.sample, News::Bar(line.bar as i32, line.signature));
            }
            send(beat.sample, News::Beat(beat.index as i32 + 1));
        }
    }
}

pub(super) struct OscSocket {
    socket: UdpSocket,
    target: SocketAddr,
    /// Whether the last state sent was anything but rest.
    active: bool,
}

impl OscSocket {
    pub fn open(addresses: &Addresses) -> Result<Self, String> {
        let host = addresses.osc_host.trim();
        let target = (host, addresses.osc_port)
            .to_socket_addrs()
            .ok()
            .and_then(|found| found.min_by_key(SocketAddr::is_ipv6))
            .ok_or_else(|| format!("\"{host}\" is not an address or the name of a computer."))?;
        let local: IpAddr = match target.ip() {
            loopback if loopback.is_loopback() => loopback,
            IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
            IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
        };
        let socket = UdpSocket::bind((local, 0))
            .map_err(|error| format!("No socket could be opened: {error}."))?;
        Ok(Self {
            socket,
            target,
            active: false,
        })
    }
}

impl Outlet for OscSocket {
    type Message = News;

    fn send(&mut self, news: News, _late: Duration) -> Result<(), String> {
        let tempo = |bpm: Bpm| vec![OscType::Float(bpm.get() as f32)];
        let (address, args) = match news {
            News::Tempo(bpm) => ("/barline/tempo", tempo(bpm)),
            News::ReaperTempo(bpm) => ("/tempo/raw", tempo(bpm)),
            News::Beat(position) => ("/barline/beat", vec![OscType::Int(position)]),
            News::Bar(number, signature) => {
                let numbers = [
                    number,
                    signature.numerator() as i32,
                    signature.denominator() as i32,
                ];
                ("/barline/bar", numbers.map(OscType::Int).to_vec())
            }
            News::State(lock, running) => {
                self.active = news != AT_REST;
                (
                    "/barline/state",
                    vec![lock.into(), OscType::Int(running.into())],
                )
            }
        };
        let packet = OscPacket::Message(OscMessage {
            addr: address.into(),
            args,
        });
        let bytes = rosc::encoder::encode(&packet).map_err(|error| error.to_string())?;
        match self.socket.send_to(&bytes, self.target) {
            Ok(_) => Ok(()),
            Err(error) => Err(format!("Nothing can be sent to {}: {error}.", self.target)),
        }
    }

    fn silence(&mut self) {
        if self.active {
            // A socket that has failed has nobody left to tell.
            let _ = self.send(AT_REST, Duration::ZERO);
        }
    }

    fn check(&mut self) -> Result<String, String> {
        Ok(self.target.to_string())
    }
}

//! The system's MIDI outputs: ALSA, CoreMIDI or WinMM.

use midir::{MidiOutput, MidiOutputConnection, MidiOutputPort};

use super::MidiPort;
use super::jack_port::JackPort;
use super::receiver::{Cable, Receiver};

struct SystemPort {
    connection: MidiOutputConnection,
    name: String,
    /// For a device: a second client, to see whether the port is still there.
    device: Option<(MidiOutput, MidiOutputPort)>,
}

pub(super) fn open(port: &MidiPort) -> Result<Receiver, String> {
    match port {
        MidiPort::Virtual => open_virtual().map(Receiver::new),
        MidiPort::Jack => JackPort::open().map(Receiver::new),
        MidiPort::Device(name) => open_device(name).map(Receiver::new),
    }
}

/// The names of the outputs that can be opened.
pub(super) fn names() -> Result<Vec<String>, String> {
    let system = system()?;
    let ports = system.ports();
    Ok(ports
        .iter()
        .filter_map(|port| name_of(&system, port))
        .collect())
}

fn system() -> Result<MidiOutput, String> {
    const NO_SYSTEM: &str = "This computer has no MIDI system to open a port on";
    // ALSA would print a complaint of its own at each try.
    if cfg!(target_os = "linux") && !std::path::Path::new("/dev/snd/seq").exists() {
        return Err(format!("{NO_SYSTEM}: /dev/snd/seq is missing."));
    }
    MidiOutput::new("Barline").map_err(|error| format!("{NO_SYSTEM}: {error}."))
}

fn name_of(system: &MidiOutput, port: &MidiOutputPort) -> Option<String> {
    let name = system.port_name(port).ok()?;
    Some(without_address(&name).to_owned())
}

/// ALSA ends a name with numbers such as `24:0`, which change when the device is plugged in again.
fn without_address(name: &str) -> &str {
    let is_address = |word: &str| {
        word.split_once(':').is_some_and(|(client, port)| {
            client.parse::<u8>().is_ok() && port.parse::<u8>().is_ok()
        })
    };
    match name.rsplit_once(' ') {
        Some((name, last)) if is_address(last) => name,
        _ => name,
    }
}

#[cfg(unix)]
fn open_virtual() -> Result<SystemPort, String> {
    use midir::os::unix::VirtualOutput;
    let name = MidiPort::OWN_NAME;
    let connection = system()?
        .create_virtual(name)
        .map_err(|error| format!("The port \"{name}\" could not be made: {error}."))?;
    Ok(SystemPort {
        connection,
        name: name.into(),
        device: None,
    })
}

#[cfg(not(unix))]
fn open_virtual() -> Result<SystemPort, String> {
    Err("This system has no virtual MIDI ports. Choose a device, or a loopback port such as loopMIDI's.".into())
}

/// Whether a device's name has a part that the user typed, in any case.
pub(crate) fn is_called(name: &str, part: &str) -> bool {
    name.to_lowercase().contains(&part.to_lowercase())
}

fn open_device(name: &str) -> Result<SystemPort, String> {
    let watcher = system()?;
    let find = |fits: &dyn Fn(String) -> bool| {
        (watcher.ports().into_iter()).find(|port| name_of(&watcher, port).is_some_and(fits))
    };
    let port = find(&|found| found == name)
        .or_else(|| find(&|found| is_called(&found, name)))
        .ok_or_else(|| unplugged(name))?;
    let connection = system()?
        .connect(&port, MidiPort::OWN_NAME)
        .map_err(|error| format!("\"{name}\" could not be opened: {error}."))?;
    Ok(SystemPort {
        connection,
        name: name.into(),
        device: Some((watcher, port)),
    })
}

fn unplugged(name: &str) -> String {
    format!("\"{name}\" is not connected. The clock goes on when it is back.")
}

impl Cable for SystemPort {
    fn write(&mut self, bytes: &[u8]) -> Result<(), String> {
        let sent = self.connection.send(bytes);
        sent.map_err(|error| format!("\"{}\" takes no MIDI: {error}.", self.name))
    }

    fn check(&mut self) -> Result<String, String> {
        match &self.device {
            Some((watcher, port)) if !watcher.ports().contains(port) => Err(unplugged(&self.name)),
            _ => Ok(self.name.clone()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_device_keeps_its_name_when_plugged_in_again() {
        assert_eq!(
            without_address("TR-8:TR-8 MIDI 1 24:0"),
            without_address("TR-8:TR-8 MIDI 1 28:0")
        );
        assert_eq!(without_address("IAC Driver Bus 1"), "IAC Driver Bus 1");
    }
}

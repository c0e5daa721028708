//! The editor's way to a plugin, whose controls are the host's parameters.

use std::sync::{Arc, Mutex, MutexGuard};

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::PluginApi;

use super::state::State;
use crate::editor::{Desk, Wrapper};
use crate::engine::{Controls, Gesture, Remote, Snapshot};
use crate::mutex::lock;
use crate::sync::{Addresses, RouteReport};

pub(super) struct PluginDesk {
    pub state: Arc<State>,
    remote: Remote,
    /// The way to the host, once a window has been opened.
    host: Mutex<Option<GuiContext>>,
}

impl PluginDesk {
    pub fn new(state: Arc<State>, remote: Remote) -> Self {
        Self {
            state,
            remote,
            host: Mutex::default(),
        }
    }

    pub fn host(&self) -> MutexGuard<'_, Option<GuiContext>> {
        lock(&self.host)
    }
}

impl Desk for PluginDesk {
    fn snapshot(&self) -> Snapshot {
        self.remote.snapshot()
    }

    fn controls(&self) -> Controls {
        self.state.params.controls()
    }

    fn set_controls(&self, controls: Controls) {
        // The host may call back into the plugin, so the lock is not held meanwhile.
        let Some(host) = self.host().clone() else {
            return;
        };
        for (param, value) in self.state.params.changes(&controls) {
            // SAFETY: the parameter is this plugin's own, and `state` keeps it alive.
            unsafe {
                host.raw_begin_set_parameter(param);
                host.raw_set_parameter_normalized(param, value);
                host.raw_end_set_parameter(param);
            }
        }
    }

    fn gesture(&self, gesture: Gesture) {
        self.remote.gesture(gesture);
    }

    fn routes(&self) -> RouteReport {
        self.state.ports.report()
    }

    fn addresses(&self) -> Addresses {
        self.state.ports.addresses()
    }

    fn set_addresses(&self, addresses: Addresses) {
        self.state.ports.set_addresses(addresses);
    }

    fn wrapper(&self) -> Wrapper {
        match self.host().as_ref().map(GuiContext::plugin_api) {
            Some(PluginApi::Vst3) => Wrapper::Vst3,
            _ => Wrapper::Clap,
        }
    }
}

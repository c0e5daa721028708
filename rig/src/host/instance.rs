//! A plugin on the host's main thread.

use std::ffi::CString;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, ThreadId};

use anyhow::{Context, Result, anyhow};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;

use super::{Input, Player};

/// The host's types, for clack.
pub struct Host;

/// What the plugin has asked of the host.
pub struct Requests {
    main_thread: ThreadId,
    callback: AtomicBool,
    /// The size that the editor last asked for.
    pub size: Mutex<Option<GuiSize>>,
}

impl HostHandlers for Host {
    type Shared<'a> = Requests;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Requests) {
        builder.register::<HostGui>().register::<HostThreadCheck>();
    }
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {}

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.callback.store(true, Ordering::SeqCst);
    }
}

impl HostThreadCheckImpl for Requests {
    fn is_main_thread(&self) -> bool {
        thread::current().id() == self.main_thread
    }

    /// Any thread may hold the player.
    fn is_audio_thread(&self) -> bool {
        true
    }
}

impl HostGuiImpl for Requests {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self
            .size
            .lock()
            .map_err(|_| HostError::Message("a thread panicked"))? = Some(size);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _was_destroyed: bool) {}
}

/// A loaded plugin. Drop its [`Player`] first.
pub struct Instance {
    /// For extensions that have no method here.
    pub plugin: PluginInstance<Host>,
    /// The channels of each port, and whether there is a sidechain.
    layout: (usize, bool),
}

impl Instance {
    /// Makes the first plugin of a `.clap` file.
    pub fn load(path: &Path) -> Result<Self> {
        // SAFETY: loading runs the file's code, and the caller names a plugin that it has built.
        let entry = unsafe { PluginEntry::load(path) };
        Self::of(&entry.with_context(|| format!("{} is not a CLAP plugin", path.display()))?)
    }

    /// Makes the first plugin of an entry.
    pub fn of(entry: &PluginEntry) -> Result<Self> {
        let factory = entry.get_plugin_factory().context("no plugin factory")?;
        let id = factory
            .plugin_descriptors()
            .next()
            .and_then(|plugin| plugin.id())
            .context("no plugin")?;
        let requests = Requests {
            main_thread: thread::current().id(),
            callback: AtomicBool::new(false),
            size: Mutex::default(),
        };
        let host = HostInfo::new("Barline's rig", "Barline", "", env!("CARGO_PKG_VERSION"))?;
        let plugin = PluginInstance::new(|()| requests, |_| (), entry, id, &host)?;
        Ok(Self {
            plugin,
            layout: (2, false),
        })
    }

    /// One of the plugin's extensions.
    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> Result<E> {
        let extension = self.plugin.plugin_shared_handle().get_extension();
        extension.with_context(|| format!("the plugin lacks {}", std::any::type_name::<E>()))
    }

    /// Gives the plugin the main thread, if it has asked for it.
    pub fn pump(&mut self) {
        if self
            .plugin
            .access_shared_handler(|asked| asked.callback.swap(false, Ordering::SeqCst))
        {
            self.plugin.call_on_main_thread_callback();
        }
    }

    /// Each parameter's name, id and greatest value. The least is 0.
    pub fn parameters(&mut self) -> Result<Vec<(String, ClapId, f64)>> {
        let params: PluginParams = self.extension()?;
        let plugin = self.plugin.plugin_handle();
        let mut buffer = ParamInfoBuffer::new();
        (0..params.count(&plugin))
            .map(|index| {
                let info = params
                    .get_info(&plugin, index, &mut buffer)
                    .context("a parameter is missing")?;
                Ok((
                    String::from_utf8_lossy(info.name).into_owned(),
                    info.id,
                    info.max_value,
                ))
            })
            .collect()
    }

    /// The event that sets a parameter to what a user would type.
    pub fn change(&mut self, name: &str, text: &str) -> Result<Input> {
        let id = self.id(name)?;
        let params: PluginParams = self.extension()?;
        let value = params.text_to_value(&self.plugin.plugin_handle(), id, &CString::new(text)?);
        Ok(Input::Parameter(
            id,
            value.with_context(|| format!("{name} cannot be {text}"))?,
        ))
    }

    /// Sets a parameter while the plugin is not active.
    pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let mut events = EventBuffer::new();
        self.change(name, text)?.push_to(&mut events, 0);
        let params: PluginParams = self.extension()?;
        let mut plugin = self
            .plugin
            .inactive_plugin_handle()
            .context("the plugin is active")?;
        params.flush(&mut plugin, &events.as_input(), &mut OutputEvents::void());
        self.pump();
        Ok(())
    }

    /// A parameter's value as the plugin shows it.
    pub fn get(&mut self, name: &str) -> Result<String> {
        let id = self.id(name)?;
        let params: PluginParams = self.extension()?;
        let plugin = self.plugin.plugin_handle();
        let value = params.get_value(&plugin, id).context("no value")?;
        Ok(
            String::from_utf8_lossy(params.value_to_text(&plugin, id, value, &mut [0; 128])?)
                .into_owned(),
        )
    }

    /// The plugin's state.
    pub fn save(&mut self) -> Result<Vec<u8>> {
        let mut state = Vec::new();
        self.extension::<PluginState>()?
            .save(&self.plugin.plugin_handle(), &mut state)?;
        Ok(state)
    }

    /// Loads a state, also while a player runs on another thread.
    pub fn restore(&mut self, mut state: &[u8]) -> Result<()> {
        self.extension::<PluginState>()?
            .load(&self.plugin.plugin_handle(), &mut state)?;
        self.pump();
        Ok(())
    }

    /// Says whether the next activation is a render.
    pub fn set_offline(&mut self, offline: bool) -> Result<()> {
        let mode = if offline {
            RenderMode::Offline
        } else {
            RenderMode::Realtime
        };
        Ok(self
            .extension::<PluginRender>()?
            .set(&self.plugin.plugin_handle(), mode)?)
    }

    /// Chooses the ports, while the plugin is not active.
    pub fn select_layout(&mut self, channels: usize, sidechain: bool) -> Result<()> {
        let configs: PluginAudioPortsConfig = self.extension()?;
        let plugin = self.plugin.plugin_handle();
        let mut buffer = AudioPortsConfigBuffer::new();
        let id = (0..configs.count(&plugin)).find_map(|index| {
            let config = configs.get(&plugin, index, &mut buffer)?;
            let fits = config.main_input?.channel_count as usize == channels
                && (config.input_port_count == 2) == sidechain;
            fits.then_some(config.id)
        });
        configs.select(&plugin, id.context("no such layout")?)?;
        self.layout = (channels, sidechain);
        Ok(())
    }

    /// Readies the plugin for blocks of up to [`Player::LONGEST_BLOCK`] samples.
    pub fn activate(&mut self, sample_rate: f64) -> Result<Player> {
        let configuration = PluginAudioConfiguration {
            sample_rate,
            min_frames_count: 1,
            max_frames_count: Player::LONGEST_BLOCK as u32,
        };
        let stopped = self.plugin.activate(|_, ()| (), configuration)?;
        let processor = stopped
            .start_processing()
            .map_err(|error| anyhow!("{error}"))?;
        Ok(Player::new(processor, sample_rate, self.layout))
    }

    /// Ends what [`Self::activate`] began.
    pub fn deactivate(&mut self, player: Player) {
        self.plugin.deactivate(player.stop());
    }

    fn id(&mut self, name: &str) -> Result<ClapId> {
        let found = self
            .parameters()?
            .into_iter()
            .find(|parameter| parameter.0 == name);
        Ok(found
            .with_context(|| format!("no parameter is called {name}"))?
            .1)
    }
}

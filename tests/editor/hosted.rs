//! The built CLAP's editor, embedded in the screen's root window.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use rig::band::Band;
use rig::host::{Instance, bundle};

use crate::screen::{on_a_screen, size_of, until, window_at, xdotool};

const HERTZ: f64 = 22_050.0;
const BLOCK: usize = 256;
const CYCLES: usize = 50;

fn root() -> u64 {
    window_at(1279, 799)
}

/// Opens the editor, and returns its window once that is on the screen.
fn open(instance: &mut Instance) -> u64 {
    let (gui, root): (PluginGui, _) = (instance.extension().unwrap(), root());
    let plugin = instance.plugin.plugin_handle();
    gui.create(
        &plugin,
        GuiConfiguration {
            api_type: GuiApiType::X11,
            is_floating: false,
        },
    )
    .unwrap();
    // SAFETY: the root window lasts as long as the server, which outlives this process.
    unsafe { gui.set_parent(&plugin, Window::from_x11_handle(root)) }.unwrap();
    gui.show(&plugin).unwrap();
    until("the editor is shown", || {
        instance.pump();
        window_at(400, 200) != root
    });
    window_at(400, 200)
}

fn close(instance: &mut Instance) {
    instance
        .extension::<PluginGui>()
        .unwrap()
        .destroy(&instance.plugin.plugin_handle());
}

/// Clicks one of the sources, which lie along the foot of the live view, until the host has it.
fn choose_source(instance: &mut Instance, name: &str, (x, window_height): (u32, u32)) {
    let mut player = instance.activate(HERTZ).unwrap();
    until("the click sets the parameter", || {
        xdotool(&format!("mousemove {x} {} click 1", window_height - 54));
        player.play(&[0.0; BLOCK], &[0.0; BLOCK], BLOCK).unwrap();
        instance.pump();
        instance.get("Source").unwrap() == name
    });
    instance.deactivate(player);
}

#[test]
fn the_editor_takes_clicks_resizes_and_keeps_its_size_in_the_state() {
    on_a_screen(|| {
        let mut instance = Instance::load(bundle::clap()).unwrap();
        let window = open(&mut instance);
        assert_eq!(size_of(window), Some((1040, 640)));
        choose_source(&mut instance, "Manual", (160, 640));

        let (gui, size): (PluginGui, _) = (
            instance.extension().unwrap(),
            GuiSize {
                width: 1200,
                height: 740,
            },
        );
        let plugin = instance.plugin.plugin_handle();
        assert!(gui.can_resize(&plugin));
        assert_eq!(
            gui.adjust_size(
                &plugin,
                GuiSize {
                    width: 10,
                    height: 10
                }
            ),
            Some(GuiSize {
                width: 900,
                height: 540
            })
        );
        gui.set_size(&plugin, size).unwrap();
        until("the window has grown", || {
            size_of(window) == Some((1200, 740))
        });
        choose_source(&mut instance, "Map", (105, 740));
        let state = instance.save().unwrap();
        close(&mut instance);
        drop(instance);

        let mut reloaded = Instance::load(bundle::clap()).unwrap();
        reloaded.restore(&state).unwrap();
        let window = open(&mut reloaded);
        assert_eq!(size_of(window), Some((1200, 740)));
        assert_eq!(
            reloaded
                .extension::<PluginGui>()
                .unwrap()
                .get_size(&reloaded.plugin.plugin_handle()),
            Some(size)
        );
        close(&mut reloaded);
    });
}

#[test]
fn dragging_the_corner_asks_the_host_for_a_larger_window() {
    on_a_screen(|| {
        let mut instance = Instance::load(bundle::clap()).unwrap();
        let window = open(&mut instance);
        until("the window has grown", || {
            xdotool(
                "mousemove 1034 634 sleep 0.2 mousedown 1 sleep 0.2 mousemove 1050 650 sleep 0.2 mousemove 1134 694 sleep 0.2 mouseup 1",
            );
            instance.pump();
            size_of(window) != Some((1040, 640))
        });
        until("the host has been asked for that size", || {
            instance.pump();
            let asked = instance
                .plugin
                .access_shared_handler(|asked| *asked.size.lock().unwrap());
            asked.map(|size| (size.width.into(), size.height.into())) == size_of(window)
        });
        let (width, height) = size_of(window).unwrap();
        assert!(width > 1040 && height > 640, "{width} by {height}");
        close(&mut instance);
    });
}

#[test]
fn opening_and_closing_fifty_times_leaves_the_clock_as_it_was() {
    on_a_screen(|| {
        let audio = Band::ramp(112.0, 124.0, 56).render(HERTZ).samples;
        let mut unwatched = Instance::load(bundle::clap()).unwrap();
        let mut player = unwatched.activate(HERTZ).unwrap();
        let expected = player.play(&audio, &audio, BLOCK).unwrap().events;
        unwatched.deactivate(player);
        assert!(
            expected
                .iter()
                .filter(|event| event.bytes[0] == 0xf8)
                .count()
                > 24 * 32,
            "the clock must run"
        );

        let mut instance = Instance::load(bundle::clap()).unwrap();
        let mut player = instance.activate(HERTZ).unwrap();
        let (mut sent, mut threads) = (Vec::new(), Vec::new());
        for cycle in 0..CYCLES {
            let part = &audio[audio.len() * cycle / CYCLES..audio.len() * (cycle + 1) / CYCLES];
            let closed = AtomicBool::new(false);
            thread::scope(|scope| {
                // At about the speed of the music, until there is nothing left to disturb it.
                scope.spawn(|| {
                    for block in part.chunks(BLOCK) {
                        sent.extend(player.play(block, block, BLOCK).unwrap().events);
                        if !closed.load(Ordering::Relaxed) {
                            thread::sleep(Duration::from_millis(12));
                        }
                    }
                });
                open(&mut instance);
                close(&mut instance);
                closed.store(true, Ordering::Relaxed);
            });
            threads.push(thread_count());
        }
        assert_eq!(sent, expected);
        until("the editor's threads have ended", || {
            thread_count() <= threads[0]
        });
        instance.deactivate(player);
    });
}

fn thread_count() -> usize {
    std::fs::read_dir("/proc/self/task").unwrap().count()
}

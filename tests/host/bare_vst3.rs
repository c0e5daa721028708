//! The least of a VST3 host, for what vst3-host will not do: give no transport, loop, refuse
//! events, add a sidechain, and load a state while another thread processes.

use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_void};
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::mem::zeroed;
use std::ptr::null_mut;

use rig::host::{Event, Player, Transport, bundle, real_time};
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_ as Flags;
use vst3::Steinberg::Vst::{
    self, AudioBusBuffers, AudioBusBuffers__type0, Event_::EventTypes_, IAudioProcessor,
    IAudioProcessorTrait, IComponent, IComponentTrait, IEventList, IEventListTrait, ProcessContext,
    ProcessData, ProcessSetup,
};
use vst3::Steinberg::{
    IBStream, IBStreamTrait, IPluginBaseTrait, IPluginFactory, IPluginFactoryTrait, kResultFalse,
    kResultOk, tresult,
};
use vst3::{Class, ComPtr, ComWrapper, Interface};

use crate::midi::{NOTE_OFF, NOTE_ON};

/// The plugin on the main thread.
pub struct Component(ComPtr<IComponent>);

/// The plugin on the audio thread. Its fields are as the [`Player`]'s.
pub struct Processor {
    pub transport: Option<Transport>,
    pub room: usize,
    pub events: Vec<Event>,
    processor: ComPtr<IAudioProcessor>,
    rate: f64,
    layout: (usize, bool),
    now: u64,
}

impl Component {
    pub fn load() -> Self {
        let library = bundle::vst3().join(format!(
            "Contents/{}-linux/Barline.so",
            std::env::consts::ARCH
        ));
        let path = CString::new(library.into_os_string().into_encoded_bytes()).unwrap();
        // SAFETY: the library is our own VST3, which is never unloaded, and these are its entry points.
        unsafe {
            let library = libc::dlopen(path.as_ptr(), libc::RTLD_NOW);
            assert!(!library.is_null());
            let factory: extern "system" fn() -> *mut IPluginFactory =
                std::mem::transmute(libc::dlsym(library, c"GetPluginFactory".as_ptr()));
            let (factory, mut class, mut made) =
                (ComPtr::from_raw(factory()).unwrap(), zeroed(), null_mut());
            factory.getClassInfo(0, &mut class);
            factory.createInstance(
                class.cid.as_ptr(),
                IComponent::IID.as_ptr().cast(),
                &mut made,
            );
            let component = ComPtr::<IComponent>::from_raw(made.cast()).unwrap();
            assert_eq!(component.initialize(null_mut()), kResultOk);
            Self(component)
        }
    }

    pub fn save(&self) -> Vec<u8> {
        let stream = ComWrapper::new(Stream::default());
        // SAFETY: the stream outlives the call.
        assert_eq!(
            unsafe { self.0.getState(stream.as_com_ref().unwrap().as_ptr()) },
            kResultOk
        );
        stream.0.take().into_inner()
    }

    pub fn restore(&self, state: &[u8]) {
        let stream = ComWrapper::new(Stream(Cursor::new(state.to_vec()).into()));
        // SAFETY: the stream outlives the call.
        assert_eq!(
            unsafe { self.0.setState(stream.as_com_ref().unwrap().as_ptr()) },
            kResultOk
        );
    }

    /// Ends any earlier activation.
    pub fn activate(&self, rate: f64, channels: usize, sidechain: bool) -> Processor {
        let processor = self.0.cast::<IAudioProcessor>().unwrap();
        let mut speakers = [[Vst::SpeakerArr::kMono, Vst::SpeakerArr::kStereo][channels - 1]; 2];
        let speakers = speakers.as_mut_ptr();
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: Player::LONGEST_BLOCK as i32,
            sampleRate: rate,
        };
        // SAFETY: the pointers are to as many values as the calls are told of.
        let results = unsafe {
            [
                processor.setProcessing(0),
                self.0.setActive(0),
                processor.setBusArrangements(speakers, 1 + i32::from(sidechain), speakers, 1),
                processor.setupProcessing(&mut setup),
                self.0.setActive(1),
                processor.setProcessing(1),
            ]
        };
        assert_eq!(results, [kResultOk; 6]);
        Processor {
            transport: None,
            room: usize::MAX,
            events: Vec::new(),
            processor,
            rate,
            layout: (channels, sidechain),
            now: 0,
        }
    }
}

impl Processor {
    pub fn reset(&mut self) {
        // SAFETY: VST3 allows this call on the audio thread of an active plugin.
        real_time::during(true, || {
            [0, 1].map(|on| unsafe { self.processor.setProcessing(on) })
        });
    }

    /// Plays one block, and gives the left output.
    pub fn play(&mut self, main: &[f32], side: &[f32]) -> Vec<f32> {
        let ((channels, sidechain), frames) = (self.layout, main.len());
        let mut audio =
            [main, side, &vec![f32::NAN; frames]].map(|bus| vec![bus.to_vec(); channels]);
        let mut pointers = audio
            .each_mut()
            .map(|bus| bus.iter_mut().map(Vec::as_mut_ptr).collect::<Vec<_>>());
        let mut buses = pointers.each_mut().map(|bus| AudioBusBuffers {
            numChannels: channels as i32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 {
                channelBuffers32: bus.as_mut_ptr(),
            },
        });
        let (inputs, outputs) = buses.split_at_mut(2);
        let mut context = self
            .transport
            .map(|transport| context(&transport, self.rate));
        let queue = ComWrapper::new(Queue {
            now: self.now,
            room: self.room.into(),
            events: RefCell::default(),
        });
        let mut data = ProcessData {
            numSamples: frames as i32,
            numInputs: 1 + i32::from(sidechain),
            numOutputs: 1,
            inputs: inputs.as_mut_ptr(),
            outputs: outputs.as_mut_ptr(),
            outputEvents: queue.as_com_ref().unwrap().as_ptr(),
            processContext: context.as_mut().map_or(null_mut(), std::ptr::from_mut),
            // SAFETY: zero means real time and 32 bits, and the other lists may be null.
            ..unsafe { zeroed() }
        };
        // SAFETY: all that `data` points to outlives the call.
        assert_eq!(
            real_time::during(true, || unsafe { self.processor.process(&mut data) }),
            kResultOk
        );
        self.now += frames as u64;
        self.events.extend(queue.events.take());
        if let Some(transport) = &mut self.transport {
            transport.advance(frames as f64 / self.rate);
        }
        audio[2].swap_remove(0)
    }
}

fn context(transport: &Transport, rate: f64) -> ProcessContext {
    let (start, end) = transport.cycle.unwrap_or_default();
    let playing = if transport.playing {
        Flags::kPlaying
    } else {
        0
    };
    let looping = transport
        .cycle
        .map_or(0, |_| Flags::kCycleActive | Flags::kCycleValid);
    ProcessContext {
        state: playing
            | looping
            | Flags::kTempoValid
            | Flags::kTimeSigValid
            | Flags::kProjectTimeMusicValid,
        sampleRate: rate,
        projectTimeSamples: (transport.seconds * rate).round() as i64,
        projectTimeMusic: transport.quarters,
        cycleStartMusic: transport.quarters_at(start),
        cycleEndMusic: transport.quarters_at(end),
        tempo: transport.bpm,
        timeSigNumerator: transport.signature.0.into(),
        timeSigDenominator: transport.signature.1.into(),
        // SAFETY: the rest are numbers.
        ..unsafe { zeroed() }
    }
}

struct Queue {
    now: u64,
    room: Cell<usize>,
    events: RefCell<Vec<Event>>,
}

impl Class for Queue {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for Queue {
    unsafe fn getEventCount(&self) -> i32 {
        0
    }

    unsafe fn getEvent(&self, _: i32, _: *mut Vst::Event) -> tresult {
        kResultFalse
    }

    unsafe fn addEvent(&self, event: *mut Vst::Event) -> tresult {
        let Some(room) = self.room.get().checked_sub(1) else {
            return kResultFalse;
        };
        self.room.set(room);
        // SAFETY: the plugin passes an event, whose type says which member it holds.
        let (offset, bytes) = unsafe {
            let (event, data) = (*event, (*event).__field0);
            let bytes = match event.r#type.into() {
                EventTypes_::kNoteOnEvent => [
                    NOTE_ON,
                    data.noteOn.pitch as u8,
                    (data.noteOn.velocity * 127.0).round() as u8,
                ],
                EventTypes_::kNoteOffEvent => [NOTE_OFF, data.noteOff.pitch as u8, 0],
                EventTypes_::kLegacyMIDICCOutEvent => [
                    0xB0,
                    data.midiCCOut.controlNumber,
                    data.midiCCOut.value as u8,
                ],
                _ => [0xF0, 0, 0],
            };
            (event.sampleOffset, bytes)
        };
        let sample = self.now + offset as u64;
        real_time::during(false, || {
            self.events.borrow_mut().push(Event { sample, bytes })
        });
        kResultOk
    }
}

#[derive(Default)]
struct Stream(RefCell<Cursor<Vec<u8>>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

// SAFETY: in each call, the plugin passes a buffer of `size` bytes, and a place for the result or null.
impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, size: i32, count: *mut i32) -> tresult {
        unsafe {
            answer(
                count,
                self.0
                    .borrow_mut()
                    .read(std::slice::from_raw_parts_mut(buffer.cast(), size as usize))
                    .unwrap() as i32,
            )
        }
    }

    unsafe fn write(&self, buffer: *mut c_void, size: i32, count: *mut i32) -> tresult {
        unsafe {
            answer(
                count,
                self.0
                    .borrow_mut()
                    .write(std::slice::from_raw_parts(buffer.cast(), size as usize))
                    .unwrap() as i32,
            )
        }
    }

    unsafe fn seek(&self, by: i64, from: i32, position: *mut i64) -> tresult {
        let target = [
            SeekFrom::Start(by as u64),
            SeekFrom::Current(by),
            SeekFrom::End(by),
        ][from as usize];
        unsafe { answer(position, self.0.borrow_mut().seek(target).unwrap() as i64) }
    }

    unsafe fn tell(&self, position: *mut i64) -> tresult {
        unsafe { answer(position, self.0.borrow().position() as i64) }
    }
}

/// # Safety
/// `place` must be null or valid.
unsafe fn answer<T>(place: *mut T, value: T) -> tresult {
    // SAFETY: the caller's promise.
    if let Some(place) = unsafe { place.as_mut() } {
        *place = value;
    }
    kResultOk
}

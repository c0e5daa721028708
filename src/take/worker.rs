//! The worker thread, and what it shares with the handles.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::contents::Contents;
use super::recorder::Recorder;
use super::reel::Reel;
use super::{Snapshot, analysis};
use crate::follow::whole::Direction;
use crate::follow::{Audition, Settings};
use crate::mutex::lock;
use crate::time::Seconds;

/// How often the engine's queue is read, since the audio thread cannot wake anyone. It sets how
/// smoothly the waveform grows, and how fast an offline render may run.
const POLL: Duration = Duration::from_millis(40);

/// The locks are taken in the order of the fields. Only the first is ever held for long.
/// Every change is worked out first and stored last, so a panic leaves nothing half done.
#[derive(Default)]
pub(super) struct Shared {
    recorder: Mutex<Recorder>,
    reel: Mutex<Reel>,
    snapshot: Mutex<Arc<Snapshot>>,
}

impl Shared {
    pub fn recorder(&self) -> MutexGuard<'_, Recorder> {
        lock(&self.recorder)
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        Arc::clone(&lock(&self.snapshot))
    }

    pub fn look<T>(&self, look: impl FnOnce(&Reel) -> T) -> T {
        look(&lock(&self.reel))
    }

    /// Changes the reel and publishes the result.
    pub fn change<T>(&self, change: impl FnOnce(&mut Reel) -> T) -> T {
        let mut reel = lock(&self.reel);
        let outcome = change(&mut reel);
        let snapshot = Arc::new(reel.snapshot());
        *lock(&self.snapshot) = snapshot;
        outcome
    }

    pub fn notify(&self, notice: String) {
        self.change(|reel| reel.notice = Some(notice));
    }

    pub fn restore(&self, contents: Contents, locked: bool) {
        let mut recorder = self.recorder();
        recorder.abandon();
        self.change(|reel| reel.restore(contents, locked));
    }
}

pub(super) enum Job {
    /// There is now an engine to poll.
    Listen,
    Infer(Seconds, Direction),
    Analyse(Audition, Settings),
    /// Dropping the sender tells its receiver that the jobs before are done.
    Report(Sender<()>),
    Stop,
}

pub(super) struct Worker {
    jobs: Sender<Job>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    pub fn start(shared: Arc<Shared>) -> Self {
        let (jobs, inbox) = mpsc::channel();
        let for_thread = Arc::clone(&shared);
        let thread = thread::Builder::new()
            .name("barline-take".into())
            .spawn(move || work(&for_thread, &inbox));
        let thread = thread
            .inspect_err(|error| shared.notify(format!("Nothing can be recorded: {error}.")))
            .ok();
        Self { jobs, thread }
    }

    /// Returns whether the worker is there to get it.
    pub fn send(&self, job: Job) -> bool {
        self.jobs.send(job).is_ok()
    }

    /// Sends a job that the user waits for.
    pub fn begin(&self, shared: &Shared, job: Job) {
        let name = if matches!(job, Job::Infer(..)) {
            "Inferring"
        } else {
            "Finding the bars"
        };
        shared.change(|reel| reel.jobs.extend(self.send(job).then_some(name)));
    }

    pub fn wait(&self) {
        let (report, done) = mpsc::channel();
        self.send(Job::Report(report));
        while done.recv().is_ok() {}
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.send(Job::Stop);
        // A panic there has been printed already, and must not reach the host from here.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn work(shared: &Shared, jobs: &Receiver<Job>) {
    let mut patience = Duration::MAX;
    loop {
        match jobs.recv_timeout(patience) {
            Ok(Job::Listen) | Err(RecvTimeoutError::Timeout) => {
                // The short sleep lets a handle have the recorder while a backlog is worked off.
                patience = if shared.recorder().advance(shared) {
                    Duration::from_micros(100)
                } else {
                    POLL
                };
            }
            Ok(Job::Infer(bar, direction)) => infer(shared, bar, direction),
            Ok(Job::Analyse(heard, settings)) => analyse(shared, &heard, &settings),
            Ok(Job::Report(report)) => drop(report),
            Ok(Job::Stop) | Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}

fn infer(shared: &Shared, bar: Seconds, direction: Direction) {
    // Holding the recorder keeps the take from being cleared, placed or loaded meanwhile.
    let mut recorder = shared.recorder();
    recorder.finish(shared);
    let inferred = analysis::infer(&shared.look(|reel| reel.shown().clone()), bar, direction);
    shared.change(|reel| {
        reel.jobs.remove(0);
        if let Err(refusal) =
            inferred.and_then(|heard| reel.revise(|contents| analysis::adopt(contents, &heard)))
        {
            reel.notice = Some(format!("Nothing was inferred: {refusal}."));
        }
    });
}

fn analyse(shared: &Shared, heard: &Audition, settings: &Settings) {
    let contents = analysis::whole(heard, settings);
    let mut recorder = shared.recorder();
    recorder.abandon();
    shared.change(|reel| {
        reel.jobs.remove(0);
        if reel.locked {
            reel.notice = Some("The analysis was not kept, because the map is locked.".into());
            return;
        }
        let pulseless = contents.map.is_empty();
        reel.restore(contents, false);
        reel.notice =
            pulseless.then(|| "No pulse was found. Tap one bar, then infer from it.".into());
    });
}

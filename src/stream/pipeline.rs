//! Codes blocks on several threads and delivers them in order.
//!
//! Every thread does the same: it takes a block, codes it, and delivers whatever is next in line.
//! With no thread set aside for reading or writing, a block mostly stays in one core's cache from
//! input to output. A thread that finishes out of turn leaves its result and, if a buffer is
//! free, takes another block.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError, TryLockError};
use std::thread::{self, Scope};

use crate::error::{Error, Result};

/// Less content than this is coded sooner than a thread starts.
const CONTENT_PER_THREAD: u64 = 128 << 10;
/// How often a thread looks again before it sleeps: for about as long as a block takes to read.
/// Waking can take longer than decoding one.
const PATIENCE: usize = 1000;

/// A block that is ready to be coded.
pub(super) struct Job<T> {
    pub task: T,
    pub content_size: usize,
    /// Another block is likely to follow.
    pub has_successor: bool,
}

/// The memory of a pipeline, kept from run to run: a `W` for each thread, and output buffers.
#[derive(Default)]
pub(super) struct Pool<W, B> {
    workers: Vec<W>,
    buffers: Vec<B>,
    /// Whether an idle buffer is freed, as the caller keeps one of its own in its place.
    pub is_frugal: bool,
}

impl<W: Default + Send, B: Default + Send> Pool<W, B> {
    /// A thread's state, for work outside the pipeline.
    pub fn worker(&mut self) -> &mut W {
        if self.workers.is_empty() {
            self.workers.push(W::default());
        }
        &mut self.workers[0]
    }

    /// Frees what more than so many `threads` have left.
    pub fn shrink_to(&mut self, threads: usize) {
        self.workers.truncate(threads);
        self.buffers.truncate(2 * threads - 1);
    }

    /// Calls `take` until it gives `None`, `code` on each job, and `deliver` on each result in
    /// the order of taking. It stops at the first error in that order, whatever the threads.
    pub fn run<T, R: Send>(
        &mut self,
        threads: usize,
        take: impl FnMut(&mut W) -> Result<Option<Job<T>>> + Send,
        code: impl Fn(&mut W, T, &mut B) -> Result<R> + Sync,
        deliver: impl FnMut(R, &mut B) -> Result<()> + Send,
    ) -> Result<()> {
        let pipeline = Pipeline {
            threads,
            intake: Mutex::new(Intake { take, taken: 0, content: 0, threads: 1, is_over: false }),
            code,
            deliver: Mutex::new(deliver),
            line: Mutex::new(Line {
                pool: self,
                free_places: 1,
                waiting: BTreeMap::new(),
                delivered: 0,
                is_stopped: false,
                error: None,
            }),
            place_freed: Condvar::new(),
        };
        thread::scope(|scope| pipeline.work(scope));
        lock(&pipeline.line).error.take().map_or(Ok(()), Err)
    }
}

struct Intake<Take> {
    take: Take,
    taken: u64,
    content: u64,
    threads: usize,
    is_over: bool,
}

/// The blocks between taking and delivery.
struct Line<'a, W, B, R> {
    pool: &'a mut Pool<W, B>,
    free_places: usize,
    waiting: BTreeMap<u64, (Result<R>, B)>,
    delivered: u64,
    is_stopped: bool,
    error: Option<Error>,
}

struct Pipeline<'a, W, B, R, Take, Code, Deliver> {
    threads: usize,
    intake: Mutex<Intake<Take>>,
    code: Code,
    deliver: Mutex<Deliver>,
    line: Mutex<Line<'a, W, B, R>>,
    place_freed: Condvar,
}

impl<W, B, T, R, Take, Code, Deliver> Pipeline<'_, W, B, R, Take, Code, Deliver>
where
    W: Default + Send,
    B: Default + Send,
    R: Send,
    Take: FnMut(&mut W) -> Result<Option<Job<T>>> + Send,
    Code: Fn(&mut W, T, &mut B) -> Result<R> + Sync,
    Deliver: FnMut(R, &mut B) -> Result<()> + Send,
{
    fn work<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        // A block that a panic drops is never delivered, so the others must not wait for it.
        let _guard = OnPanic(|| self.stop(None));
        let mut worker = lock(&self.line).pool.workers.pop().unwrap_or_default();
        while let Some(mut buffer) = self.wait_for_place() {
            let Some((number, task)) = self.take(&mut worker, scope) else {
                self.free_place(&mut lock(&self.line), buffer);
                break;
            };
            let result = task.and_then(|task| (self.code)(&mut worker, task, &mut buffer));
            self.hand_in(number, result, buffer);
        }
        lock(&self.line).pool.workers.push(worker);
    }

    fn wait_for_place(&self) -> Option<B> {
        let is_full = |line: &mut Line<W, B, R>| line.free_places == 0 && !line.is_stopped;
        linger_while(|| is_full(&mut lock(&self.line)));
        let mut line = self.place_freed.wait_while(lock(&self.line), is_full).ok()?;
        if line.is_stopped {
            return None;
        }
        line.free_places -= 1;
        let buffer = line.pool.buffers.pop().unwrap_or_default();
        if line.pool.is_frugal {
            line.pool.buffers.clear();
        }
        Some(buffer)
    }

    fn free_place(&self, line: &mut Line<W, B, R>, buffer: B) {
        line.pool.buffers.push(buffer);
        line.free_places += 1;
        self.place_freed.notify_one();
    }

    /// The next task and its number. Starts a thread if there seems to be work for one.
    fn take<'scope>(
        &'scope self,
        worker: &mut W,
        scope: &'scope Scope<'scope, '_>,
    ) -> Option<(u64, Result<T>)> {
        linger_while(|| matches!(self.intake.try_lock(), Err(TryLockError::WouldBlock)));
        let mut intake = self.intake.lock().ok().filter(|intake| !intake.is_over)?;
        let job = (intake.take)(worker);
        intake.is_over = !matches!(job, Ok(Some(_)));
        let job = job.transpose()?;
        let mut is_hiring = false;
        if let Ok(job) = &job {
            intake.content += job.content_size as u64;
            is_hiring = job.has_successor
                && intake.threads < self.threads
                && intake.content >= intake.threads as u64 * CONTENT_PER_THREAD;
            if is_hiring {
                intake.threads += 1;
                // A spare place lets a thread run ahead of a slow block.
                lock(&self.line).free_places += 2;
            }
        }
        let number = intake.taken;
        intake.taken += 1;
        drop(intake);
        if is_hiring {
            // If the system has no thread to give, those that are running do the work.
            let _ = thread::Builder::new().spawn_scoped(scope, || self.work(scope));
            // One that starts on this core would otherwise wait for a whole time slice.
            thread::yield_now();
        }
        Some((number, job.map(|job| job.task)))
    }

    /// Leaves a result in the line, and delivers all that are due.
    fn hand_in(&self, number: u64, result: Result<R>, buffer: B) {
        let mut line = lock(&self.line);
        line.waiting.insert(number, (result, buffer));
        loop {
            let due = line.delivered;
            let Some((result, mut buffer)) = line.waiting.remove(&due) else { return };
            // No other thread finds a result due until this one is counted.
            drop(line);
            if let Err(error) = result.and_then(|result| lock(&self.deliver)(result, &mut buffer)) {
                return self.stop(Some(error));
            }
            line = lock(&self.line);
            line.delivered += 1;
            self.free_place(&mut line, buffer);
        }
    }

    fn stop(&self, error: Option<Error>) {
        let mut line = lock(&self.line);
        line.is_stopped = true;
        line.error = error;
        self.place_freed.notify_all();
    }
}

fn linger_while(must_wait: impl Fn() -> bool) {
    (0..PATIENCE).take_while(|_| must_wait()).for_each(|_| thread::yield_now());
}

/// The scope passes a panic on to the caller, so poison needs no handling of its own.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct OnPanic<F: Fn()>(F);

impl<F: Fn()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0();
        }
    }
}

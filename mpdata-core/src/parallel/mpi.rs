//! The link between ranks, over MPI.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};

use mpi::Threading;
use mpi::attribute::CommAttribute;
use mpi::datatype::{Partition, PartitionMut};
use mpi::request::WaitGuard;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{
    AnyCommunicator, Communicator, CommunicatorCollectives, Destination, Root, Source,
};

use super::ranks::{Link, MAX_PART, Message, Ranks, ThreadSupport};

/// The exit code of a Rust program that panicked.
const PANIC_EXIT_CODE: i32 = 101;

impl Ranks {
    /// The ranks of `communicator`. It is duplicated, so the model's messages meet no others.
    pub fn of(communicator: &impl Communicator) -> Self {
        let level = mpi::environment::threading_support();
        let may_call = if level >= Threading::Serialized { || true } else { is_main_thread };
        let support = ThreadSupport { threads: level >= Threading::Funneled, may_call };
        let (rank, size) = (communicator.rank() as usize, communicator.size() as usize);
        if size == 1 {
            return Self::new(None, support);
        }
        static WATCH: Once = Once::new();
        WATCH.call_once(|| SimpleCommunicator::self_comm().set_attr(AbortOnPanic));
        let handle = Mutex::new(Handle(std::mem::ManuallyDrop::new(communicator.duplicate())));
        Self::new(Some(Arc::new(Mpi { _abort: AbortOnPanic, handle, rank, size })), support)
    }
}

#[allow(unsafe_code)]
fn is_main_thread() -> bool {
    let mut is_main = 1;
    if !mpi::environment::is_finalized() {
        // SAFETY: MPI is running, any thread may ask this, and the pointer is valid.
        unsafe { mpi::ffi::MPI_Is_thread_main(&raw mut is_main) };
    }
    is_main != 0
}

fn abort() -> ! {
    SimpleCommunicator::world().abort(PANIC_EXIT_CODE)
}

/// Ends the job if a panic drops it, since the other ranks would wait for this one for ever.
///
/// Each model holds one. Another is an attribute of `MPI_COMM_SELF`, which MPI drops first when it
/// shuts down, so a panic is also seen after the last model is gone. Unlike a panic hook, this
/// leaves alone the panics that a program catches.
#[derive(Clone)]
struct AbortOnPanic;

impl CommAttribute for AbortOnPanic {}

impl Drop for AbortOnPanic {
    fn drop(&mut self) {
        if std::thread::panicking() && !mpi::environment::is_finalized() {
            abort();
        }
    }
}

struct Handle(std::mem::ManuallyDrop<SimpleCommunicator>);

// SAFETY: a communicator handle is valid on any thread of the process, and the mutex around it
// keeps calls apart. The solver makes them only on the thread that calls the model.
#[allow(unsafe_code)]
unsafe impl Send for Handle {}

impl Drop for Handle {
    fn drop(&mut self) {
        // Freeing a communicator after MPI has shut down would abort the process.
        if !mpi::environment::is_finalized() {
            drop(std::mem::replace(&mut *self.0, SimpleCommunicator::world()));
        }
    }
}

struct Mpi {
    /// First, so that it is dropped before the communicator is freed, which is collective.
    _abort: AbortOnPanic,
    handle: Mutex<Handle>,
    rank: usize,
    size: usize,
}

impl Mpi {
    fn lock(&self) -> MutexGuard<'_, Handle> {
        self.handle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Mpi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rank {} of {}", self.rank, self.size)
    }
}

impl Link for Mpi {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn node(&self) -> String {
        mpi::environment::processor_name().unwrap_or_default()
    }

    fn abort(&self) -> ! {
        abort()
    }

    fn all_gather(&self, mine: &[u8], all: &mut [u8]) {
        self.lock().0.all_gather_into(mine, all);
    }

    fn broadcast(&self, root: usize, bytes: &mut [u8]) {
        let world = &self.lock().0;
        bytes
            .chunks_mut(MAX_PART)
            .for_each(|part| world.process_at_rank(root as i32).broadcast_into(part));
    }

    fn exchange(&self, messages: &mut [Message]) {
        let world = &self.lock().0;
        mpi::request::scope(|scope| {
            let mut pending = Vec::with_capacity(2 * messages.len());
            for Message { peer, send, receive } in messages {
                let peer = world.process_at_rank(*peer as i32);
                // MPI keeps the order of the parts.
                for part in receive.chunks_mut(MAX_PART) {
                    pending.push(WaitGuard::from(peer.immediate_receive_into(scope, part)));
                }
                for part in send.chunks(MAX_PART) {
                    pending.push(WaitGuard::from(peer.immediate_send(scope, part)));
                }
            }
        });
    }

    fn all_to_all(&self, send: (&[u32], &[usize]), receive: (&mut [u32], &[usize])) {
        let partition = |counts: &[usize]| -> (Vec<i32>, Vec<i32>) {
            let counts = counts.iter().map(|&count| count as i32);
            counts
                .scan(0, |start, count| Some((count, std::mem::replace(start, *start + count))))
                .unzip()
        };
        let (sent, received) = (partition(send.1), partition(receive.1));
        self.lock().0.all_to_all_varcount_into(
            &Partition::new(send.0, sent.0, sent.1),
            &mut PartitionMut::new(receive.0, received.0, received.1),
        );
    }
}

//! The link between ranks, over MPI.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use mpi::datatype::{Partition, PartitionMut};
use mpi::request::WaitGuard;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};

use super::ranks::{Link, Message, Ranks};

impl Ranks {
    /// The ranks of `communicator`. It is duplicated, so the model's messages meet no others.
    pub fn of(communicator: &impl Communicator) -> Self {
        let (rank, size) = (communicator.rank() as usize, communicator.size() as usize);
        if size == 1 {
            return Self::default();
        }
        let handle = Mutex::new(Handle(std::mem::ManuallyDrop::new(communicator.duplicate())));
        Self { link: Some(Arc::new(Mpi { handle, rank, size })) }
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

    fn all_gather(&self, mine: &[u8], all: &mut [u8]) {
        self.lock().0.all_gather_into(mine, all);
    }

    fn broadcast(&self, root: usize, bytes: &mut [u8]) {
        self.lock().0.process_at_rank(root as i32).broadcast_into(bytes);
    }

    fn exchange(&self, messages: &mut [Message]) {
        let world = &self.lock().0;
        mpi::request::scope(|scope| {
            let mut pending = Vec::with_capacity(2 * messages.len());
            for Message { peer, send, receive } in messages {
                let peer = world.process_at_rank(*peer as i32);
                if !receive.is_empty() {
                    let request = peer.immediate_receive_into(scope, receive.as_mut_slice());
                    pending.push(WaitGuard::from(request));
                }
                if !send.is_empty() {
                    pending.push(WaitGuard::from(peer.immediate_send(scope, send.as_slice())));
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

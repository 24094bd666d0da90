//! The processes that share one model, and the collective operations between them.

use std::fmt::Debug;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use crate::ensure;
use crate::error::{Error, Result};
use crate::kernel::larger;

/// The most values in one message. MPI counts them in an `i32`, but a part of this size already costs
/// nothing extra, and so any large run takes the path that the largest need.
pub const MAX_PART: usize = 1 << 20;

/// What passes between this rank and one other. An empty buffer is not sent or awaited.
#[derive(Debug, Default)]
#[allow(missing_docs)]
pub struct Message {
    pub peer: usize,
    pub send: Vec<f64>,
    pub receive: Vec<f64>,
}

/// The few operations that the solver needs from MPI.
#[allow(missing_docs, reason = "those without a comment are as in MPI")]
pub trait Link: Debug + Send + Sync {
    fn rank(&self) -> usize;
    fn size(&self) -> usize;
    /// The name of the machine that this rank runs on.
    fn node(&self) -> String;
    /// Ends the processes of all ranks.
    fn abort(&self) -> !;
    /// Fills `all` with every rank's `mine`, in order of rank.
    fn all_gather(&self, mine: &[u8], all: &mut [u8]);
    fn broadcast(&self, root: usize, bytes: &mut [u8]);
    fn exchange(&self, messages: &mut [Message]);
    /// The counts are per rank, in units of four bytes.
    fn all_to_all(&self, send: (&[u32], &[usize]), receive: (&mut [u32], &[usize]));
}

/// A number that stands for `value` in a message. It is the same in every process of one program.
pub(super) fn digest(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

/// What the level at which MPI was started allows.
#[derive(Clone, Copy, Debug)]
pub struct ThreadSupport {
    /// Whether the process may have several threads.
    pub threads: bool,
    /// Whether the calling thread may talk to MPI.
    pub may_call: fn() -> bool,
}

/// The ranks of a model. The default is this process alone.
///
/// A method that involves the other ranks is collective: all must call it together.
#[derive(Clone, Debug, Default)]
pub struct Ranks {
    /// With more than one rank.
    pub(crate) link: Option<Arc<dyn Link>>,
    /// Under MPI, even with one rank.
    support: Option<ThreadSupport>,
}

impl Ranks {
    /// Ranks under MPI. A single one has no `link`.
    pub fn new(link: Option<Arc<dyn Link>>, support: ThreadSupport) -> Self {
        Self { link, support: Some(support) }
    }

    /// This process's number.
    pub fn rank(&self) -> usize {
        self.link.as_ref().map_or(0, |link| link.rank())
    }

    /// The number of processes.
    pub fn size(&self) -> usize {
        self.link.as_ref().map_or(1, |link| link.size())
    }

    pub(super) fn node(&self) -> Option<String> {
        self.link.as_ref().map(|link| link.node())
    }

    pub(super) fn allow_threads(&self) -> bool {
        self.support.is_none_or(|support| support.threads)
    }

    /// Refuses a model of this many `threads`, built on the calling one, unless MPI allows that.
    pub(super) fn check_threading(&self, threads: usize) -> Result<()> {
        self.check_calling_thread()?;
        ensure!(
            threads == 1 || self.allow_threads(),
            "MPI was started at level `Single`, which forbids the model's {threads} threads; start \
             it with `mpi::initialize_with_threading(Threading::Funneled)`, or set `.threads(1)`"
        );
        Ok(())
    }

    fn check_calling_thread(&self) -> Result<()> {
        ensure!(
            self.support.is_none_or(|support| (support.may_call)()),
            "the model is used off the thread that started MPI; keep it on that thread, or start \
             MPI with `mpi::initialize_with_threading(Threading::Serialized)`"
        );
        Ok(())
    }

    /// Runs `work`, which the other ranks take part in. If it panics, they would wait for this rank
    /// for ever, so the job ends once the message is printed.
    pub fn abort_on_panic<R>(&self, work: impl FnOnce() -> R) -> R {
        let Some(link) = &self.link else { return work() };
        catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| link.abort())
    }

    /// Every rank's values, in order of rank. All must give equally many.
    pub(crate) fn all_gather<P: bytemuck::Pod>(&self, mine: &[P]) -> Vec<P> {
        let mut all = mine.repeat(self.size());
        if let Some(link) = &self.link {
            link.all_gather(bytemuck::cast_slice(mine), bytemuck::cast_slice_mut(&mut all));
        }
        all
    }

    /// The same, where some may give more than others.
    pub(crate) fn all_gather_uneven<P: bytemuck::Pod>(&self, mut mine: Vec<P>) -> Vec<P> {
        let lens = self.all_gather(&[mine.len()]);
        let most = lens.iter().copied().fold(1, usize::max);
        mine.resize(most, P::zeroed());
        self.all_gather(&mine)
            .chunks(most)
            .zip(lens)
            .flat_map(|(all, len)| &all[..len])
            .copied()
            .collect()
    }

    /// Whether every rank gives the same `value`.
    pub fn all_have(&self, value: &impl Hash) -> bool {
        let mine = digest(value);
        self.all_gather(&[mine]).iter().all(|&other| other == mine)
    }

    /// The largest value on any rank, or NaN if any is NaN.
    pub(crate) fn peak(&self, mine: f64) -> f64 {
        match self.link {
            Some(_) => self.all_gather(&[mine]).into_iter().fold(mine, larger),
            None => mine,
        }
    }

    /// Whether the condition holds on any rank.
    pub fn any(&self, mine: bool) -> bool {
        self.peak(f64::from(mine)) > 0.0
    }

    /// Replaces each value by its combination over the ranks.
    pub(crate) fn reduce<P: bytemuck::Pod>(&self, values: &mut [P], combine: impl Fn(P, P) -> P) {
        if self.link.is_some() && !values.is_empty() {
            let (all, len) = (self.all_gather(values), values.len());
            for (n, value) in values.iter_mut().enumerate() {
                *value = all[n..].iter().step_by(len).copied().reduce(&combine).unwrap_or(*value);
            }
        }
    }

    /// Has each rank in turn `add` to the `sums`, and gives all the result. So they are added in the
    /// same order on any number of ranks. It starts at the lower `end` (0) of the first axis, or the upper (1).
    pub(crate) fn relay(&self, end: usize, sums: &mut [f64], add: impl FnOnce(&mut [f64])) {
        let Some(link) = &self.link else { return add(sums) };
        let last = link.size() - 1;
        // This also gives the turn of a rank.
        let rank_of = |turn: usize| if end == 0 { turn } else { last - turn };
        let turn = rank_of(link.rank());
        if turn > 0 {
            let mut message =
                [Message { peer: rank_of(turn - 1), send: Vec::new(), receive: sums.to_vec() }];
            link.exchange(&mut message);
            sums.copy_from_slice(&message[0].receive);
        }
        add(sums);
        if turn < last {
            link.exchange(&mut [Message {
                peer: rank_of(turn + 1),
                send: sums.to_vec(),
                receive: Vec::new(),
            }]);
        }
        link.broadcast(rank_of(last), bytemuck::cast_slice_mut(sums));
    }

    /// Fails on every rank if it failed on any. A rank that failed keeps its own error. A call
    /// from a thread that may not talk to MPI is such a failure.
    pub fn agree<R>(&self, result: Result<R>) -> Result<R> {
        let Some(link) = &self.link else { return result };
        let result = self.check_calling_thread().and(result);
        let message = result.as_ref().err().map(Error::to_string);
        let lens = self.all_gather(&[message.as_ref().map_or(-1, |text| text.len() as i64)]);
        let Some(rank) = lens.iter().position(|&len| len >= 0) else { return result };
        let mut bytes = message.unwrap_or_default().into_bytes();
        bytes.resize(lens[rank] as usize, 0);
        link.broadcast(rank, &mut bytes);
        result.and(Err(Error::Rank { rank, message: String::from_utf8_lossy(&bytes).into_owned() }))
    }

    pub(crate) fn exchange(&self, messages: &mut [Message]) {
        if let Some(link) = &self.link {
            link.exchange(messages);
        }
    }

    /// Hands each rank's `mine` to `take` on rank 0, one after the other.
    pub(crate) fn funnel(&self, mine: Vec<f64>, take: &mut dyn FnMut(Vec<f64>)) {
        let lens = self.all_gather(&[mine.len()]);
        if self.rank() > 0 {
            return self.exchange(&mut [Message { peer: 0, send: mine, receive: Vec::new() }]);
        }
        take(mine);
        for (peer, len) in lens.into_iter().enumerate().skip(1) {
            let mut message = [Message { peer, send: Vec::new(), receive: vec![0.0; len] }];
            self.exchange(&mut message);
            let [Message { receive, .. }] = message;
            take(receive);
        }
    }
}

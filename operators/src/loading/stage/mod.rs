//! The loaders of one worker, and the rounds that they play with all the others.
//!
//! A round has three phases:
//!
//! 1. Each loader *posts* a note: what it did in the last round, and what its reader brings to this one.
//! 2. Once all notes are in, the edges of the last round have their times, and are *sent*.
//! 3. The loaders *play* the round: they learn what the others did, and place their new edges.
//!
//! `checkpoints` has the pause between two rounds, and `changes` what is different if edges can leave.

mod changes;
mod checkpoints;

use std::collections::BTreeMap;
use std::time::Instant;

use changes::ToldWindows;
use checkpoints::Saving;
use streamcut_graph::units::Every;
use streamcut_graph::{Batch, Error, Result, State, Stored};
use streamcut_partitioners::Division;

use super::member::Member;
use super::note::{Flush, Message, Note, Order, Step};
use super::outbox::{Coverage, Outbox};
use super::outcome::{Loaded, Status};
use super::reader::ReaderReport;
use super::roster::Roster;
use super::schedule::{Schedule, Timing};
use crate::wire::Routed;

/// How the loaders of a job are to work.
#[derive(Clone, Copy, Debug)]
pub struct Loading {
    /// Which worker runs which loader.
    pub roster: Roster,
    /// Whether loader 0 has the only reader, and deals the edges out.
    pub is_dealt: bool,
    /// What happens at set points of the stream.
    pub timing: Timing,
    /// Whether the job asks what each closed window covers.
    pub reports_windows: bool,
    /// Whether every worker needs the ids of the vertices, and not only their numbers.
    pub sends_ids: bool,
    /// Whether edges can leave, and a job is told what has changed as each window closes.
    pub job_follows_changes: bool,
    /// Whether the input is a topic. Its readers need not keep step, and a checkpoint is taken as they end.
    pub reads_topic: bool,
}

/// What the last round was.
#[derive(Clone, Copy, Default)]
struct LastRound {
    /// Whether the loaders had anything to do, so that they may have something to send.
    had_work: bool,
    had_all_ended: bool,
}

/// The state of the loading operator on a worker that has loaders.
pub struct Stage {
    loading: Loading,
    worker: usize,
    members: Vec<Member>,
    pub(super) outbox: Outbox,
    schedule: Schedule,
    round: u64,
    last_round: LastRound,
    flush: Option<Flush>,
    /// The notes that have come for this round and the next.
    notes: BTreeMap<u64, Vec<Note>>,
    /// Dealt edges that have come from another worker, by round.
    dealt: BTreeMap<u64, Vec<Batch>>,
    /// Whether the edges of the last round are in the outbox.
    is_sending: bool,
    /// What must go to other workers, each with its receiver.
    pub(super) mail: Vec<(usize, Message)>,
    /// The vertices whose ids the workers have been sent.
    ids_sent: usize,
    saving: Saving,
    told_windows: ToldWindows,
    /// The sum of the readers' lags in the last round.
    lag: Option<u64>,
    reports: BTreeMap<usize, ReaderReport>,
    has_ended: bool,
    loaded: Option<Loaded>,
}

impl Stage {
    /// The stage of `worker`, whose clock goes on from the `saved` one if there is one.
    pub(super) fn new(
        loading: Loading,
        worker: usize,
        members: Vec<Member>,
        saved: Option<&State>,
    ) -> Result<Self> {
        let window_edges = match loading.timing.fold_every {
            Some(Every::Edges(edges)) => Some(edges.get()),
            _ => None,
        };
        let mut outbox = Outbox::new(window_edges, loading.reports_windows && worker == 0);
        if let Some(saved) = saved {
            outbox.restore(saved)?;
        }
        Ok(Self {
            schedule: Schedule::new(loading.timing, outbox.read),
            loading,
            worker,
            members,
            outbox,
            round: 0,
            last_round: LastRound::default(),
            flush: None,
            notes: BTreeMap::new(),
            dealt: BTreeMap::new(),
            is_sending: false,
            mail: Vec::new(),
            ids_sent: 0,
            saving: Saving::new(saved.is_some()),
            told_windows: ToldWindows::default(),
            lag: None,
            reports: BTreeMap::new(),
            has_ended: false,
            loaded: None,
        })
    }

    /// The next closed window that the job has not yet reported.
    pub fn next_closed_window(&mut self) -> Option<Coverage> {
        self.outbox.closed.as_mut()?.pop_front()
    }

    /// On worker 0, how the loaders stand, unless they have ended.
    pub fn status(&mut self) -> Option<Status> {
        let first = self.members.first_mut()?;
        let (edges, vertices) = match first.loader.placer().change_counts() {
            Some(counts) => (counts.present(), counts.vertices),
            None => (self.outbox.read, first.loader.names().read().len() as u64),
        };
        let lag = if self.has_one_reader() { self.members[0].lag() } else { self.lag };
        Some(Status {
            records: self.outbox.read,
            placed: self.outbox.placed,
            edges,
            vertices,
            windows: self.outbox.window(),
            lag,
        })
    }

    /// On worker 0, the replication factor so far, unless the loaders have ended. It takes a look at every vertex.
    pub fn replication_factor(&mut self) -> Option<f64> {
        Some(self.members.first_mut()?.loader.replication_factor())
    }

    /// On worker 0, once all edges have been sent, what the loaders found.
    pub fn loaded(&mut self) -> &mut Option<Loaded> {
        &mut self.loaded
    }

    pub(super) fn has_ended(&self) -> bool {
        self.has_ended && self.outbox.is_empty() && self.told_windows.are_finished()
    }

    /// When it must next be woken, even if nothing arrives.
    pub(super) fn alarm(&mut self) -> Option<Instant> {
        if self.worker > 0 || self.has_ended || self.saving.is_resuming {
            return None;
        }
        self.start_clocks();
        self.schedule.alarm()
    }

    fn start_clocks(&mut self) {
        let next_expiry = self.members[0].loader.placer().next_expiry();
        self.schedule.follow(&self.outbox, next_expiry);
    }

    /// Takes a message from another worker.
    pub(super) fn receive(&mut self, message: Message) {
        match message {
            Message::Note(note, dealt) => {
                if !dealt.is_empty() {
                    self.dealt.insert(note.round, dealt);
                }
                self.notes.entry(note.round).or_default().push(*note);
            }
            Message::Saved(loader, state) => self.saving.receive(loader, state),
        }
    }

    /// Plays at most one round, so that the later stages on this worker keep up. Says whether it got on.
    pub(super) fn advance(&mut self) -> Result<bool> {
        if self.has_ended || self.outbox.skip_to_own() || self.awaits_job() {
            return Ok(false);
        }
        let plays = std::mem::take(&mut self.is_sending);
        if plays {
            let notes = self.notes.remove(&self.round).unwrap_or_default();
            self.play(notes)?;
            self.round += 1;
        }
        if self.has_ended || self.saving.is_paused() {
            return Ok(plays);
        }
        // A member that has nothing posts only once another has, which may be a later one on this worker.
        for _ in 0..2 {
            for member in 0..self.members.len() {
                self.post(member);
            }
        }
        if self
            .notes
            .get(&self.round)
            .is_some_and(|notes| notes.len() == self.loading.roster.loaders)
        {
            self.queue_last_round();
            self.is_sending = true;
        }
        Ok(plays || self.is_sending)
    }

    fn has_one_reader(&self) -> bool {
        self.loading.is_dealt || self.loading.roster.loaders == 1
    }

    /// Posts the note of the member at `position`, unless it has gone or its reader is not ready.
    fn post(&mut self, position: usize) {
        if self.members[position].work.is_none() {
            return;
        }
        let order = if self.members[position].index == 0 { self.next_order() } else { None };
        // What is placed must not wait for more input. With several readers of a file it does wait, since
        // an idle one would shift its edges against those of the others.
        let may_idle = self.has_one_reader() || self.loading.reads_topic;
        let is_awaited = !self.has_one_reader()
            && self.notes.get(&self.round).is_some_and(|notes| !notes.is_empty());
        let member = &mut self.members[position];
        let has_reason = self.last_round.had_work
            || self.last_round.had_all_ended
            || order.is_some()
            || is_awaited
            || member.awaits_confirmation();
        let is_at_bookmark = member.is_at_bookmark();
        let step = if member.reader.is_none() {
            None
        } else if self.flush.is_some()
            || matches!(order, Some(Order::Flush(_)))
            || (self.saving.is_ordered && is_at_bookmark)
        {
            Some(Step::Idle)
        } else {
            match member.next_step() {
                // Otherwise it would keep the rounds spinning while the other readers wait for a broker.
                Some(Step::Ended(None)) if self.loading.reads_topic && !has_reason => return,
                Some(step) => Some(step),
                None if may_idle && has_reason => Some(Step::Idle),
                None => return,
            }
        };
        let note = Note {
            round: self.round,
            loader: member.index,
            last_round: member.work.take().unwrap_or_default(),
            step,
            is_at_bookmark,
            lag: member.lag(),
            order,
        };
        let to_deal =
            if self.loading.is_dealt && member.index == 0 { member.batch.take() } else { None };
        for host in self.loading.roster.hosts() {
            let dealt = to_deal.as_ref().map(|batch| self.deal(batch, host)).unwrap_or_default();
            if host != self.worker {
                self.mail.push((host, Message::Note(Box::new(note.clone()), dealt)));
            } else if !dealt.is_empty() {
                self.dealt.insert(self.round, dealt);
            }
        }
        self.notes.entry(self.round).or_default().push(note);
    }

    /// What loader 0 has all loaders do first in the coming round.
    fn next_order(&mut self) -> Option<Order> {
        let is_reading = self.members[0].reader.as_ref().is_some_and(|reader| !reader.has_ended());
        // The other readers of a topic may go on for long after this one has reached its end.
        let others_read =
            self.loading.reads_topic && !self.has_one_reader() && !self.last_round.had_all_ended;
        if !(is_reading || others_read) || self.flush.is_some() || self.saving.is_resuming {
            return None;
        }
        self.start_clocks();
        self.schedule.due(self.outbox.read, self.saving.is_ordered)
    }

    /// The edges of `batch` for each loader of `host`.
    fn deal(&self, batch: &Batch, host: usize) -> Vec<Batch> {
        let roster = self.loading.roster;
        let share =
            |loader| batch.slice(Division::dealt_to(batch.edges.len(), loader, roster.loaders));
        roster.loaders_of(host).map(share).collect()
    }

    /// Puts the edges of the last round in the outbox, now that every loader has said how many it has.
    fn queue_last_round(&mut self) {
        let notes = self.notes.entry(self.round).or_default();
        notes.sort_by_key(|note| note.loader);
        if self.loading.sends_ids && notes.iter().any(|note| note.last_round.placed > 0) {
            let names = self.members[0].loader.names().read();
            let fresh = std::mem::replace(&mut self.ids_sent, names.len())..names.len();
            let has_news = self.worker == 0 && !fresh.is_empty();
            let messages =
                if has_news { vec![Routed::Ids(Box::new(names.slice(fresh)))] } else { Vec::new() };
            self.outbox.add_control(messages, 1);
        }
        for note in notes.iter() {
            if let Some(start) = note.last_round.opens_window {
                self.outbox.add_window(start);
            }
            let member = self.members.iter_mut().find(|member| member.index == note.loader);
            let own = member.map(|member| std::mem::take(&mut member.placed));
            self.outbox.add_edges(note.last_round.placed, own);
        }
        self.lag = notes.iter().filter_map(|note| note.lag).reduce(|sum, lag| sum + lag);
        self.schedule.note_held(self.outbox.is_any_held_back());
    }

    fn play(&mut self, mut notes: Vec<Note>) -> Result<()> {
        let changes: Vec<_> = notes.iter().map(|note| &note.last_round.changes).collect();
        for member in &mut self.members {
            member.loader.learn(&changes)?;
            // Worker 0 plays no round while a checkpoint is being written.
            member.confirm_checkpoint();
        }
        if !notes.iter().any(|note| note.last_round.holds_more) {
            if self.flush.take() == Some(Flush::Window) {
                self.close_window();
            }
            if self.last_round.had_all_ended {
                return self.end(&notes);
            }
        }
        match notes[0].order {
            Some(Order::Checkpoint) => self.saving.is_ordered = true,
            Some(Order::CloseWindow) => self.close_window(),
            Some(Order::Flush(why)) => self.flush = Some(why),
            Some(Order::Expire) => self.expire(),
            None => {}
        }
        self.save_if_due(&notes);
        self.follow_steps(&mut notes);

        let arrivals: Vec<_> = notes
            .iter()
            .map(
                |note| {
                    if let Some(Step::Edges(arrival)) = &note.step { Some(arrival) } else { None }
                },
            )
            .collect();
        let mut dealt = self.dealt.remove(&self.round).unwrap_or_default().into_iter();
        for member in &mut self.members {
            if let Some(batch) = dealt.next() {
                member.batch = Some(batch);
            }
            let step = notes[member.index].step.as_ref().or(notes[0].step.as_ref());
            member.loader.begin_round(&arrivals);
            member.play(step.unwrap_or(&Step::Idle), self.flush.is_some())?;
        }
        Ok(())
    }

    /// Does what the readers' steps mean for all loaders together.
    fn follow_steps(&mut self, notes: &mut [Note]) {
        let sorts_by_window = self.members[0].loader.placer().sorts_by_window();
        let mut round = LastRound { had_all_ended: true, ..LastRound::default() };
        for note in notes {
            let Some(step) = &mut note.step else { continue };
            // One reader of a topic may end long before the others, whose next edges will start a round.
            let has_ended_earlier = self.loading.reads_topic && matches!(step, Step::Ended(None));
            round.had_work |= !matches!(step, Step::Idle) && !has_ended_earlier;
            round.had_all_ended &= matches!(step, Step::Ended(_));
            match step {
                Step::Edges(arrival) => {
                    self.outbox.read += arrival.edges;
                    self.schedule.has_unsaved_work = true;
                }
                Step::EndOfPass => self.outbox.read = 0,
                Step::OpenWindow(start) if !sorts_by_window => {
                    self.outbox.window_start = Some(*start)
                }
                Step::CloseWindow(_) if !sorts_by_window => self.flush = Some(Flush::Window),
                Step::Resumed => self.note_resumed(),
                Step::Ended(report) => {
                    if let Some(report) = report.take() {
                        self.reports.insert(note.loader, *report);
                    }
                }
                _ => {}
            }
        }
        round.had_work |= self.flush.is_some();
        self.last_round = round;
    }

    /// Closes the last window, and frees the loaders' memory for the stages after them.
    fn end(&mut self, notes: &[Note]) -> Result<()> {
        if self.outbox.is_any_held_back() {
            return Err(Error::failed("the partitioner still holds edges after its flush"));
        }
        self.close_window();
        self.has_ended = true;
        let mut members = std::mem::take(&mut self.members);
        if self.worker == 0 {
            let reports = std::mem::take(&mut self.reports).into_values().collect();
            let most_held = notes.iter().map(|note| note.last_round.most_held).sum();
            let loader = &mut members[0].loader;
            let loaded = Loaded::new(loader, reports, most_held)?;
            self.loaded = Some(Loaded { remaining: self.hand_on_remaining(loader), ..loaded });
        }
        Ok(())
    }
}
